package logs

import (
	"bytes"
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/filetype"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// describeBytes of a file are looked at to say what it is.
const describeBytes = 4096

// notALogError says that a file is not empty and has no sentence in it.
type notALogError struct {
	name, seems string
	// unread is set for a kind of file that may well hide a log, so that it is never merely skipped.
	unread bool
}

func (e *notALogError) Error() string {
	return fmt.Sprintf("%s has no NMEA sentences: it seems to be %s", plaintext.Printable(e.name), e.seems)
}

// holdsSentences tells a log, even a damaged one, from other data.
func holdsSentences(start []byte, counts evidence) bool {
	// Random bytes give a right checksum about once in 100,000 lines.
	if counts.ours > 0 || counts.others > counts.unframed/1000 {
		return true
	}
	return regexp.MustCompile(`(?m)^([^#\n][^\n]*)?[!$][A-Z]{2}(VDM|VDO|DSC|DSE),`).Match(start)
}

func notALog(name string, start []byte) *notALogError {
	format := filetype.Of(start)
	if format.Family == filetype.MayHoldLog || format.Family == filetype.HoldsNoLog {
		return &notALogError{name: name, seems: format.Name, unread: format.Family == filetype.MayHoldLog}
	}
	return &notALogError{name: name, seems: describe(start)}
}

func describe(start []byte) string {
	mediaType, _, _ := strings.Cut(http.DetectContentType(start), ";")
	family, format, _ := strings.Cut(mediaType, "/")
	switch {
	case family == "image":
		return "a picture (" + format + ")"
	case family == "audio" || format == "ogg":
		return "a sound file (" + format + ")"
	case family == "video":
		return "a video (" + format + ")"
	case format == "html":
		return "a web page"
	case format == "xml":
		return "XML"
	case family == "text":
		return describeText(strings.TrimSpace(string(start)))
	case len(bytes.Trim(start, "\x00")) == 0:
		return "only zeros, as a power cut leaves a file"
	}
	return "binary data, or a serial port recorded at the wrong baud rate"
}

func describeText(text string) string {
	const maxQuoted = 60
	firstLine, _, _ := strings.Cut(strings.ReplaceAll(text, "\r", "\n"), "\n")
	namesMMSI := strings.Contains(strings.ToLower(firstLine), "mmsi")
	switch {
	case text == "":
		return "only blank lines"
	case text[0] == '{' || strings.HasPrefix(text, "[{") || firstLine == "[":
		return "JSON without the raw sentences"
	case namesMMSI && strings.ContainsAny(firstLine, ",;\t"):
		return "a table of ships or decoded positions, without the raw sentences"
	}
	return fmt.Sprintf("other text, which starts %.*q", maxQuoted, firstLine)
}
