package audio

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"
)

// conversion gives the command that makes a readable copy of a recording.
func conversion(name string) string {
	if name == "" || name == "-" {
		name = "FILE"
	}
	converted := strings.TrimSuffix(name, filepath.Ext(name)) + ".wav"
	if strings.EqualFold(converted, name) {
		converted = strings.TrimSuffix(name, filepath.Ext(name)) + "-pcm.wav"
	}
	return fmt.Sprintf("convert it with: ffmpeg -i %s -ar 24000 %s", shellWord(name), shellWord(converted))
}

func shellWord(text string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("/._-", r)
	}
	if !strings.ContainsFunc(text, special) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
