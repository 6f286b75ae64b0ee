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
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/configs"
	"github.com/shorewatch/shorewatch/internal/app/service"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
	"github.com/shorewatch/shorewatch/internal/base/wholefile"
)

// What the package installs.
const (
	serviceProgram = "/usr/bin/shorewatch"
	serviceName    = "shorewatch"
)

// target is where the configuration goes.
type target struct {
	path      string
	isService bool
	// exists is set if the user has a configuration there. The package's example, unchanged, is not theirs.
	exists bool
	// bytes are what the file held when setup began, and text the same as the daemon reads it.
	bytes []byte
	text  string
}

// findTarget applies the defaults, and fails if the file could not be written.
func findTarget(path string, forService *bool) (target, error) {
	wantsService := isInstalled()
	if forService != nil {
		wantsService = *forService
	}
	if path == "" && wantsService {
		path = service.ConfigFile
	} else if path == "" {
		path = "shorewatch.yml"
	}
	t := target{path: path, isService: wantsService && (forService != nil || filepath.Clean(path) == service.ConfigFile)}

	err := t.read()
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
	for _, path := range []string{serviceProgram, filepath.Dir(service.ConfigFile), "/run/systemd/system"} {
		if _, err := os.Stat(path); err != nil {
			return false
		}
	}
	return true
}

func (t *target) read() error {
	if _, err := os.Lstat(t.path); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	var err error
	t.text, _, err = textfile.ReadFile(t.path, settings.MaxFileBytes, "")
	if err != nil {
		return err
	}
	t.bytes, err = os.ReadFile(t.path)
	t.exists = !t.isService || !bytes.Equal(t.bytes, configs.Packaged)
	return err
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
// Only its owner can read a new one, and the service if it is the service's. One that exists keeps its owner and mode,
// and its old contents go into a copy, whose name is returned.
func (t target) write(text string) (copied string, err error) {
	// The questions may have taken a while.
	now := target{path: t.path, isService: t.isService}
	if err := now.read(); err != nil {
		return "", err
	}
	if now.exists != t.exists || !bytes.Equal(now.bytes, t.bytes) {
		return "", fmt.Errorf("%s was changed while setup ran, so it is left as it is: run setup again", t.path)
	}

	path, allow := t.path, func(*os.File) error { return nil }
	if t.isService {
		allow = shareWithService
	}
	if t.exists {
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return "", err
		}
		old, err := os.Stat(path)
		if err != nil {
			return "", err
		}
		allow = func(file *os.File) error {
			return errors.Join(wholefile.GiveOwnerOf(old, file), file.Chmod(old.Mode().Perm()))
		}
		if bytes.Contains(t.bytes, []byte("\r\n")) {
			text = strings.ReplaceAll(text, "\n", "\r\n")
		}
		copied, err = wholefile.Create(filepath.Dir(path), filepath.Base(path)+"."+time.Now().Format(time.DateOnly)+"-*.old", filling(t.bytes, allow))
		if err != nil {
			return "", err
		}
	}
	return copied, wholefile.Replace(path, filling([]byte(text), allow))
}

func filling(contents []byte, allow func(*os.File) error) func(*os.File) error {
	return func(file *os.File) error {
		_, err := file.Write(contents)
		return errors.Join(err, allow(file))
	}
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
