package config

import (
	"strings"
	"unicode/utf8"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

// Problems is the error for a configuration that could be read but is wrong.
type Problems = settings.Problems

// Load reads a file, applies the flags and the defaults, and checks the result.
// With no path, messages go to standard output.
func Load(path string, flags Flags) (*Config, error) {
	if path == "" {
		return Parse(`sinks: [{name: stdout, type: jsonl, path: "-"}]`, "", flags)
	}
	text, guessed, err := textfile.ReadFile(path, settings.MaxFileBytes, "")
	if err != nil {
		return nil, err
	}
	config, err := Parse(text, path, flags)
	if err == nil {
		config.doubtfulLine = firstDoubtfulLine(text, guessed)
	}
	return config, err
}

// firstDoubtfulLine finds a setting with a character that was guessed or could not be decoded. It gives 0 if there is none.
func firstDoubtfulLine(text string, guessed bool) int {
	isDoubtful := func(r rune) bool { return r == utf8.RuneError || (guessed && r >= utf8.RuneSelf) }
	for at, line := range strings.Split(text, "\n") {
		if setting, _, _ := strings.Cut(" "+line, " #"); strings.ContainsFunc(setting, isDoubtful) {
			return at + 1
		}
	}
	return 0
}

// Parse is Load for a text. Relative paths in it start from the folder of path.
func Parse(text, path string, flags Flags) (*Config, error) {
	return parse(&Config{text: text}, path, flags)
}

func parse(config *Config, path string, flags Flags) (*Config, error) {
	c := settings.NewChecker(path)
	c.Decode(config.text, config)
	// A value that could not be read would only bring false complaints from the checks.
	if c.Err() == nil {
		config.check(c, flags)
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	config.doubts = c.Doubts()
	return config, nil
}
