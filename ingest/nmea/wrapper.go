package nmea

import (
	"bytes"
	"strconv"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/linetime"
)

// maxStation is the most bytes of a station's name that are kept.
const maxStation = 64

// Wrapper is what came with a sentence besides the sentence itself.
type Wrapper struct {
	// Time is zero, and Station empty, if no wrapper gave one.
	Time    time.Time
	Station []byte
	// Group tells TAG groups apart. It is 0 outside one.
	Group uint64
	// AudioText is the TAG block's text, if it says that a demodulator made the sentence.
	AudioText string
	// BadTagChecksum is set when a TAG block's checksum was wrong or missing.
	BadTagChecksum bool

	groupLine int
}

func (w *Wrapper) readTagBlock(block []byte) {
	body, sum, _ := bytes.Cut(block, []byte("*"))
	if len(sum) != 2 || hexByte(sum) != int(checksum(body)) {
		w.BadTagChecksum = true
	}
	for field := range bytes.SplitSeq(body, []byte(",")) {
		key, value, _ := bytes.Cut(field, []byte(":"))
		switch {
		case string(key) == "s":
			w.Station = value[:min(len(value), maxStation)]
		case string(key) == "c":
			w.Time = linetime.Unix(value)
		case string(key) == "t" && bytes.HasPrefix(value, []byte("audio ")):
			w.AudioText = string(value)
		case string(key) == "g": // line-count-id
			line, _, _ := bytes.Cut(value, []byte("-"))
			w.setGroup(line, value[bytes.LastIndexByte(value, '-')+1:])
		case bytes.IndexByte(key, 'G') > 0: // lineGcount:id
			w.setGroup(key[:bytes.IndexByte(key, 'G')], value)
		}
	}
}

func (w *Wrapper) setGroup(line, id []byte) {
	number, _ := linetime.Digits(line)
	w.groupLine = int(number)
	// Group is a hash of the id. It starts at 1, since 0 means no group.
	w.Group = 1
	for _, c := range id {
		w.Group = w.Group*131 + uint64(c)
	}
}

// readTrailer fills in, from the text after the checksum, what no other wrapper gave.
func (w *Wrapper) readTrailer(trailer []byte, times *linetime.Reader, afterAIS bool) {
	mayNameStation := bytes.IndexByte(trailer, 'r') > 0 || bytes.IndexByte(trailer, 'b') > 0
	if trailer[0] == ',' && mayNameStation {
		w.readStationTrailer(trailer)
	}
	if w.Time.IsZero() {
		w.Time = times.Trailer(trailer, afterAIS)
	}
}

// readStationTrailer reads the US Coast Guard's fields: a station that starts with r or b, and a Unix time.
func (w *Wrapper) readStationTrailer(trailer []byte) {
	var at time.Time
	named := false
	for field := range bytes.SplitSeq(trailer[1:], []byte(",")) {
		field = bytes.Trim(field, " \t\"\x00")
		switch {
		case len(field) < 2:
		case field[0] == 'r' || field[0] == 'b':
			named = true
			if len(w.Station) == 0 {
				w.Station = field[:min(len(field), maxStation)]
			}
		case at.IsZero():
			at = linetime.Unix(field)
		}
	}
	if named && w.Time.IsZero() {
		w.Time = at
	}
}

// AppendTagBlock appends a TAG block with a station and a Unix time in
// seconds or milliseconds. Characters that NMEA reserves become underscores.
func AppendTagBlock(dst []byte, station string, unixTime int64) []byte {
	return AppendTagBlockWithText(dst, station, unixTime, "")
}

// AppendTagBlockWithText is [AppendTagBlock] with a text as well, unless that is empty.
func AppendTagBlockWithText(dst []byte, station string, unixTime int64, text string) []byte {
	start := len(dst)
	dst = appendTagValue(append(dst, `\s:`...), station)
	dst = strconv.AppendInt(append(dst, ",c:"...), unixTime, 10)
	if text != "" {
		dst = appendTagValue(append(dst, ",t:"...), text)
	}
	return append(AppendChecksum(dst, start), '\\')
}

func appendTagValue(dst []byte, value string) []byte {
	for _, c := range value {
		if c < ' ' || c >= '~' || c == ',' || c == '*' || c == '^' || delimiters[byte(c)] {
			c = '_'
		}
		dst = append(dst, byte(c))
	}
	return dst
}
