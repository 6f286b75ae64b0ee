package nmea

import (
	"bytes"
	"encoding/binary"
)

// Sentence is one sentence and what its wrappers say. Its slices point into the
// line or the [Scanner], and are valid until the scanner's next call.
type Sentence struct {
	// Text runs from ! or $ through the checksum.
	Text []byte
	// Sound is false when the checksum is wrong or missing.
	Sound bool
	Wrapper
}

// Formatter gives the sentence's type without its talker, such as VDM, or zeros.
func (s *Sentence) Formatter() [3]byte {
	if !hasAddress(s.Text) || s.Text[1] == 'P' { // P is proprietary: the rest is a maker's code
		return [3]byte{}
	}
	return [3]byte(s.Text[3:6])
}

// Fields fills fields with what follows the address. Missing ones are empty and
// extra ones ignored. It gives the number that were there, up to len(fields).
func (s *Sentence) Fields(fields [][]byte) int {
	body := s.Text
	if tail := max(0, len(body)-3); body[tail] == '*' {
		body = body[:tail]
	} else if star := bytes.IndexByte(body, '*'); star >= 0 {
		body = body[:star]
	}
	count := 0
	for at := indexFrom(body, 0, ',') + 1; at <= len(body) && count < len(fields); count++ {
		// Most fields are a byte or none, which a loop finds sooner than a search.
		end := at
		for end < len(body) && body[end] != ',' {
			end++
			if end-at == 2 {
				end = indexFrom(body, end, ',')
			}
		}
		fields[count] = body[at:end]
		at = end + 1
	}
	clear(fields[count:])
	return count
}

func hasAddress(text []byte) bool {
	return len(text) > 6 && (text[0] == '!' || text[0] == '$') && text[6] == ','
}

// holdsAddress reports whether a sentence starts anywhere in text.
func holdsAddress(text []byte) bool {
	for at := nextDelimiter(text, 0); at < len(text); at = nextDelimiter(text, at+1) {
		if hasAddress(text[at:]) {
			return true
		}
	}
	return false
}

// delimiters start a sentence or a TAG block, and so never occur inside a sentence.
var delimiters = [256]bool{'!': true, '$': true, '\\': true}

func nextDelimiter(line []byte, at int) int {
	for at < len(line) && !delimiters[line[at]] {
		at++
	}
	return at
}

// cutSentence gives the sentence that line starts with, whole or cut off.
func cutSentence(line []byte) (text []byte, sound bool) {
	// The checksum is taken eight bytes at a time, then folded to one, and finished byte by byte.
	end := 1
	var sums uint64
	for ; end+8 <= len(line); end += 8 {
		word := binary.LittleEndian.Uint64(line[end:])
		if mayEndSentence(word) {
			break
		}
		sums ^= word
	}
	sums ^= sums >> 32
	sums ^= sums >> 16
	sum := byte(sums ^ sums>>8)
	for ; end < len(line) && line[end] != '*' && !delimiters[line[end]]; end++ {
		sum ^= line[end]
	}
	if end == len(line) || line[end] != '*' {
		return bytes.TrimRight(line[:end], " \t\"\x00"), false
	}
	if end+3 > len(line) || delimiters[line[end+1]] || delimiters[line[end+2]] {
		return line[:nextDelimiter(line, end)], false
	}
	return line[:end+3], hexByte(line[end+1:]) == int(sum)
}

// mayEndSentence tests eight bytes at once for a backslash or anything below
// a comma, which covers * ! and $.
func mayEndSentence(word uint64) bool {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	slashes := word ^ ones*'\\'
	return ((word-ones*',')&^word|(slashes-ones)&^slashes)&highs != 0
}

// hexByte reads two hexadecimal digits, or gives a negative number.
func hexByte(text []byte) int { return int(hexDigits[text[0]])<<4 | int(hexDigits[text[1]]) }

var hexDigits = func() (digits [256]int8) {
	for c := range digits {
		digits[c] = -1
	}
	for value := range int8(16) {
		digits["0123456789ABCDEF"[value]], digits["0123456789abcdef"[value]] = value, value
	}
	return digits
}()

func checksum(body []byte) (sum byte) {
	for _, c := range body {
		sum ^= c
	}
	return sum
}

// AppendChecksum ends a sentence or TAG block whose delimiter is dst[start].
func AppendChecksum(dst []byte, start int) []byte {
	const hex = "0123456789ABCDEF"
	sum := checksum(dst[start+1:])
	return append(dst, '*', hex[sum>>4], hex[sum&15])
}
