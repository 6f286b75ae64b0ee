package logs

import (
	"sync/atomic"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/linetime"
)

// Tally is what has been read. Its atomic parts may be read at any time, the rest at the end.
type Tally struct {
	Sentences ingest.Counts
	// Bytes counts the files as they are stored, before any unpacking. TotalBytes is what it will reach, if that is known.
	Bytes, TotalBytes atomic.Int64
	Messages
	Doubts linetime.Doubts
	// NoZone counts the times that named no known zone.
	NoZone int
	// Skipped counts the files in folders and archives that were no logs. SkippedFiles describes the first few.
	Skipped      int
	SkippedFiles []string
	// PartlyRead counts the logs of which much was not understood. PartlyReadFiles says so of the first few, each with a sample.
	PartlyRead      int
	PartlyReadFiles []string
}

// Messages counts messages.
type Messages struct {
	Total, Invalid, Signals, Untimed int
}

func (c *Messages) count(m *alert.Message) {
	c.Total++
	if m.Signal.Level != alert.None {
		c.Signals++
	}
	if m.Sender.Identity.Problem != classify.NoProblem || m.Casualty.Identity.Problem != classify.NoProblem {
		c.Invalid++
	}
	if m.Time.IsZero() {
		c.Untimed++
	}
}

func (c *Messages) add(more Messages) {
	c.Total += more.Total
	c.Invalid += more.Invalid
	c.Signals += more.Signals
	c.Untimed += more.Untimed
}

func (t *Tally) addDoubts(more linetime.Doubts) {
	t.Doubts.EitherOrder += more.EitherOrder
	t.Doubts.NoDate += more.NoDate
	t.Doubts.NotAClock += more.NotAClock
}

func (t *Tally) skip(description string) {
	t.Skipped++
	if t.Skipped <= maxListedFiles {
		t.SkippedFiles = append(t.SkippedFiles, description)
	}
}

// evidence is the counts that tell a log from any other file.
type evidence struct {
	ours     uint64 // sentences of AIS or DSC with a right checksum
	others   uint64
	unframed uint64
}

func (t *Tally) evidenceSince(before sentenceCounts) evidence {
	added := func(result ingest.Result) uint64 { return t.Sentences[result].Load() - before[result] }
	return evidence{
		ours:     added(ingest.Decoded) + added(ingest.Malformed) + added(ingest.TooShort) + added(ingest.FragmentDropped) + added(ingest.UnmatchedDSE),
		others:   added(ingest.OtherSentence),
		unframed: added(ingest.Unframed),
	}
}

type sentenceCounts [len(ingest.Counts{})]uint64

func (t *Tally) sentenceCounts() (counts sentenceCounts) {
	for result := range counts {
		counts[result] = t.Sentences[result].Load()
	}
	return counts
}

func (t *Tally) restore(counts sentenceCounts) {
	for result, count := range counts {
		t.Sentences[result].Store(count)
	}
}
