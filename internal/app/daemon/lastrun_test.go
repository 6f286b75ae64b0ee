package daemon_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// optionsOn keeps a daemon on a network in memory, where only the default address can be listened on.
func optionsOn(t *testing.T, network *pagetest.Memory) daemon.Options {
	listen := func(_, address string) (net.Listener, error) {
		if address != config.DefaultListen {
			return nil, os.ErrPermission
		}
		return network.Listen(t), nil
	}
	return daemon.Options{Stdout: io.Discard, Logger: slog.New(slog.DiscardHandler), Machine: daemon.Machine{Dial: network.Dial, Listen: listen}}
}

func TestABadEditAndAPowerCutDoNotEndTheWatch(t *testing.T) {
	for name, edit := range map[string]string{"a slip": "sinks: [", "an empty file": "", "zeros": "\x00\x00\x00", "another machine's address": "listen: 127.0.0.1:1"} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				network, folder := new(pagetest.Memory), t.TempDir()
				crew, roof := pagetest.NewNtfy(t, network), daemontest.New(t, network).Receiver("roof")
				testkit.Write(t, folder, "topic", pagetest.NtfyTopic)
				sink := strings.Replace(crew.Sink("crew", ""), "topic: "+pagetest.NtfyTopic, "topic_file: topic", 1)
				good := "inputs:\n" + roof.Input("silent_after: 0") + "sinks:\n" + sink
				last := config.LastRun{Path: filepath.Join(folder, "a.yml"), Flags: config.Flags{DataDir: t.TempDir()}}
				write := func(text string) { testkit.Write(t, folder, "a.yml", text) }
				options := optionsOn(t, network)

				write("sinks: [")
				if _, err := daemon.StartOrFallBack(options, last); err == nil {
					t.Fatal("it started with nothing to fall back on")
				}
				write(good + "# at the start\n")
				d := testkit.Must(daemon.StartOrFallBack(options, last))
				write(good)
				testkit.Check(t, d.Reload())
				d.Stop()

				write(edit)
				d = testkit.Must(daemon.StartOrFallBack(options, last))
				defer d.Stop()
				if d.Reload() == nil || string(testkit.Must(os.ReadFile(last.File()))) != good {
					t.Error("the copy is not the last that ran")
				}
				time.Sleep(3 * time.Minute)
				crew.Expect(pagetest.Warning("FAULT", "the last one that ran"))
				write(good)
				testkit.Check(t, d.Reload())
				time.Sleep(time.Minute)
				crew.Expect(pagetest.Quiet("The fault"))
			})
		})
	}
}

func TestAFileThatGoesBadCostsOnlyItsOwnPart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network, folder := new(pagetest.Memory), t.TempDir()
		crew, cox := pagetest.NewNtfy(t, network), pagetest.NewNtfy(t, network)
		roof := daemontest.New(t, network).Receiver("roof")
		named := map[string]string{
			"topic": pagetest.NtfyTopic, "web.yml": "{}",
			"bay.json": `{"type": "Polygon", "coordinates": [[[-2, 50], [-1, 50], [-1, 51], [-2, 50]]]}`,
		}
		for name, text := range named {
			testkit.Write(t, folder, name, text)
		}
		text := "web_config_file: web.yml\nareas: [{name: bay, geojson: bay.json}]\ninputs:\n" + roof.Input("silent_after: 0") + "sinks:\n" +
			strings.Replace(cox.Sink("cox", ""), "topic: "+pagetest.NtfyTopic, "topic_file: topic", 1) + crew.Sink("crew", "areas: [bay]")
		last := config.LastRun{Path: testkit.Write(t, folder, "a.yml", text), Flags: config.Flags{DataDir: t.TempDir()}}
		options := optionsOn(t, network)
		testkit.Must(daemon.StartOrFallBack(options, last)).Stop()

		other := config.LastRun{Path: testkit.Write(t, folder, "b.yml", "sinks: ["), Flags: last.Flags}
		if d, err := daemon.StartOrFallBack(options, other); err == nil {
			d.Stop()
			t.Fatal("one station fell back on another's configuration")
		}

		for name := range named {
			testkit.Write(t, folder, name, map[string]string{"web.yml": "basic_auth_users: ["}[name])
		}
		testkit.Must(daemon.StartOrFallBack(options, last)).Stop()
		d := testkit.Must(daemon.StartOrFallBack(options, last))
		defer d.Stop()
		client := http.Client{Transport: &http.Transport{DialContext: network.Dial, DisableKeepAlives: true}, Timeout: 5 * time.Second}
		isServed := func() bool {
			answer, err := client.Get(d.URL() + "/api/v1/incidents")
			return err == nil && answer.Body.Close() == nil && answer.StatusCode == http.StatusOK
		}
		if isServed() {
			t.Error("the console is open without its passwords")
		}
		time.Sleep(3 * time.Minute)
		crew.Expect(pagetest.Warning("FAULT", "WITHOUT the console or its areas or sink cox"))

		for name, text := range named {
			testkit.Write(t, folder, name, text)
		}
		testkit.Check(t, d.Reload())
		if !isServed() || len(d.Status().Sinks) != 2 {
			t.Error("the mended parts are not back")
		}
	})
}

