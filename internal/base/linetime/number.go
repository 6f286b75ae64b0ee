package linetime

import "time"

const (
	firstYear, lastYear = 1990, 2200
	secondsPerDay       = 24 * 60 * 60

	// A bare number counts as a Unix time only if it is too large for an MMSI's 30 bits, which means after January 2004.
	minUnixDigits   = 10
	firstUnlabelled = 1 << 30
	// maxCountDigits holds 241 days of samples at 48 kHz. A longer number is read as milliseconds.
	maxCountDigits    = 12
	millisecondDigits = 13
)

func isDigit(c byte) bool  { return c >= '0' && c <= '9' }
func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }

func countDigits(text []byte) (count int) {
	for count < len(text) && isDigit(text[count]) {
		count++
	}
	return count
}

func countLetters(text []byte) (count int) {
	for count < len(text) && isLetter(text[count]) {
		count++
	}
	return count
}

// Digits reads text that is a whole number and nothing else.
func Digits(text []byte) (n uint64, ok bool) {
	n, rest := cutDigits(text)
	return n, len(rest) == 0 && len(text) > 0 && len(text) <= 19
}

func cutDigits(text []byte) (n uint64, rest []byte) {
	for i, c := range text {
		if !isDigit(c) {
			return n, text[i:]
		}
		n = n*10 + uint64(c-'0')
	}
	return n, nil
}

func cutFraction(text []byte) (nanos int, rest []byte) {
	for worth := 100_000_000; len(text) > 0 && isDigit(text[0]); worth /= 10 {
		nanos += int(text[0]-'0') * worth
		text = text[1:]
	}
	return nanos, text
}

// Unix reads a Unix time. It tells seconds, milliseconds, microseconds and nanoseconds apart by their size.
func Unix(text []byte) time.Time {
	const secondsPerYear = 31_556_952
	const earliest, latest = (firstYear - 1970) * secondsPerYear, (lastYear - 1970) * secondsPerYear
	n, rest := cutDigits(text)
	digits, nanos := len(text)-len(rest), 0
	if len(rest) > 0 && rest[0] == '.' {
		nanos, rest = cutFraction(rest[1:])
	}
	if len(rest) > 0 || digits > 19 {
		return time.Time{}
	}
	for perSecond := uint64(1); perSecond <= 1e9; perSecond *= 1000 {
		if seconds := n / perSecond; seconds >= earliest && seconds < latest {
			return time.Unix(int64(seconds), int64((n%perSecond*1e9+uint64(nanos))/perSecond)).UTC()
		}
	}
	return time.Time{}
}

// sequence tells a clock in seconds from a count of samples by how the number moves from line to line.
// A clock mostly ticks by a few seconds. A count at 48 kHz leaps by at least 1,280, the length of one AIS slot.
type sequence struct {
	last         int64
	ticks, leaps int64
	leapt        int64 // the sum of the leaps
	// lookedAhead is set after the trial read of a log's start. One leap is then enough, since later ticks would have been seen.
	lookedAhead bool
}

const (
	minLeap = 1000
	// sequenceMemory is the number of steps after which older ones count half.
	sequenceMemory = 64
	// A clock in a sparse log leaps too. To count as samples, the number of leaps times their sum must reach counterEvidence.
	counterEvidence = 16 * secondsPerDay
)

func (s *sequence) add(value int64) {
	step := value - s.last
	switch {
	case s.last == 0 || step == 0: // the fragments of one message share their number
	case step < minLeap:
		s.ticks++
	default:
		s.leaps++
		s.leapt += step
	}
	s.last = value
	if s.ticks+s.leaps == sequenceMemory {
		s.ticks, s.leaps, s.leapt = s.ticks/2, s.leaps/2, s.leapt/2
	}
}

func (s *sequence) isClock() bool { return s.ticks >= 2 && s.ticks > s.leaps }

// isCounter allows for some ticks, since two channels can each hear a message in the same slot.
func (s *sequence) isCounter() bool {
	enoughLeaps := s.leaps >= 2 || s.lookedAhead
	return enoughLeaps && s.leaps > 2*s.ticks && s.leaps*s.leapt >= counterEvidence
}
