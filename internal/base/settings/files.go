package settings

import (
	"path/filepath"
	"strings"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

// Paths makes paths absolute, starting from the configuration's folder. An empty one stays empty.
func (c *Checker) Paths(paths ...*string) {
	for _, path := range paths {
		if *path == "" {
			continue
		}
		if strings.HasPrefix(*path, "~/") {
			c.Wrong(path, "only a shell knows what ~ means: write the whole path")
		}
		*path = promconfig.JoinDir(filepath.Dir(c.path), *path)
		if absolute, err := filepath.Abs(*path); err == nil {
			*path = absolute
		}
	}
}

// Readable is [Checker.Paths] for files that must be there now, though they are read later.
func (c *Checker) Readable(paths ...*string) {
	c.Paths(paths...)
	for _, path := range paths {
		if *path == "" {
			continue
		}
		if _, _, err := textfile.ReadFile(*path, MaxFileBytes, ""); err != nil {
			c.Wrong(path, "%v", err)
		}
	}
}

// Secret fills a secret from its twin, key_file, if that is set.
func (c *Checker) Secret(secret *promconfig.Secret, file *string, key string) {
	if *file == "" {
		return
	}
	if *secret != "" {
		c.Wrong(file, "set %s or %s_file, not both", key, key)
	}
	c.Paths(file)
	text, _, err := textfile.ReadFile(*file, MaxFileBytes, "")
	*secret = promconfig.Secret(strings.TrimSpace(text))
	if err != nil {
		c.Wrong(file, "%s_file: %v", key, err)
	} else if *secret == "" {
		c.Wrong(file, "%s_file is empty", key)
	}
	// A later fault in the secret's value is then reported at the line that names its file.
	c.lines[secret] = c.lines[file]
}
