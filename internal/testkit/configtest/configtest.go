// Package configtest lets each type of input and sink test its settings through the real loader.
package configtest

import (
	"regexp"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// Parse reads a text as the file a.yml.
func Parse(text string) (*config.Config, error) {
	return config.Parse(text, "a.yml", config.Flags{DataDir: "data"})
}

// Refused checks that each text is refused with an error that starts as its
// pattern does, and that the word SECRET never shows in one.
func Refused(t *testing.T, patterns map[string]string) {
	t.Helper()
	for text, want := range patterns {
		_, err := Parse(text)
		if err == nil || !regexp.MustCompile("^a.yml: "+want).MatchString(err.Error()) || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

// Value gives the value of one key in a type's settings, or nil if it has no such key.
func Value(typeSettings any, name string) any {
	for _, key := range settings.KeysOf(typeSettings) {
		if key.Name == name {
			return key.Field.Interface()
		}
	}
	return nil
}
