//go:build linux

package e2e

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAnOperatorsDay(t *testing.T) {
	t.Parallel()
	s := start(t, "sinks: [{name: book, type: jsonl, path: book.jsonl, send: incidents}]")
	events, err := http.Get(s.url + "/api/v1/events")
	testkit.Check(t, err)
	defer events.Body.Close()
	stream := listen(t, events.Body)
	contains(t, s.cli(0, "incidents"), "No incidents")
	s.send(beacon(mob))
	id := s.incident(mob).ID
	testkit.Eventually(t, "the opening is streamed", func() bool {
		return regexp.MustCompile("id: " + id + `-1-\w{4}\nevent: incident.opened\ndata: \{`).MatchString(stream.String())
	})
	s.await(`sink_sent_total{sink="book"}`, 1)
	s.await(fmt.Sprintf(`incident_info{drill="false",id=%q,kind="mob",level="distress",mmsi="972011234"}`, id), 1)
	contains(t, s.cli(0, "incidents", "show", id), "man-overboard device", "50°30.45'N 001°15.45'W", "delivered", strings.TrimSpace(beacon(mob)))

	for _, c := range []struct {
		route, body string
		want        int
	}{
		{id + "/close", "", 400}, {id + "/close", `{"reason": "x", "mute": "8d"}`, 400}, {id + "/ack", "{", 400},
		{id + "/ack", `{"by": "` + strings.Repeat("x", 9000) + `"}`, 400}, {"none/ack", "", 404}, {id + "/ack", "", 200},
	} {
		if status, text := s.request("POST", "/api/v1/incidents/"+c.route, c.body); status != c.want {
			t.Errorf("%s %.30s: %d %s", c.route, c.body, status, text)
		}
	}
	for _, header := range [][]string{{"Origin", "http://other.example"}, {"Host", "rebound.example"}} {
		if status, _ := s.request("POST", "/api/v1/incidents/"+id+"/close", `{"reason": "x"}`, header...); status != http.StatusForbidden {
			t.Errorf("%v: %d", header, status)
		}
	}
	contains(t, s.cli(0, "incidents", "list"), id, "active, acknowledged")
	contains(t, s.cli(0, "incidents", "close", id, "--reason", "in a skip", "--mute", "2d"), "muted until")
	contains(t, s.cli(1, "incidents", "ack", id), "closed already")
	s.Kill()
	s.up().send(beacon(mob))
	s.await(`signals_total{kind="mob",level="distress"}`, 1)
	contains(t, s.cli(0, "status"), "0 open incidents", "mute", "1 signal;")
	if s.metric("mutes_active") != 1 || len(s.incidents("all")) != 1 {
		t.Errorf("%+v", s.incidents("all"))
	}
	contains(t, s.cli(0, "incidents", "show", id), "muted until")
	s.cli(0, "incidents", "unmute", alert.Casualty(id))
	s.send(beacon(mob))
	if s.incident(mob).ID == id {
		t.Error("the closed incident was opened again")
	}
	s.Stop(syscall.SIGTERM)
	contains(t, s.cli(1, "status"), "no answer from")
}

func TestExpiryWaitsForTheInputThatHeardIt(t *testing.T) {
	t.Parallel()
	feed := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	s := start(t, "close_after: {distress: 4s}\ninputs: [{type: tcp, address: "+feed.Addr().String()+"}]")
	conn := testkit.Must(feed.Accept())
	fmt.Fprint(conn, beacon(mob))
	testkit.Check(t, errors.Join(feed.Close(), conn.Close()))
	s.await(`input_up{input="tcp"}`, 0)
	s.send(beacon(sart))
	testkit.Eventually(t, "the later one expires", func() bool { return len(s.incidents("closed")) > 0 })
	if closed := s.incidents("closed"); len(closed) != 1 || !isOf(&closed[0], sart) || !closed[0].Closed.Expired {
		t.Errorf("%+v", closed)
	}
}

func (s *station) reload(config string) {
	s.t.Helper()
	done := func() int {
		return strings.Count(s.Output.String(), "msg=reloaded") + strings.Count(s.Output.String(), "reload was refused")
	}
	before := done()
	s.configure(config)
	s.Signal(syscall.SIGHUP)
	testkit.Eventually(s.t, "the reload is over", func() bool { return done() > before })
}

func TestReload(t *testing.T) {
	t.Parallel()
	hook := testkit.NewWebhook(t)
	hook.AnswerAll(http.StatusServiceUnavailable)
	base := "mids: mids.csv\nregister: ships.csv\n" + toWebhook(hook, "") + "- {name: archive, type: jsonl, path: messages.jsonl}\n"
	s := start(t, base)
	s.awaitNotReady("register or the MID file")
	s.send(beacon(mob))
	s.incident(mob)

	testkit.Write(t, s.folder, "mids.csv", "217,XA,Atlantis")
	testkit.Write(t, s.folder, "ships.csv", "ship name,mmsi,beacons\nALPHA,217000001,972011234")
	var sent int
	for i, config := range []string{
		base, base + "nonsense: 1", base + "station: other", strings.Replace(base, "ships.csv", "none.csv", 1),
		strings.Replace(base, "type: jsonl", "type: jsonl, keep_files: 9", 1), strings.Replace(base, "name: rcc", "name: renamed", 1),
	} {
		var traffic sync.WaitGroup
		traffic.Go(func() {
			for range 100 {
				s.send(ship)
				<-time.After(100 * time.Microsecond)
			}
		})
		s.reload(config)
		traffic.Wait()
		if sent += 100; (s.metric("config_last_reload_successful") == 0) != (i >= 1 && i <= 3) || s.metric("register_ships") != 1 {
			t.Errorf("reload %d went wrong", i)
		}
	}
	ships := s.read("ships.csv")
	testkit.Write(t, s.folder, "ships.csv", "ship name,mmsi,beacons\n") // a failed export
	s.reload(base)
	testkit.Write(t, s.folder, "ships.csv", ships)
	contains(t, s.Output.String(), "now holds no ship")
	s.incident(mob, func(in *alert.Incident) bool { return len(in.Ships) == 1 })
	_, identity := s.request("GET", "/api/v1/identities/217000001", "")
	contains(t, identity, "Atlantis", "ALPHA")
	contains(t, s.Output.String(), "renamed or removed sink has undelivered events")
	if s.metric(`sink_orphaned{sink="rcc"}`) != 2 || s.metric(`sink_pending{sink="renamed"}`) != 1 {
		t.Error("the old sink's events are not reported, or the new one is not told of the open incident")
	}
	hook.AnswerAll(http.StatusOK)
	s.reload(base)
	awaitEvent(t, hook, mob, alert.EventOpened)
	s.Stop(syscall.SIGTERM)
	if got := strings.Count(s.read("messages.jsonl"), "232001234"); got != sent {
		t.Errorf("%d of %d messages came through the reloads", got, sent)
	}
}
