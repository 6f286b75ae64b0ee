package linetime

import (
	"bytes"
	"strings"
	"time"
)

// stamp is a date and a time of day as they were written.
type stamp struct {
	year, month, day            int
	hour, minute, second, nanos int
	offset                      time.Duration // east of UTC
	zoned                       bool
	eitherOrder                 bool // day and month were read in that order, but may be the other way round
	packed                      bool // AIS-catcher's form, which is in UTC without saying so
}

func (s *stamp) time() time.Time {
	at := Date(s.year, s.month, s.day, s.hour, s.minute, s.second, s.nanos)
	if at.IsZero() || s.offset == 0 {
		return at
	}
	return at.Add(-s.offset)
}

var monthLengths = [...]int{31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}

// Date is like time.Date in UTC, but gives the zero time where that would carry over into another day.
func Date(year, month, day, hour, minute, second, nanos int) time.Time {
	if year < firstYear || year >= lastYear || month < 1 || month > 12 || day < 1 || day > monthLengths[month-1] {
		return time.Time{}
	}
	isFalseLeapDay := month == 2 && day == 29 && year%4 != 0
	if hour > 23 || minute > 59 || second > 60 || isFalseLeapDay {
		return time.Time{}
	}
	return time.Date(year, time.Month(month), day, hour, minute, second, nanos, time.UTC)
}

// parser reads a stamp part by part. time.Parse would need a layout for each
// form, and allocates when one does not fit.
type parser struct {
	stamp
	rest []byte
}

// readStamp reads the stamp that text starts with. Its length is 0 if there is none.
func readStamp(text []byte) (found stamp, length int) {
	p := parser{rest: text}
	var ok bool
	switch digits := countDigits(text); {
	case digits == 14 || digits == 17:
		ok = p.packedDigits()
	case digits > 8: // some other number
	case digits == 2 && startsWithClock(text):
		ok = p.clockThenDate()
	default:
		ok = p.dateThenClock()
		if !ok && digits <= 2 {
			p = parser{rest: text}
			ok = p.yearLast()
		}
	}
	if !ok || p.year < firstYear || p.year >= lastYear {
		return stamp{}, 0
	}
	return p.stamp, len(text) - len(p.rest)
}

func startsWithClock(text []byte) bool {
	return len(text) >= 8 && text[2] == ':' && text[5] == ':' && isDigit(text[0]) && isDigit(text[4]) && isDigit(text[7])
}

// packedDigits reads 20260105100000, perhaps with milliseconds.
func (p *parser) packedDigits() bool {
	p.packed = true
	p.year, p.month, p.day = p.take(4), p.take(2), p.take(2)
	p.hour, p.minute, p.second = p.take(2), p.take(2), p.take(2)
	p.skipOne(".")
	p.nanos, p.rest = cutFraction(p.rest)
	p.zone()
	return true
}

// dateThenClock also reads 2026-01-05Z10:00:00, in which the Z says UTC from an unusual place.
func (p *parser) dateThenClock() bool {
	if !p.date() {
		return false
	}
	p.zoned = p.skipOne("Z")
	return (p.gap() || p.zoned) && p.clock()
}

// clockThenDate reads 10:00:00 24/01/2026, unless that date has its own time after it.
func (p *parser) clockThenDate() bool {
	if !p.clock() || !p.gap() || !p.date() {
		return false
	}
	after := *p
	return !after.gap() || !after.clock()
}

// yearLast reads Jan 5 10:00:00 UTC 2026 and 5 Jan 10:00:00 GMT 2026, as date(1) prints them in America and in Britain.
func (p *parser) yearLast() bool {
	if !p.dayAndMonthName() || !p.gap() || !p.clock() || !p.skipOne(" ") {
		return false
	}
	// The year must not be the start of another date.
	return p.number(&p.year, 4, 4) && !p.skipOne("-/.")
}

func (p *parser) dayAndMonthName() bool {
	if p.monthName() {
		return p.gap() && p.number(&p.day, 1, 2)
	}
	return p.number(&p.day, 1, 2) && p.gap() && p.monthName()
}

