package logs

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/shorewatch/shorewatch/ingest"
)

const (
	// A file may unpack to unpackedAllowance, plus maxExpansion times its own size. Real logs shrink 3 to 30 times.
	unpackedAllowance = 1 << 30
	maxExpansion      = 1000

	// Time goes on lines more than on bytes, so work that gives no message has a far smaller allowance. It is counted
	// in bytes, with lineCost more for each line. It grows with the file's size, and with each sentence that is decoded.
	wasteAllowance   = 64 << 20
	wastePerByte     = 128
	wastePerSentence = 512
	lineCost         = 32
)

// budget bounds the work that one stored file can cause, all its layers together.
type budget struct {
	stored, unpacked int64
	wasted           int64
	members          int
}

var errTooLarge = fmt.Errorf("it unpacks to more than %d GiB and %d times its size; unpack it first", unpackedAllowance>>30, maxExpansion)

var errWasteful = errors.New("it unpacks to far more than its size, and nearly all of that is blank or no sentence; unpack it first")

// waste counts work that gave no message, and fails once that is too much.
func (b *budget) waste(work int64) error {
	b.wasted += work
	if b.wasted > wasteAllowance+wastePerByte*b.stored {
		return errWasteful
	}
	return nil
}

// spendOnLines takes what was read, and the counts from before and after it was decoded.
func (b *budget) spendOnLines(data []byte, before, after sentenceCounts) error {
	var all int64
	added := func(result ingest.Result) int64 { return int64(after[result] - before[result]) }
	for result := range after {
		all += added(ingest.Result(result))
	}
	// A line may count several times, or like a lone TAG block not at all.
	lines := max(all, int64(bytes.Count(data, []byte("\n"))), int64(bytes.Count(data, []byte("\r"))))
	return b.waste(lineCost*(lines-added(ingest.OtherSentence)) - wastePerSentence*added(ingest.Decoded))
}

// spend counts bytes that have been unpacked, and fails once they are too many.
func (b *budget) spend(unpacked int64) error {
	b.unpacked += unpacked
	if b.unpacked > unpackedAllowance+maxExpansion*b.stored {
		return errTooLarge
	}
	return nil
}

// inner gives a file that was unpacked from f.
func (f *file) inner(name string, data io.Reader) *file {
	counted := &countingReader{from: data, count: f.budget.spend}
	return &file{name: name, data: bufio.NewReader(counted), layers: f.layers + 1, budget: f.budget}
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
