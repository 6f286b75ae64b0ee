package messages

import (
	"time"

	"github.com/shorewatch/shorewatch/internal/delivery"
)

const (
	// A message sink holds this much ordinary traffic, and as much again of signals.
	queueBytes = 8 << 20
	// spareBytes of emptied batches are kept for reuse.
	spareBytes = 2 << 20
)

// batch is some records, one after another.
type batch struct {
	data []byte
	ends []int // of each record, in data
	// began is when the first record was queued.
	began time.Time
	// first is how many ordinary records were queued before the first of these. It orders the two lanes.
	first   uint64
	signals bool
	// receipt, if set, is told the outcome of each attempt.
	receipt func(error)
}

func (b *batch) add(record []byte) {
	b.data = append(b.data, record...)
	b.ends = append(b.ends, len(b.data))
}

// queue holds records in two lanes. While the sink keeps up they leave in the
// order they came; once it is more than a batch behind, signals go first.
// A full lane loses its oldest. The feed's lock guards it.
type queue struct {
	batchBytes int
	// These wake the sink: more for a new batch, filled for a full one, and urgent for a signal.
	more, filled, urgent chan struct{}

	ordinary    []*batch
	signals     []*batch // of one record each
	signalBytes int
	spare       []*batch
	pushed      uint64
	pending     int
}

// pushOrdinary encodes a record in place.
func (q *queue) pushOrdinary(encode func([]byte) []byte) (dropped int) {
	last := len(q.ordinary) - 1
	if last < 0 || len(q.ordinary[last].data) >= q.batchBytes {
		if len(q.ordinary) >= queueBytes/q.batchBytes {
			dropped = q.recycle(shift(&q.ordinary))
		}
		b := q.fresh()
		b.began, b.first = time.Now(), q.pushed
		q.ordinary = append(q.ordinary, b)
		delivery.Wake(q.more)
		if last >= 0 {
			delivery.Wake(q.filled)
		}
	}
	b := q.ordinary[len(q.ordinary)-1]
	b.data = encode(b.data)
	b.ends = append(b.ends, len(b.data))
	q.pushed++
	q.pending++
	return dropped
}

// pushSignal queues a record, and takes ownership of it.
func (q *queue) pushSignal(record []byte, receipt func(error)) (dropped int) {
	for q.signalBytes > queueBytes {
		q.shiftSignal()
		q.pending--
		dropped++
	}
	q.signals = append(q.signals, &batch{
		data:    record,
		ends:    []int{len(record)},
		began:   time.Now(),
		first:   q.pushed,
		signals: true,
		receipt: receipt,
	})
	q.signalBytes += signalCost(record)
	q.pending++
	delivery.Wake(q.urgent)
	return dropped
}

// signalCost is the memory that a queued signal takes, with its batch.
func signalCost(record []byte) int { return len(record) + 128 }

func (q *queue) shiftSignal() *batch {
	b := q.signals[0]
	q.signals[0] = nil
	q.signals = q.signals[1:]
	q.signalBytes -= signalCost(b.data)
	return b
}

// shift removes the first batch. It keeps the slice's memory, so that a queue which keeps up never allocates.
func shift(batches *[]*batch) *batch {
	first := (*batches)[0]
	*batches = (*batches)[:copy(*batches, (*batches)[1:])]
	return first
}

func (q *queue) fresh() *batch {
	if last := len(q.spare) - 1; last >= 0 {
		b := q.spare[last]
		q.spare = q.spare[:last]
		return b
	}
	const roomForLastRecord = 2048
	return &batch{data: make([]byte, 0, q.batchBytes+roomForLastRecord)}
}

// recycle takes back a batch that is done with, and gives the number of its records.
func (q *queue) recycle(b *batch) int {
	count := len(b.ends)
	q.pending -= count
	if cap(b.data) > q.batchBytes && len(q.spare) < spareBytes/q.batchBytes {
		*b = batch{data: b.data[:0], ends: b.ends[:0]}
		q.spare = append(q.spare, b)
	}
	return count
}

// take gives the next batch, or nil. It counts as pending until it is recycled.
func (q *queue) take() *batch {
	switch {
	case len(q.signals) == 0 && len(q.ordinary) == 0:
		return nil
	case len(q.signals) == 0:
		return shift(&q.ordinary)
	case len(q.ordinary) == 1 && q.ordinary[0].first < q.signals[0].first:
		return q.takeBefore(q.signals[0].first)
	}
	b := q.shiftSignal()
	for len(q.signals) > 0 && q.mayJoin(b, q.signals[0]) {
		b.add(q.shiftSignal().data)
	}
	return b
}

// mayJoin reports whether the next signal can go in the same batch as those before it.
func (q *queue) mayJoin(b, signal *batch) bool {
	switch {
	case b.receipt != nil || signal.receipt != nil:
		return false // a drill needs an outcome of its own
	case len(q.ordinary) == 1 && signal.first != b.first:
		return false // the sink keeps up, so the ordinary records between the two keep their order
	}
	// A batch has one age, by which it may be dropped.
	return len(b.data) < q.batchBytes && signal.began.Sub(b.began) < time.Second
}

// takeBefore splits the only ordinary batch where a signal came.
func (q *queue) takeBefore(position uint64) *batch {
	head := shift(&q.ordinary)
	count := int(position - head.first)
	if count >= len(head.ends) {
		return head
	}
	rest := q.fresh()
	rest.began, rest.first = head.began, position
	cut := head.ends[count-1]
	rest.data = append(rest.data, head.data[cut:]...)
	for _, end := range head.ends[count:] {
		rest.ends = append(rest.ends, end-cut)
	}
	head.data, head.ends = head.data[:cut], head.ends[:count]
	q.ordinary = append(q.ordinary, rest)
	return head
}