func (p *parser) date() bool {
	switch countDigits(p.rest) {
	case 0: // Jan 5, 2026
		return p.monthName() && p.gap() && p.number(&p.day, 1, 2) && p.gap() && p.number(&p.year, 4, 4)
	case 1, 2:
		return p.yearLastDate()
	case 4: // 2026-01-05, 2026-Jan-05
		p.year = p.take(4)
		return p.skipOne("-/._") && (p.number(&p.month, 1, 2) || p.monthName()) && p.skipOne("-/._") && p.number(&p.day, 1, 2)
	case 8:
		p.year, p.month, p.day = p.take(4), p.take(2), p.take(2)
		return true
	}
	return false
}

// yearLastDate reads 24/01/2026, 01/24/26, 24.1.2026 and 24 Jan 2026.
func (p *parser) yearLastDate() bool {
	p.day = p.take(countDigits(p.rest))
	if len(p.rest) == 0 {
		return false
	}
	separator := p.rest[0]
	if !p.skipOne("-/. ") {
		return false
	}
	named := p.monthName()
	if !named && (separator == ' ' || !p.number(&p.month, 1, 2)) {
		return false
	}
	if len(p.rest) == 0 || p.rest[0] != separator {
		return false
	}
	p.rest = p.rest[1:]
	// Nobody who writes dots puts the month first.
	p.eitherOrder = !named && separator != '.'
	if p.number(&p.year, 4, 4) {
		return true
	}
	// What follows 5 Jan may be the hour, and no year.
	if startsWithClock(p.rest) {
		return false
	}
	// 26-01-05 may as well start with its year, so it is not read.
	if (!named && separator == '-') || !p.number(&p.year, 2, 2) {
		return false
	}
	p.year += 2000
	return true
}

var monthNames = [...]string{
	"january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december",
}

// monthName reads an English month, whole or cut to three letters or more.
func (p *parser) monthName() bool {
	word := p.rest[:countLetters(p.rest)]
	if len(word) < 3 {
		return false
	}
	for i, name := range monthNames {
		if hasPrefixInAnyCase(name, word) {
			p.month, p.rest = i+1, p.rest[len(word):]
			return true
		}
	}
	return false
}

func hasPrefixInAnyCase(lower string, letters []byte) bool {
	if len(letters) > len(lower) {
		return false
	}
	for i, c := range letters {
		if c|0x20 != lower[i] {
			return false
		}
	}
	return true
}

// clock reads 10:00:00.25, 10:00, 10.00.00, 10-00-00 or 100000, then any AM or PM, then any zone.
func (p *parser) clock() bool {
	switch {
	case countDigits(p.rest) == 6:
		p.hour, p.minute, p.second = p.take(2), p.take(2), p.take(2)
	case !p.number(&p.hour, 1, 2):
		return false
	case p.skipOne(":"):
		if !p.number(&p.minute, 2, 2) {
			return false
		}
		if len(p.rest) > 1 && isDigit(p.rest[1]) && p.skipOne(":") && !p.number(&p.second, 2, 2) {
			return false
		}
	case !p.skipOne(".-_") || !p.number(&p.minute, 2, 2) || !p.skipOne(".-_") || !p.number(&p.second, 2, 2):
		return false
	}
	p.fraction()
	p.halfOfDay()
	p.zone()
	return true
}

func (p *parser) fraction() {
	if len(p.rest) < 2 || !isDigit(p.rest[1]) {
		return
	}
	nanos, rest := cutFraction(p.rest[1:])
	milliseconds := len(p.rest)-len(rest) == len(",000")
	nextColumn := len(rest) > 0 && rest[0] == ','
	switch mark := p.rest[0]; {
	case mark == '.', mark == ':' && milliseconds, mark == ',' && (milliseconds || !nextColumn):
		p.nanos, p.rest = nanos, rest
	}
}

