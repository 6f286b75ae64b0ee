package logs

import (
	"fmt"
	"math/bits"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/ingest/nmea"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

const (
	// muchPercent of a log is more than poor reception spoils, so it points to a format that is not read.
	muchPercent = 5
	// One line is much only in a log of at most tinyLogLines.
	tinyLogLines = 5
	sampleBytes  = 120
)

// misreadings follows the lines of one log that were not understood.
type misreadings struct {
	tally  *Tally
	before sentenceCounts

	count  uint64
	sample string
	// beginsLog is set if the first of them is the log's first line, which is often a table's heading or was cut.
	beginsLog bool
}

func (m *misreadings) add(line []byte) {
	m.count++
	if m.count == 1 {
		m.beginsLog = line != nil && m.linesSoFar() == 1
	}
	// Taken afresh whenever the count doubles, the sample comes from the bulk and not from a preamble.
	if bits.OnesCount64(m.count) > 1 {
		return
	}
	m.sample = fmt.Sprintf("One is longer than %d bytes.", nmea.MaxLine)
	if line != nil {
		m.sample = fmt.Sprintf("One begins %q.", line[:min(len(line), sampleBytes)])
	}
}

// linesSoFar counts a line with several sentences as several, and leaves out blank lines and comments.
func (m *misreadings) linesSoFar() (lines uint64) {
	for result, count := range m.tally.sentenceCounts() {
		if ingest.Result(result) != ingest.Skipped {
			lines += count - m.before[result]
		}
	}
	return lines
}

// sumUp adds the log to the tally's partly read ones, if much of it was not understood.
func (m *misreadings) sumUp(name string) {
	lines := m.linesSoFar()
	isOneStray := m.count == 1 && (m.beginsLog || lines > tinyLogLines)
	if m.count == 0 || isOneStray || 100*m.count < muchPercent*lines {
		return
	}
	m.tally.PartlyRead++
	if m.tally.PartlyRead <= maxListedFiles {
		m.tally.PartlyReadFiles = append(m.tally.PartlyReadFiles, fmt.Sprintf(
			"Much of %s was not understood (%d of %s), so an alert may have been missed. %s",
			plaintext.Printable(name), m.count, plaintext.Counted(int(lines), "line"), m.sample))
	}
}
