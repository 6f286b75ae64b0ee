package nmea

import (
	"bytes"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/linetime"
)

// Scanner finds the sentences in one sender's lines. It carries wrappers from
// line to line: a lone TAG block, a Gatehouse time, the start of a TAG group.
type Scanner struct {
	Sentence Sentence
	// Times reads the times that stand beside the sentences. Its zero value is ready.
	Times linetime.Reader

	line    []byte
	at      int
	leading time.Time // the time at the start of the line
	tagged  bool
	json    jsonLine
	parts   []jsonPart // of a JSON line, still to be scanned

	waiting   carried // for the next sentence
	gatehouse time.Time
	groups    []carried // the latest maxGroups
	nextGroup int
}

// carried is a wrapper that outlives its line.
type carried struct {
	Wrapper
	set     bool
	storage []byte
}

func (c *carried) keep(w *Wrapper) {
	c.storage = append(c.storage[:0], w.Station...)
	c.Wrapper, c.set = *w, true
	c.Station = c.storage
}

const maxGroups = 16

// Start begins a line.
func (s *Scanner) Start(line []byte) {
	s.line = line
	s.at = nextDelimiter(line, 0)
	s.leading = time.Time{}
	s.tagged = false
	s.parts = nil
	if s.at > 0 && s.at < len(line) {
		s.readPrefix()
	}
}

// readPrefix reads what stands before the first sentence: a time, or the start of a JSON object that holds the sentence.
func (s *Scanner) readPrefix() {
	prefix := s.line[:s.at]
	if brace := bytes.IndexByte(prefix, '{'); brace >= 0 && s.json.read(s.line[brace:], &s.Times) {
		s.parts, s.at = s.json.parts, len(s.line)
		for i := range s.parts {
			if s.parts[i].time.IsZero() {
				s.parts[i].time = s.Times.Find(prefix[:brace])
			}
		}
		return
	}
	s.leading = s.Times.Find(prefix)
}

// Tagged reports whether the line held a TAG block.
func (s *Scanner) Tagged() bool { return s.tagged }

// TakeTags gives the TAG blocks of a line that held no sentence, and keeps them from the next sentence.
func (s *Scanner) TakeTags() *Wrapper {
	s.waiting.set = false
	return &s.waiting.Wrapper
}

// nextPart moves on to the next string of a JSON line, which is scanned like a line of its own.
func (s *Scanner) nextPart() {
	part := &s.parts[0]
	s.parts = s.parts[1:]
	s.line = part.text
	s.at = nextDelimiter(part.text, 0)
	s.leading = s.Times.Find(s.line[:s.at])
	if s.leading.IsZero() {
		s.leading = part.time
	}
	if len(part.station) > 0 || part.audioText != "" {
		s.waiting.keep(&Wrapper{Station: part.station, AudioText: part.audioText})
	}
}

// Scan puts the line's next sentence into s.Sentence, or reports that there is none.
func (s *Scanner) Scan() bool {
	if s.at == len(s.line) {
		if len(s.parts) == 0 {
			return false
		}
		s.nextPart()
	}
	w := &s.Sentence.Wrapper
	*w = Wrapper{}
	if s.waiting.set {
		*w = s.waiting.Wrapper
	}
	tagged := false
	if s.line[s.at] == '\\' {
		tagged = s.readTags(w)
	}
	if s.at == len(s.line) {
		if tagged {
			s.waiting.keep(w)
		}
		return s.Scan()
	}
	s.waiting.set = false
	s.Sentence.Text, s.Sentence.Sound = cutSentence(s.line[s.at:])
	end := s.at + len(s.Sentence.Text)
	s.at = nextDelimiter(s.line, end)

	if w.Time.IsZero() {
		w.Time = s.leading
		if w.Time.IsZero() {
			w.Time = s.gatehouse
		}
	}
	s.gatehouse = time.Time{}
	if s.Sentence.Sound && bytes.HasPrefix(s.Sentence.Text, []byte("$PGHP,1,")) {
		s.gatehouse = parseGatehouse(&s.Sentence)
	}
	if end < s.at {
		w.readTrailer(s.line[end:s.at], &s.Times, s.Sentence.Text[0] == '!')
	}
	return true
}

// readTags reads the TAG blocks before the next sentence, and reports whether there was one.
func (s *Scanner) readTags(w *Wrapper) (found bool) {
	for s.at < len(s.line) && s.line[s.at] == '\\' {
		end := indexFrom(s.line, s.at+1, '\\')
		if end < len(s.line) && isTagBlock(s.line[s.at+1:end]) {
			w.readTagBlock(s.line[s.at+1 : end])
			s.at, found = end, true
		}
		s.at = nextDelimiter(s.line, s.at+1)
	}
	if found && w.Group != 0 {
		s.shareWithGroup(w)
	}
	s.tagged = s.tagged || found
	return found
}

// isTagBlock keeps a stray backslash from swallowing a sentence.
func isTagBlock(block []byte) bool {
	return !holdsAddress(block) && bytes.IndexByte(block, ':') > 0
}

// shareWithGroup remembers a group's first line, and fills in later ones from it.
func (s *Scanner) shareWithGroup(w *Wrapper) {
	if w.groupLine <= 1 {
		if len(s.groups) < maxGroups {
			s.groups = append(s.groups, carried{})
		}
		s.groups[s.nextGroup].keep(w)
		s.nextGroup = (s.nextGroup + 1) % maxGroups
		return
	}
	for age := range len(s.groups) {
		first := &s.groups[(s.nextGroup-1-age+len(s.groups))%len(s.groups)]
		if first.Group != w.Group || (len(w.Station) > 0 && !bytes.Equal(w.Station, first.Station)) {
			continue
		}
		w.Station = first.Station
		if w.Time.IsZero() {
			w.Time = first.Time
		}
		return
	}
}