func (p *parser) halfOfDay() {
	word, rest := p.nextWord()
	dotted := len(word) == 1 && len(rest) >= len(".m.") && bytes.EqualFold(rest[:len(".m.")], []byte(".m."))
	if (len(word) != 2 && !dotted) || p.hour > 12 {
		return
	}
	if dotted {
		rest = rest[len(".m."):]
	}
	switch {
	case hasPrefixInAnyCase("am", word):
		p.hour, p.rest = p.hour%12, rest
	case hasPrefixInAnyCase("pm", word):
		p.hour, p.rest = p.hour%12+12, rest
	}
}

// zoneHours gives the offset of a zone's name. Names that are in wide use for two zones, such as CST and IST, are left out.
func zoneHours(name []byte) (hours int, known bool) {
	switch string(name) {
	case "Z", "UTC", "GMT", "WET":
		return 0, true
	case "BST", "CET":
		return 1, true
	case "CEST", "EET":
		return 2, true
	case "EEST":
		return 3, true
	case "AWST":
		return 8, true
	case "JST":
		return 9, true
	case "AEST":
		return 10, true
	case "AEDT":
		return 11, true
	case "NZST":
		return 12, true
	case "NZDT":
		return 13, true
	case "EDT":
		return -4, true
	case "EST", "CDT":
		return -5, true
	case "MDT":
		return -6, true
	case "PDT", "MST":
		return -7, true
	case "PST", "AKDT":
		return -8, true
	case "AKST":
		return -9, true
	case "HST":
		return -10, true
	}
	return 0, false
}

// zone reads a name, an offset, or both as in GMT+0100.
func (p *parser) zone() {
	word, rest := p.nextWord()
	if hours, known := zoneHours(word); known {
		p.offset = time.Duration(hours) * time.Hour
		p.zoned = true
		p.rest = rest
	}
	ahead := parser{rest: p.rest}
	spaced := ahead.skipOne(" ")
	west := ahead.skipOne("-")
	if !west && !ahead.skipOne("+") {
		return
	}
	var hours, minutes int
	switch countDigits(ahead.rest) {
	case 4:
		hours, minutes = ahead.take(2), ahead.take(2)
	case 1, 2:
		hours = ahead.take(countDigits(ahead.rest))
		withMinutes := ahead.skipOne(":") && ahead.number(&minutes, 2, 2)
		// " -12" or " -12.5" is more likely a signal level than an offset. " -03" is an offset.
		if spaced && !withMinutes && (p.rest[2] != '0' || ahead.skipOne(".")) {
			return
		}
	default:
		return
	}
	if hours > 14 || minutes > 59 {
		return
	}
	p.offset = time.Duration(hours*60+minutes) * time.Minute
	p.zoned = true
	p.rest = ahead.rest
	if west {
		p.offset = -p.offset
	}
}

// narrowSpace is what newer systems put before AM and PM.
const narrowSpace = "\u202f"

// nextWord gives the letters that follow, perhaps after a space, and what is left after them.
func (p *parser) nextWord() (word, rest []byte) {
	rest = p.rest
	if len(rest) > 0 && rest[0] == ' ' {
		rest = rest[1:]
	} else if len(rest) > len(narrowSpace) && string(rest[:len(narrowSpace)]) == narrowSpace {
		rest = rest[len(narrowSpace):]
	}
	letters := countLetters(rest)
	return rest[:letters], rest[letters:]
}

// gap skips what stands between two parts of a stamp, which may be two columns.
func (p *parser) gap() bool {
	const maxGap = 3
	skipped := 0
	for skipped < maxGap && p.skipOne(" T_,;:-|\t\"") {
		skipped++
	}
	return skipped > 0
}

func (p *parser) skipOne(anyOf string) bool {
	if len(p.rest) == 0 || strings.IndexByte(anyOf, p.rest[0]) < 0 {
		return false
	}
	p.rest = p.rest[1:]
	return true
}

// number reads a whole run of digits, if its length is within bounds.
func (p *parser) number(into *int, minDigits, maxDigits int) bool {
	digits := countDigits(p.rest)
	if digits < minDigits || digits > maxDigits {
		return false
	}
	*into = p.take(digits)
	return true
}

// take reads digits that the caller has counted.
func (p *parser) take(digits int) int {
	n, _ := cutDigits(p.rest[:digits])
	p.rest = p.rest[digits:]
	return int(n)
}
