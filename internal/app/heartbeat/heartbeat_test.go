package heartbeat_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/heartbeat"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// rig is a sender and its switch, in fake time.
type rig struct {
	t        *testing.T
	sender   heartbeat.Sender
	settings heartbeat.Settings
	log      testkit.Output
	began    time.Time

	mu     sync.Mutex
	answer int
	body   string
	calls  []string
}

func newRig(t *testing.T) *rig {
	r, network := &rig{t: t, began: time.Now(), answer: http.StatusOK}, new(pagetest.Memory)
	url := pagetest.Serve(t, network, r)
	t.Cleanup(func() { r.sender.Close() })
	r.sender.Logger = slog.New(slog.NewTextHandler(&r.log, nil))
	r.sender.Dial = network.Dial
	c := settings.NewChecker("a.yml")
	c.Decode(fmt.Sprintf("{url: '%s/SECRET/ok', fail_url: '%[1]s/SECRET/fail'}", url), &r.settings)
	r.settings.Check(c)
	testkit.Check(t, c.Err())
	return r
}

func (r *rig) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	r.mu.Lock()
	answer, body := r.answer, r.body
	r.calls = append(r.calls, fmt.Sprint(strings.TrimPrefix(request.URL.Path, "/SECRET/"), "@", time.Since(r.began).Seconds()))
	r.mu.Unlock()
	if answer == 0 {
		<-request.Context().Done()
		return
	}
	w.Header().Set("Location", "/login")
	w.WriteHeader(answer)
	fmt.Fprint(w, body)
}

func (r *rig) run(seconds int, ready bool) {
	for range seconds {
		r.sender.Tick(r.t.Context(), &r.settings, ready)
		time.Sleep(time.Second)
	}
}

// expect checks the calls since it was last called, and sets the switch's next answer. With 0 it gives none.
func (r *rig) expect(calls string, nextAnswer int) {
	r.t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	if got := strings.Join(r.calls, " "); got != calls {
		r.t.Errorf("got the calls %q, want %q", got, calls)
	}
	r.calls, r.answer = nil, nextAnswer
}

func TestTheSwitchHearsOnlyFromAReadyStation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		r.run(100, true)
		r.expect("ok@10 ok@70", http.StatusOK)
		r.run(200, false)
		r.expect("fail@160 fail@220 fail@280", http.StatusOK)
		if status := r.sender.Status(); status.Failing || status.LastSent.Sub(r.began) != 70*time.Second || !strings.Contains(status.Reason, "not ready") {
			t.Errorf("%+v", status)
		}
		r.run(20, true)
		r.expect("ok@310", http.StatusOK)
	})
}

func TestAStationThatIsReadyOnlyForMomentsSendsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		for range 20 {
			r.run(5, true)
			r.run(25, false)
		}
		r.expect("", http.StatusOK)
	})
}

func TestAFailedCallIsShownAndTriedAgainWithoutItsSecret(t *testing.T) {
	for answer, want := range map[int]string{http.StatusNotFound: "404", http.StatusFound: "302", 0: "deadline"} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t)
			r.expect("", answer)
			r.run(11, true)
			status := r.sender.Status()
			if !status.Failing || status.Failures != 1 || !status.LastSent.IsZero() || !strings.Contains(status.Reason, want) {
				t.Errorf("%+v", status)
			}
			r.expect("ok@10", http.StatusOK)
			r.run(20, true)
			r.expect("ok@25", http.StatusOK)
			if shown := status.Reason + r.log.String(); r.sender.Status().Failing || strings.Contains(shown, "SECRET") {
				t.Errorf("%+v\n%s", r.sender.Status(), shown)
			}
		})
	}
}

func TestASuccessThatSaysNoIsAFailure(t *testing.T) {
	for body, fails := range map[string]bool{
		"OK": false, "": false, `{"ok":true}`: false, "OK (not found)": true, "OK (rate limited)": true, `{"ok":false,"msg":"SECRET"}`: true,
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t)
			r.body = body
			r.run(11, true)
			if got := r.sender.Status(); got.Failing != fails || got.LastSent.IsZero() != fails || strings.Contains(got.Reason, "SECRET") {
				t.Errorf("%q: %+v", body, got)
			}
		})
	}
}
