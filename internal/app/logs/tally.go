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
	// Skipped counts the files in folders and archives that were no logs. SkippedFiles describes the first few.
	Skipped      int
	SkippedFiles []string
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

func (t *Tally) evidence() evidence {
	e := evidence{others: t.Sentences[ingest.OtherSentence].Load(), unframed: t.Sentences[ingest.Unframed].Load()}
	for _, result := range []ingest.Result{ingest.Decoded, ingest.Malformed, ingest.TooShort, ingest.FragmentDropped, ingest.UnmatchedDSE} {
		e.ours += t.Sentences[result].Load()
	}
	return e
}

func (e evidence) since(before evidence) evidence {
	return evidence{ours: e.ours - before.ours, others: e.others - before.others, unframed: e.unframed - before.unframed}
}
