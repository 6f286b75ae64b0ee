// Package service runs the daemon as a system service: readiness, reload, watchdog and logging.
package service

import (
	"context"
	"log/slog"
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

// Attend tells systemd that the daemon is ready. Until ctx ends, it then reloads the daemon on each
// signal and for each [AskToReload], and feeds systemd's watchdog while the daemon is healthy.
func Attend(ctx context.Context, daemon Daemon, signals <-chan os.Signal, logger *slog.Logger) {
	var helpers sync.WaitGroup
	defer helpers.Wait()
	serveReloads, err := listenForReloads(func() error { return reload(daemon) })
	if err == nil {
		helpers.Go(func() { serveReloads(ctx) })
	} else {
		logger.Warn("'shorewatch reload' will not reach this daemon: send it SIGHUP instead", "reason", err)
	}
	notify(systemd.SdNotifyReady)
	defer notify(systemd.SdNotifyStopping)
	if limit, err := systemd.SdWatchdogEnabled(false); err == nil && limit > 0 {
		helpers.Go(func() { feedWatchdog(ctx, daemon, limit/3) })
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-signals:
			notify(systemd.SdNotifyReloading + "\n" + systemd.SdNotifyMonotonicUsec())
			_ = reload(daemon) // a signal takes no answer, and the daemon has logged it
			notify(systemd.SdNotifyReady)
		}
	}
}

// reload shows its outcome in 'systemctl status'.
func reload(daemon Daemon) error {
	err := daemon.Reload()
	status := "standing watch"
	if err != nil {
		status += " on the old configuration: the reload was refused"
	}
	notify("STATUS=" + status)
	return err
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
