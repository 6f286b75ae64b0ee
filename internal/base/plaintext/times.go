package plaintext

import "time"

// Stamp gives a time in UTC as in RFC 3339, or nothing for a time that is not known.
func Stamp(at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return at.UTC().Format(time.RFC3339)
}

// Clock gives a time as it stands in a sentence: 2 Jan 15:04 UTC.
func Clock(at time.Time) string { return at.UTC().Format("2 Jan 15:04 UTC") }
