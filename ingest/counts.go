package ingest

import "sync/atomic"

// Result is what became of a sentence, or of a line that held none.
type Result uint8

// The results. Those after Skipped are rejections.
const (
	Decoded Result = iota
	OtherSentence
	Skipped // a blank line or a comment
	WrongChecksum
	Malformed
	TooShort
	LineTooLong
	Unframed
	FragmentDropped
	UnmatchedDSE
	NotAllowed
	resultCount
)

var resultNames = [resultCount]string{
	"ok", "other", "skipped", "bad_checksum", "malformed", "too_short", "too_long", "unframed",
	"fragment_dropped", "unmatched_dse", "not_allowed",
}

func (r Result) String() string { return resultNames[r] }

// IsRejection reports whether something that might have been a message was lost.
func (r Result) IsRejection() bool { return r > Skipped }

// isMisreading reports whether the fault lies in the line itself, and not in the lack of another.
func (r Result) isMisreading() bool { return r >= WrongChecksum && r <= Unframed }

// Counts holds a count for each [Result]. It may be read while a decoder adds to it.
type Counts [resultCount]atomic.Uint64
