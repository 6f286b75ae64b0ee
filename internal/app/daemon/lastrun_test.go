package daemon_test

import (
	"io"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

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
				write := func(text string) { testkit.Check(t, os.WriteFile(last.Path, []byte(text), 0o600)) }
				listen := func(_, address string) (net.Listener, error) {
					if address != config.DefaultListen {
						return nil, os.ErrPermission
					}
					return network.Listen(t), nil
				}
				options := daemon.Options{Stdout: io.Discard, Logger: slog.New(slog.DiscardHandler), Machine: daemon.Machine{Dial: network.Dial, Listen: listen}}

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