func TestAnInputsBadFileCostsOnlyThatInput(t *testing.T) {
	for key, setting := range map[string]string{"credentials": "credentials_file: secret", "token": "token_file: secret", "certificate": "tls_config: {ca_file: secret}"} {
		t.Run(key, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				network, folder := new(pagetest.Memory), t.TempDir()
				crew, roof := pagetest.NewNtfy(t, network), network.Listen(t)
				text := "inputs:\n- {name: coast, type: nats, url: 'nats://127.0.0.1:1', " + setting + "}\n" +
					"- {name: roof, type: tcp, silent_after: 0, address: '" + roof.Addr().String() + "'}\nsinks:\n" + crew.Sink("crew", "")
				last := config.LastRun{Path: testkit.Write(t, folder, "a.yml", text), Flags: config.Flags{DataDir: t.TempDir()}}
				options := optionsOn(t, network)
				secret := testkit.Write(t, folder, "secret", anyCertificate())
				testkit.Must(daemon.StartOrFallBack(options, last)).Stop()

				testkit.Check(t, os.Remove(secret))
				d := testkit.Must(daemon.StartOrFallBack(options, last))
				defer d.Stop()
				feed := testkit.Must(roof.Accept())
				defer feed.Close()
				testkit.Must(io.WriteString(feed, sim.Casualty{MMSI: 232001234, Nature: sim.Sinking}.Alert()))
				time.Sleep(3 * time.Minute)
				problems := func() string { return strings.Join(d.Status().Problems, "\n") }
				if !strings.Contains(problems(), "input coast is down: a file") || !d.Status().Inputs[1].Up {
					t.Errorf("the problems are %s", problems())
				}
				if pages := fmt.Sprint(crew.Unread()); !strings.Contains(pages, "WITHOUT input coast") || !strings.Contains(pages, "232001234") {
					t.Errorf("the crew got %s", pages)
				}

				testkit.Write(t, folder, "secret", anyCertificate())
				testkit.Check(t, d.Reload())
				time.Sleep(time.Minute)
				if strings.Contains(problems(), "a file") || !strings.Contains(problems(), "input coast is down: cannot connect") {
					t.Errorf("after the mending, the problems are %s", problems())
				}
			})
		})
	}
}

func TestATelegramSinkTakesPressesWhenTheOtherOfItsBotIsLeftOut(t *testing.T) {
	for _, order := range []string{"%[1]s%[2]s", "%[2]s%[1]s"} {
		synctest.Test(t, func(t *testing.T) {
			network, folder := new(pagetest.Memory), t.TempDir()
			bot, roof := pagetest.NewTelegram(t, network), network.Listen(t)
			chief := "- {name: chief, tls_config: {ca_file: ca.pem}, " + bot.KeysFor(42) + "}\n"
			text := "inputs:\n- {name: roof, type: tcp, silent_after: 0, address: '" + roof.Addr().String() + "'}\nsinks:\n" +
				fmt.Sprintf(order, bot.Sink("crew", ""), chief)
			last := config.LastRun{Path: testkit.Write(t, folder, "a.yml", text), Flags: config.Flags{DataDir: t.TempDir()}}
			certificate := testkit.Write(t, folder, "ca.pem", anyCertificate())
			testkit.Check(t, last.Keep(testkit.Must(last.LoadOwn())))
			testkit.Check(t, os.Remove(certificate))

			d := testkit.Must(daemon.StartOrFallBack(optionsOn(t, network), last))
			defer d.Stop()
			feed := testkit.Must(roof.Accept())
			defer feed.Close()
			testkit.Must(io.WriteString(feed, sim.Casualty{MMSI: 232001234, Nature: sim.Sinking}.Alert()))
			time.Sleep(10 * time.Second)
			bot.Answer(bot.Pages()[0], "Anna")
			time.Sleep(10 * time.Second)
			if sinks := len(d.Status().Sinks); sinks != 1 || d.OpenIncidents()[0].Acknowledged == nil {
				t.Errorf("with %d sinks, the distress is %+v", sinks, d.OpenIncidents()[0])
			}
		})
	}
}

func anyCertificate() string {
	public, private, _ := ed25519.GenerateKey(nil)
	template := new(x509.Certificate)
	signed := testkit.Must(x509.CreateCertificate(rand.Reader, template, template, public, private))
	return string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}))
}
