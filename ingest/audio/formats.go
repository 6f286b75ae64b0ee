package audio

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"unicode"
)

// headBytes is enough of a file to know its format.
const headBytes = 256

// otherFormats are known only to say how to convert them.
var otherFormats = []struct {
	name   string
	offset int
	magic  string
}{
	{name: "MP3", magic: "ID3\x02"},
	{name: "MP3", magic: "ID3\x03"},
	{name: "MP3", magic: "ID3\x04"},
	{name: "FLAC", magic: "fLaC"},
	{name: "Ogg", magic: "OggS\x00"},
	{name: "MP4", offset: 4, magic: "ftyp"},
	{name: "AIFF", offset: 8, magic: "AIFF"},
	{name: "AIFF", offset: 8, magic: "AIFC"},
	{name: "big-endian WAV", magic: "RIFX"},
	{name: "Wave64", magic: "riff\x2e\x91"},
	{name: "Sun", magic: ".snd\x00"},
	{name: "CAF", magic: "caff\x00"},
	{name: "AMR", magic: "#!AMR"},
	{name: "WavPack", magic: "wvpk"},
	{name: "WebM or Matroska", magic: "\x1a\x45\xdf\xa3"},
	{name: "WMA", magic: "\x30\x26\xb2\x75"},
}

// otherFormat names the audio format, other than WAV, of a file that begins with head. It may give nothing.
func otherFormat(head []byte) string {
	for _, format := range otherFormats {
		if bytes.HasPrefix(head[min(format.offset, len(head)):], []byte(format.magic)) {
			return format.name
		}
	}
	// These begin with no more than a frame's sync bits, which noise at the start of a serial log can have too.
	if len(head) < 4 || head[0] != 0xFF || looksLikeLog(head) {
		return ""
	}
	switch head[1] {
	case 0xFB, 0xFA, 0xF3, 0xF2, 0xE3, 0xE2:
		return "MP3"
	case 0xF1, 0xF9:
		return "AAC"
	}
	return ""
}

func looksLikeLog(head []byte) bool {
	return bytes.Contains(head, []byte("\r\n")) || bytes.Contains(head, []byte("VDM,")) || bytes.Contains(head, []byte("DSC,"))
}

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
