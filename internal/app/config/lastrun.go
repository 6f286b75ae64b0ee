package config

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/base/wholefile"
)

// LastRun is the copy of the last configuration that ran. A station whose own file is refused can stand watch on it.
type LastRun struct {
	// Path and Flags are those of the station's own file.
	Path  string
	Flags Flags
}

// File gives where the copy is. That cannot depend on data_dir, which a bad file may not tell.
// Its name comes from the file's path, so that one station never falls back on another's configuration.
func (l LastRun) File() string {
	path, _ := filepath.Abs(l.Path) // without a working folder, the file itself cannot be read either
	hash := sha256.Sum256([]byte(path))
	return filepath.Join(cmp.Or(l.Flags.DataDir, defaultDataDir()), fmt.Sprintf("last-run-%x.yml", hash[:4]))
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
	return parse(&Config{text: string(text), StandsInFor: refusal}, l.Path, l.Flags)
}

// isUsable runs the check of a part that a station can do without. A copy has passed its checks before, so if one fails now,
// a file that it names has gone bad. That costs the copy the part, and not the watch.
func (config *Config) isUsable(c *settings.Checker, part string, check func()) bool {
	if config.StandsInFor == nil {
		check()
		return true
	}
	if c.Passes(check) {
		return true
	}
	config.LeftOut = append(config.LeftOut, part)
	return false
}

// Keep makes a configuration the copy. A power cut leaves the old copy or the new one, whole.
func (l LastRun) Keep(config *Config) error {
	if kept, err := os.ReadFile(l.File()); err == nil && string(kept) == config.text {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(l.File()), 0o750); err != nil {
		return err
	}
	return wholefile.Replace(l.File(), func(draft *os.File) error {
		_, err := draft.WriteString(config.text)
		return err
	})
}
