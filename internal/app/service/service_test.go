//go:build unix

package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

type patient struct {
	stuck  atomic.Bool
	checks atomic.Int64
}

func (*patient) Reload() error { return errors.New("bad file") }

func (p *patient) Healthy() error {
	if p.checks.Add(1); p.stuck.Load() {
		return errors.New("stuck")
	}
	return nil
}

func TestSystemdIsToldAndTheWatchdogIsFedOnlyWhileHealthy(t *testing.T) {
	folder := testkit.Must(os.MkdirTemp("", "sd")) // a socket's path must be short
	defer os.RemoveAll(folder)
	socket := testkit.Must(net.ListenPacket("unixgram", folder+"/notify"))
	defer socket.Close()
	t.Setenv("NOTIFY_SOCKET", folder+"/notify")
	t.Setenv("WATCHDOG_USEC", "3000")
	var heard testkit.Output
	go func() { _, _ = io.Copy(&heard, socket.(io.Reader)) }()
	hears := func(text string) {
		testkit.Eventually(t, "systemd hears "+text, func() bool { return strings.Contains(heard.String(), text) })
	}

	daemon, reload := new(patient), make(chan os.Signal)
	daemon.stuck.Store(true)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	go Attend(ctx, daemon, reload, slog.New(slog.DiscardHandler))
	testkit.Eventually(t, "health is checked", func() bool { return daemon.checks.Load() > 5 })
	reload <- os.Interrupt
	hears("the reload was refused")
	if got := heard.String(); !strings.HasPrefix(got, "READY=1RELOADING=1") || strings.Contains(got, "WATCHDOG") {
		t.Errorf("systemd heard %q", got)
	}
	daemon.stuck.Store(false)
	hears("WATCHDOG=1")
	stop()
	hears("STOPPING=1")
}

func TestAStalledLogStallsNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, writer := io.Pipe()
		log := NewLog(writer)
		fmt.Fprintln(log, "line")
		synctest.Wait()
		for range maxWaitingLines + 7 {
			fmt.Fprintln(log, "line")
		}
		go func() {
			log.Close()
			writer.Close()
		}()
		if got := string(testkit.Must(io.ReadAll(reader))); strings.Count(got, "line\n") != maxWaitingLines+1 || !strings.Contains(got, "lines_lost=7") {
			t.Errorf("%.200q", got)
		}
	})
}
