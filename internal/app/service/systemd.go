// Package service runs the daemon as a system service: readiness, reload, watchdog and logging.
package service

import (
	"context"
	"os"
	"sync"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// Daemon is what [Attend] needs of the running program.
type Daemon interface {
	Reload() error
	Healthy() error
}

// notify does nothing outside systemd. An error is ignored, because systemd's own timeouts then take over.
func notify(state string) { _, _ = systemd.SdNotify(false, state) }

// Attend tells systemd that the daemon is ready. Until ctx ends, it then reloads
// the daemon on each signal, and feeds systemd's watchdog while the daemon is healthy.
func Attend(ctx context.Context, daemon Daemon, reload <-chan os.Signal) {
	notify(systemd.SdNotifyReady)
	defer notify(systemd.SdNotifyStopping)
	var feeding sync.WaitGroup
	defer feeding.Wait()
	if limit, err := systemd.SdWatchdogEnabled(false); err == nil && limit > 0 {
		feeding.Go(func() { feedWatchdog(ctx, daemon, limit/3) })
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-reload:
			notify(systemd.SdNotifyReloading + "\n" + systemd.SdNotifyMonotonicUsec())
			status := "standing watch"
			if err := daemon.Reload(); err != nil {
				status += " on the old configuration: the reload was refused"
			}
			notify(systemd.SdNotifyReady + "\nSTATUS=" + status)
		}
	}
}

func feedWatchdog(ctx context.Context, daemon Daemon, every time.Duration) {
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	for {
		if daemon.Healthy() == nil {
			notify(systemd.SdNotifyWatchdog)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}
