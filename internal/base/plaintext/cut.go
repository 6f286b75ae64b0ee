package plaintext

import (
	"strings"
	"unicode/utf8"
)

// Cut gives as many whole characters from the start of text as fit in mostBytes. Bytes that are not UTF-8
// become a question mark. What was cut is a copy, so keeping it does not keep the long text in memory.
func Cut(text string, mostBytes int) string {
	text = strings.ToValidUTF8(text, "?")
	if len(text) <= mostBytes {
		return text
	}
	end := mostBytes
	for !utf8.RuneStart(text[end]) {
		end--
	}
	return strings.Clone(text[:end])
}

// Shorten puts "…" in place of the middle of a text that has too many characters.
// It is for what a person reads, where the end may say where and when.
func Shorten(text string, mostCharacters int) string {
	runes := []rune(text)
	if len(runes) <= mostCharacters {
		return text
	}
	head := mostCharacters / 2
	tail := mostCharacters - head - 1
	return string(runes[:head]) + "…" + string(runes[len(runes)-tail:])
}
