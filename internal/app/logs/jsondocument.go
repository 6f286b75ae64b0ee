package logs

import (
	"bufio"
	"bytes"
	"io"

	"github.com/shorewatch/shorewatch/ingest/nmea"
)

// asLines gives each record of a JSON document a line of its own, which keeps a sentence beside its time.
// That is for indented JSON, and for one long array. Any other text passes unchanged.
func asLines(text io.Reader) io.Reader {
	buffered := bufio.NewReaderSize(text, nmea.MaxLine)
	_, _ = buffered.Peek(1) // an error comes again with the next read
	head, _ := buffered.Peek(buffered.Buffered())
	if !isJSONDocument(head) {
		return buffered
	}
	return &recordLines{from: buffered}
}

func isJSONDocument(head []byte) bool {
	head = bytes.TrimSpace(head)
	if rest, isArray := bytes.CutPrefix(head, []byte("[")); isArray {
		return bytes.HasPrefix(bytes.TrimSpace(rest), []byte("{"))
	}
	rest, isObject := bytes.CutPrefix(head, []byte("{"))
	if !isObject || !bytes.HasPrefix(bytes.TrimSpace(rest), []byte(`"`)) {
		return false
	}
	firstLine, _, _ := bytes.Cut(rest, []byte("\n"))
	return len(bytes.TrimSpace(firstLine)) == 0 || bytes.Contains(firstLine, []byte(`"msgs"`))
}

// recordLines joins the lines of each record, and ends a line before and after it.
// A record is an object that is in an array, or in nothing.
type recordLines struct {
	from    *bufio.Reader
	pending bytes.Buffer

	depth    int // of objects within the record
	inString bool
	escaped  bool
	// previous is the last byte, and previousToken the last that was no space.
	previous, previousToken byte
}

func (l *recordLines) Read(p []byte) (int, error) {
	for l.pending.Len() == 0 {
		n, err := l.from.Read(p)
		for _, c := range p[:n] {
			l.take(c)
			l.previous = c
		}
		if err != nil && l.pending.Len() == 0 {
			return 0, err
		}
	}
	return l.pending.Read(p)
}

func (l *recordLines) take(c byte) {
	switch {
	case c == '\n' || c == '\r':
		// A string that is still open was cut off, and so was its record.
		if l.inString {
			l.inString, l.escaped, l.depth = false, false, 0
		}
		if l.depth == 0 {
			l.pending.WriteByte('\n')
		}
	case l.inString:
		l.inString = l.escaped || c != '"'
		l.escaped = !l.escaped && c == '\\'
		l.pending.WriteByte(c)
	case l.depth > 0 && (c == ' ' || c == '\t'):
	case c == '!' || c == '$': // a bare sentence: the JSON has ended
		l.depth = 0
		l.pending.WriteByte(c)
	default:
		l.takeToken(c)
	}
}

func (l *recordLines) takeToken(c byte) {
	if c == '{' && (l.previousToken != ':' || l.previous == '\n') {
		l.depth = 0
		l.pending.WriteByte('\n')
	}
	isBetweenRecords := l.depth == 0 && l.previousToken == '}' && c == ','
	if !isBetweenRecords {
		l.pending.WriteByte(c)
	}
	switch {
	case c == '"':
		l.inString = true
	case c == '{':
		l.depth++
	case c == '}' && l.depth > 0:
		l.depth--
		if l.depth == 0 {
			l.pending.WriteByte('\n')
		}
	}
	l.previousToken = c
}
