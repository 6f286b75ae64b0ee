package config

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"
)

// LastRun is the copy of the last configuration that ran. A station whose own file is refused can stand watch on it.
type LastRun struct {
	// Path and Flags are those of the station's own file.
	Path  string
	Flags Flags
}

// File gives where the copy is. That cannot depend on data_dir, which a bad file may not tell.
func (l LastRun) File() string {
	return filepath.Join(cmp.Or(l.Flags.DataDir, defaultDataDir()), "last-run.yml")
}

// LoadOwn loads the station's own file. An empty one is valid, but is what a power cut during an edit leaves,
// so it is refused where one with settings has run.
func (l LastRun) LoadOwn() (*Config, error) {
	config, err := Load(l.Path, l.Flags)
	if err != nil || strings.TrimSpace(config.text) != "" {
		return config, err
	}
	if kept, _ := os.ReadFile(l.File()); len(bytes.TrimSpace(kept)) > 0 {
		return nil, Problems{{File: l.Path, Line: 1, Text: "the file is empty: put its settings back, or a comment if none is meant"}}
	}
	return config, nil
}

// LoadCopy loads the copy as if it were the station's own file, which was refused for a reason.
func (l LastRun) LoadCopy(refusal error) (*Config, error) {
	text, err := os.ReadFile(l.File())
	if err != nil {
		return nil, err
	}
	config, err := Parse(string(text), l.Path, l.Flags)
	if err == nil {
		config.StandsInFor = refusal
	}
	return config, err
}

// Keep makes a configuration the copy. A power cut leaves the old copy or the new one, whole.
func (l LastRun) Keep(config *Config) error {
	if kept, err := os.ReadFile(l.File()); err == nil && string(kept) == config.text {
		return nil
	}
	folder := filepath.Dir(l.File())
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return err
	}
	file, err := os.OpenFile(l.File()+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600) // it may hold passwords
	if err != nil {
		return err
	}
	_, err = file.WriteString(config.text)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Rename(file.Name(), l.File()); err != nil {
		return err
	}
	if opened, err := os.Open(folder); err == nil {
		_ = opened.Sync() // not every system can
		_ = opened.Close()
	}
	return nil
}
