package setup

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"

	"github.com/shorewatch/shorewatch/configs"
)

// What the package installs.
const (
	serviceProgram = "/usr/bin/shorewatch"
	serviceConfig  = "/etc/shorewatch/shorewatch.yml"
	serviceName    = "shorewatch"
)

// target is where the configuration goes.
type target struct {
	path      string
	isService bool
}

// findTarget applies the defaults, and fails if the file could not be written.
func findTarget(path string, service *bool) (target, error) {
	wantsService := isInstalled()
	if service != nil {
		wantsService = *service
	}
	if path == "" && wantsService {
		path = serviceConfig
	} else if path == "" {
		path = "shorewatch.yml"
	}
	t := target{path: path, isService: wantsService && (service != nil || filepath.Clean(path) == serviceConfig)}

	err := t.checkIsFree()
	if err == nil {
		err = checkCanWriteIn(filepath.Dir(path))
	}
	if errors.Is(err, fs.ErrPermission) && t.isService {
		return t, errors.New("only root may set up the service: run 'sudo shorewatch setup', or add --no-service")
	}
	return t, err
}

// isInstalled reports whether the package is installed, and systemd is there to run it.
func isInstalled() bool {
	for _, path := range []string{serviceProgram, filepath.Dir(serviceConfig), "/run/systemd/system"} {
		if _, err := os.Stat(path); err != nil {
			return false
		}
	}
	return true
}

// checkIsFree fails if a file is there, unless that is the package's example, unchanged.
func (t target) checkIsFree() error {
	info, err := os.Lstat(t.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if t.isService && info.Mode().IsRegular() {
		text, err := os.ReadFile(t.path)
		if err != nil || bytes.Equal(text, configs.Packaged) {
			return err
		}
	}
	return fmt.Errorf("%s exists, and setup overwrites no configuration: edit it, move it away, or name another file with --config", t.path)
}

func checkCanWriteIn(folder string) error {
	trial, err := os.CreateTemp(folder, ".shorewatch-setup-")
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write in %s: %w", folder, pathErr.Err)
	} else if err != nil {
		return err
	}
	return errors.Join(trial.Close(), os.Remove(trial.Name()))
}

// write makes the file appear whole or not at all, so a power cut cannot leave the service half a configuration.
// Only its owner can read it, and the service if it is the service's.
func (t target) write(text string) error {
	draft, err := os.CreateTemp(filepath.Dir(t.path), ".shorewatch-setup-")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.WriteString(text)
	if err == nil && t.isService {
		err = shareWithService(draft)
	}
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	// The questions may have taken a while.
	if err := t.checkIsFree(); err != nil {
		return err
	}
	return os.Rename(draft.Name(), t.path)
}

func shareWithService(file *os.File) error {
	group, err := user.LookupGroup(serviceName)
	if _, unknown := errors.AsType[user.UnknownGroupError](err); unknown {
		return nil // a service that was installed by hand runs as somebody else
	} else if err != nil {
		return err
	}
	id, err := strconv.Atoi(group.Gid)
	if err != nil {
		return err
	}
	return errors.Join(file.Chown(-1, id), file.Chmod(0o640))
}
