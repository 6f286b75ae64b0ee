// Package linetime reads the times that receivers and loggers write beside a sentence.
// It reads no clock and allocates nothing. Text that is no plausible time gives the zero time.
package linetime

import (
	"bytes"
	"time"
)

// Order says how to read a date such as 05/01/2026.
type Order uint8

// The orders.
const (
	UnknownOrder Order = iota
	DayFirst
	MonthFirst
)

const (
	// nearArrival is how far a live line's time may be from its arrival and still need no other proof.
	nearArrival        = 24 * time.Hour
	localTimeTolerance = 10 * time.Minute
)

// Reader reads one sender's times. What earlier lines showed settles what one line leaves open.
type Reader struct {
	// Arrived is when the line arrived, in the local zone. It is zero in a log.
	Arrived time.Time
	// NotAfter, if set, is the latest time that an unlabelled number may stand for.
	NotAfter time.Time
	// Order, if set, overrides the order that earlier dates showed.
	Order Order
	// Doubts counts what looked like a time and was not used.
	Doubts Doubts
	// NoZone counts the times that named no known zone, and were taken as UTC.
	NoZone int

	shownOrder Order
	trailing   sequence
}

// Doubts counts what looked like a time and was not used, by reason.
type Doubts struct {
	// EitherOrder counts dates whose day and month could be swapped.
	EitherOrder int
	// NoDate counts times of day without a whole date.
	NoDate int
	// NotAClock counts numbers after a sentence that did not behave like a clock.
	NotAClock int
}

// Learn takes over what another reader found out from a look ahead in the same log.
func (r *Reader) Learn(ahead *Reader) {
	r.shownOrder = ahead.shownOrder
	seen := ahead.trailing
	seen.last, seen.lookedAhead = 0, true
	if seen.isCounter() {
		r.trailing = seen
	}
}

// Find gives the time anywhere in text. Of several, it prefers one that cannot be a local time.
func (r *Reader) Find(text []byte) time.Time {
	var local stamp
	var number time.Time
	sawClock := false
	for at := 0; at < len(text); {
		end := wordEnd(text, at)
		if end == at {
			at++
			continue
		}
		found, length := readStamp(text[at:])
		switch {
		case length > 0 && found.zoned:
			return r.resolve(found)
		case length > 0:
			if local.year == 0 {
				local = found
			}
			end = at + length
		case end-at >= minUnixDigits && number.IsZero() && standsAlone(text, at, end):
			number = r.Number(text[at:numberEnd(text, end)])
			if at == 0 && !number.IsZero() {
				return number
			}
		case end-at == 2 && startsWithClock(text[at:]):
			sawClock = true
		}
		at = end
	}
	if local.year != 0 {
		return r.resolve(local)
	}
	if sawClock && number.IsZero() {
		r.Doubts.NoDate++
	}
	return number
}

// Labelled reads a value whose key or field says that it is a time.
func (r *Reader) Labelled(value []byte) time.Time {
	if found, length := readStamp(value); length > 0 {
		return r.resolve(found)
	}
	return Unix(value)
}

// Number reads a Unix time that nothing labels as one.
func (r *Reader) Number(text []byte) time.Time {
	at := Unix(text)
	if at.Unix() < firstUnlabelled || (!r.NotAfter.IsZero() && at.After(r.NotAfter)) {
		return time.Time{}
	}
	return at
}

// Trailer gives the time in the text after a sentence. A lone number after an AIS
// sentence may be rtl_ais's count of samples, so it has to behave like a clock.
func (r *Reader) Trailer(text []byte, afterAIS bool) time.Time {
	text = trimSeparators(text)
	value, isNumber := Digits(text)
	if isNumber && len(text) == millisecondDigits {
		return r.Number(text)
	}
	if !isNumber || !afterAIS || len(text) > maxCountDigits {
		return r.Find(text)
	}
	r.trailing.add(int64(value))
	at := r.Number(text)
	unproven := !r.Arrived.IsZero() && !r.isNearArrival(at) && !r.trailing.isClock()
	if at.IsZero() || unproven || r.trailing.isCounter() {
		r.Doubts.NotAClock++
		return time.Time{}
	}
	return at
}

func (r *Reader) isNearArrival(at time.Time) bool { return at.Sub(r.Arrived).Abs() < nearArrival }

// resolve takes a stamp without a zone as UTC, unless it is live and shows this computer's local time.
// Otherwise a logger west of Greenwich would make each fresh distress look hours old.
func (r *Reader) resolve(s stamp) time.Time {
	at := r.settleOrder(s)
	if s.zoned || at.IsZero() {
		return at
	}
	if !r.Arrived.IsZero() {
		_, offset := r.Arrived.Zone()
		if local := at.Add(-time.Duration(offset) * time.Second); local.Sub(r.Arrived).Abs() < localTimeTolerance {
			return local
		}
	}
	if !s.packed {
		r.NoZone++
	}
	return at
}

// settleOrder gives a stamp's time, if it can be known which of its numbers is the day.
func (r *Reader) settleOrder(s stamp) time.Time {
	if !s.eitherOrder || s.day == s.month {
		return s.time()
	}
	swapped := s
	swapped.day, swapped.month = s.month, s.day
	dayFirst, monthFirst := s.time(), swapped.time()
	switch {
	case dayFirst.IsZero() && monthFirst.IsZero():
		return time.Time{}
	case monthFirst.IsZero():
		r.shownOrder = DayFirst
		return dayFirst
	case dayFirst.IsZero():
		r.shownOrder = MonthFirst
		return monthFirst
	case r.Order == DayFirst, r.isNearArrival(dayFirst):
		return dayFirst
	case r.Order == MonthFirst, r.isNearArrival(monthFirst):
		return monthFirst
	case r.shownOrder == DayFirst:
		return dayFirst
	case r.shownOrder == MonthFirst:
		return monthFirst
	}
	r.Doubts.EitherOrder++
	return time.Time{}
}

// wordEnd gives the end of the run of digits, or of letters, that starts at text[at].
func wordEnd(text []byte, at int) int {
	if isDigit(text[at]) {
		return at + countDigits(text[at:])
	}
	return at + countLetters(text[at:])
}

// numberEnd takes in the fraction, if any, of a number whose whole part ends at end.
func numberEnd(text []byte, end int) int {
	if end < len(text) && text[end] == '.' {
		return end + 1 + countDigits(text[end+1:])
	}
	return end
}

// standsAlone reports whether text[start:end] is a number of its own, and no part of a name, address or fraction.
func standsAlone(text []byte, start, end int) bool {
	joinedBefore := start > 0 && (isLetter(text[start-1]) || bytes.IndexByte([]byte("-._/"), text[start-1]) >= 0)
	joinedAfter := end < len(text) && isLetter(text[end])
	return isDigit(text[start]) && !joinedBefore && !joinedAfter
}

var separators = [256]bool{' ': true, '\t': true, ',': true, ';': true, '|': true, '"': true, 0: true}

func trimSeparators(text []byte) []byte {
	for len(text) > 0 && separators[text[0]] {
		text = text[1:]
	}
	for len(text) > 0 && separators[text[len(text)-1]] {
		text = text[:len(text)-1]
	}
	return text
}
