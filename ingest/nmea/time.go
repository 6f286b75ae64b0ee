package nmea

import (
	"bytes"
	"time"
)

// Each function here gives the zero time for text that is no plausible time.

const firstYear, lastYear = 1990, 2200

func parseDigits(text []byte) (n uint64, ok bool) {
	for _, c := range text {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = n*10 + uint64(c-'0')
	}
	return n, len(text) > 0 && len(text) <= 19
}

// parseUnixTime tells seconds, milliseconds, microseconds and nanoseconds apart by their size.
func parseUnixTime(text []byte) time.Time {
	const earliest, latest = (firstYear - 1970) * 31_556_952, (lastYear - 1970) * 31_556_952
	whole, fraction, _ := bytes.Cut(text, []byte("."))
	n, ok := parseDigits(whole)
	nanos, rest := cutFraction(fraction)
	if !ok || len(rest) > 0 {
		return time.Time{}
	}
	for perSecond := uint64(1); perSecond <= 1e9; perSecond *= 1000 {
		if seconds := n / perSecond; seconds >= earliest && seconds < latest {
			return time.Unix(int64(seconds), int64((n%perSecond*1e9+uint64(nanos))/perSecond)).UTC()
		}
	}
	return time.Time{}
}

func cutFraction(text []byte) (nanos int, rest []byte) {
	for worth := 100_000_000; len(text) > 0 && text[0] >= '0' && text[0] <= '9'; worth /= 10 {
		nanos += int(text[0]-'0') * worth
		text = text[1:]
	}
	return nanos, text
}

func parseLeadingTime(prefix []byte) time.Time {
	prefix = bytes.Trim(prefix, " \t,;:|\"'[]")
	if at := parseISOTime(prefix); !at.IsZero() {
		return at
	}
	if end := bytes.IndexAny(prefix, " \t,;"); end >= 0 {
		prefix = prefix[:end]
	}
	return parseUnixTime(prefix)
}

// parseISOTime reads ISO 8601 with or without separators. time.Parse would
// need a layout for each form, and allocates when one does not fit.
func parseISOTime(text []byte) time.Time {
	var parts [7]int
	for i, width := range [6]int{4, 2, 2, 2, 2, 2} {
		separated := i > 0 && len(text) > 0 && (text[0] == " --T::"[i] || i == 3 && text[0] == ' ')
		if separated {
			text = text[1:]
		}
		n, ok := parseDigits(text[:min(width, len(text))])
		if !ok || len(text) < width || i == 3 && !separated {
			return time.Time{}
		}
		parts[i], text = int(n), text[width:]
	}
	if len(text) > 0 && (text[0] == '.' || text[0] == ',') {
		parts[6], text = cutFraction(text[1:])
	}
	at := date(parts)
	if text = bytes.TrimLeft(text, " "); at.IsZero() || len(text) < 3 || text[0] != '+' && text[0] != '-' {
		return at
	}
	hours, _ := parseDigits(text[1:3])
	rest := bytes.TrimPrefix(text[3:], []byte(":"))
	minutes, _ := parseDigits(rest[:min(2, len(rest))])
	offset := time.Duration(hours*60+minutes) * time.Minute
	if text[0] == '+' {
		offset = -offset
	}
	return at.Add(offset)
}

func parseGatehouse(s *Sentence) time.Time {
	var fields [8][]byte
	s.Fields(fields[:])
	var parts [7]int
	for i, field := range fields[1:] {
		n, ok := parseDigits(field)
		if !ok || n > 9999 {
			return time.Time{}
		}
		parts[i] = int(n)
	}
	parts[6] = parts[6] % 1000 * 1e6
	return date(parts)
}

// date takes year, month, day, hour, minute, second and nanosecond.
func date(p [7]int) time.Time {
	if p[0] < firstYear || p[0] >= lastYear || p[1] < 1 || p[1] > 12 || p[2] < 1 || p[2] > 31 || p[3] > 23 || p[4] > 59 || p[5] > 60 {
		return time.Time{}
	}
	return time.Date(p[0], time.Month(p[1]), p[2], p[3], p[4], p[5], p[6], time.UTC)
}
