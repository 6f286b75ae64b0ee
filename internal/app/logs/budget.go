package logs

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// What a packed file costs cannot be told from the bytes that it unpacks to: a byte of safety text takes a hundred times
// as long as a byte of silence, and empty blocks give no bytes at all. So the limit is on the cost itself: an allowance,
// and more for each byte of the file. A real log of sentences needs about a twentieth of the time, which leaves room for a slow computer.
// Days of silence in xz or zstd can need it all, and cannot be told from a file that was made to swell.
const (
	timeAllowance = 4 * time.Second
	timePerByte   = 10 * time.Microsecond

	memoryAllowance = maxWindow + 16<<20
	memoryPerByte   = 100
)

var errTooCostly = errors.New("so the rest was not read; unpack it first, or pipe it in unpacked")

// budget bounds what one stored file can cost, all its layers together.
type budget struct {
	// stored is the file's size, or what has come so far through a pipe.
	stored  int64
	members int
	// worked gives the processor time since the file was opened.
	worked     func() time.Duration
	heapBefore int64
}

func (r *Reader) newBudget(stored int64) *budget {
	clock := r.workClock
	if clock == nil {
		clock = processorTime
	}
	start := clock()
	return &budget{stored: stored, worked: func() time.Duration { return clock() - start }, heapBefore: heapBytes()}
}

// check fails once the file has cost too much.
func (b *budget) check() error {
	if b.worked() > timeAllowance+timePerByte*time.Duration(b.stored) {
		return fmt.Errorf("it takes far more work than a log of its size, %w", errTooCostly)
	}
	mostHeap := b.heapBefore + memoryAllowance + memoryPerByte*b.stored
	if heapBytes() <= mostHeap {
		return nil
	}
	debug.FreeOSMemory() // much of it may be garbage, such as the last decompressor's window
	if heapBytes() > mostHeap {
		return fmt.Errorf("it takes far more memory than a log of its size, %w", errTooCostly)
	}
	return nil
}

func heapBytes() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// inner gives a file that was unpacked from f.
func (f *file) inner(name string, data io.Reader) *file {
	checked := &countingReader{from: data, count: func(int64) error { return f.budget.check() }}
	return &file{name: name, data: bufio.NewReader(checked), layers: f.layers + 1, budget: f.budget}
}

// countingReader repeats its first error, so that a look at a file's head loses none.
type countingReader struct {
	from  io.Reader
	count func(int64) error
	err   error
}

func (c *countingReader) Read(p []byte) (n int, err error) {
	if c.err != nil {
		return 0, c.err
	}
	n, c.err = c.from.Read(p)
	if err := c.count(int64(n)); err != nil {
		c.err = err
	}
	return n, c.err
}
