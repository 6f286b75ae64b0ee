// Package nmea finds NMEA 0183 sentences in bytes, and reads the wrappers that
// give them a time and a station. It does no I/O and allocates nothing per sentence.
package nmea

import "bytes"

// MaxLine is the longest line that is read, in bytes.
const MaxLine = 4096

// Lines receives what a [Framer] finds. The bytes are valid only during the call.
type Lines interface {
	Line(line []byte)
	// Overlong is called once for each line that passes MaxLine.
	Overlong()
}

// Framer cuts one sender's bytes into lines that end in CR LF, LF or CR.
type Framer struct {
	held     []byte
	skipping bool // inside an overlong line
	ended    bool // the last line was given already, so the next line end is no blank line
	afterCR  bool
}

// Write passes on each line that data completes.
func (f *Framer) Write(data []byte, out Lines) {
	// cr and lf are the next of each, and are searched for again only once passed.
	// Otherwise a text with no CR would be scanned to its end for every line.
	cr, lf := -1, -1
	for at := 0; at < len(data); {
		if f.afterCR {
			f.afterCR = false
			if data[at] == '\n' {
				at++
				continue
			}
		}
		if cr < at {
			cr = indexFrom(data, at, '\r')
		}
		if lf < at {
			lf = indexFrom(data, at, '\n')
		}
		end := min(cr, lf)
		if end == len(data) {
			f.hold(data[at:], out)
			return
		}
		f.endLine(data[at:end], out)
		f.afterCR = end == cr
		at = end + 1
	}
}

func indexFrom(data []byte, at int, c byte) int {
	if i := bytes.IndexByte(data[at:], c); i >= 0 {
		return at + i
	}
	return len(data)
}

func (f *Framer) hold(part []byte, out Lines) {
	switch {
	case f.skipping:
	case len(f.held)+len(part) > MaxLine:
		f.held = f.held[:0]
		f.skipping = true
		out.Overlong()
	default:
		f.held = append(f.held, part...)
	}
}

func (f *Framer) endLine(line []byte, out Lines) {
	if len(f.held) > 0 || len(line) > MaxLine {
		f.hold(line, out)
		line = f.held
	}
	if !f.skipping && (len(line) > 0 || !f.ended) {
		out.Line(line)
	}
	f.held = f.held[:0]
	f.skipping = false
	f.ended = false
}

// Datagram is like Write, but a sentence that is complete at the end of data
// is passed on without waiting for a line end.
func (f *Framer) Datagram(data []byte, out Lines) {
	// A sender that never ends its overlong line must not be ignored for good.
	if f.skipping && (hasAddress(data) || bytes.HasPrefix(data, []byte(`\`)) || bytes.HasPrefix(data, []byte("UdPbC"))) {
		f.skipping = false
	}
	f.Write(data, out)
	f.TakeComplete(out)
}

// TakeComplete passes on the held sentences that have their checksum, and keeps the rest.
func (f *Framer) TakeComplete(out Lines) {
	end := completeLength(f.held)
	if end == 0 {
		return
	}
	out.Line(f.held[:end])
	f.held = append(f.held[:0], f.held[end:]...)
	f.ended = true
}

// completeLength gives the length of line up to the end of its last whole sentence and trailer.
func completeLength(line []byte) int {
	// A JSON object is taken whole, whatever its texts hold.
	if len(line) > 0 && line[0] == '{' && line[len(line)-1] == '}' {
		return len(line)
	}
	complete := 0
	for at := nextDelimiter(line, 0); at < len(line); {
		if line[at] == '\\' {
			at = nextDelimiter(line, at+1)
			continue
		}
		text, _ := cutSentence(line[at:])
		at = nextDelimiter(line, at+len(text))
		if len(text) > 3 && text[len(text)-3] == '*' {
			complete = at
		}
	}
	return complete
}

// Held gives the unfinished line.
func (f *Framer) Held() []byte { return f.held }

// Flush passes on the unfinished line, for when no more bytes will come.
func (f *Framer) Flush(out Lines) {
	if len(f.held) > 0 {
		out.Line(f.held)
	}
	*f = Framer{held: f.held[:0]}
}
