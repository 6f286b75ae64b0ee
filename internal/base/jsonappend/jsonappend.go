// Package jsonappend writes JSON values without allocating or reflecting, for the path that every message takes.
package jsonappend

import (
	"bytes"
	"encoding/binary"
	"strconv"
	"time"
	"unicode/utf8"
)

// Uint appends a whole number.
func Uint(dst []byte, n uint32) []byte {
	switch {
	case n < 10:
		return append(dst, byte('0'+n))
	case n < 100:
		return Two(dst, n)
	case n < 1000:
		return three(dst, n)
	case n < 1_000_000:
		return three(Uint(dst, n/1000), n%1000)
	}
	return strconv.AppendUint(dst, uint64(n), 10)
}

// Two appends a number below 100 as two digits.
func Two(dst []byte, n uint32) []byte { return append(dst, byte('0'+n/10), byte('0'+n%10)) }

// threeDigits holds 000 to 999 as text. Its sizes are powers of two, which makes indexing cheap and needs no bounds check.
var threeDigits = func() (digits [1024][4]byte) {
	for n := range 1000 {
		digits[n] = [4]byte{byte('0' + n/100), byte('0' + n/10%10), byte('0' + n%10)}
	}
	return digits
}()

// three appends a number below 1000 as three digits.
func three(dst []byte, n uint32) []byte {
	digits := &threeDigits[n%1024]
	return append(dst, digits[0], digits[1], digits[2])
}

// nine appends a number below 1,000,000,000 as nine digits.
func nine(dst []byte, n uint32) []byte {
	dst = three(dst, n/1_000_000)
	dst = three(dst, n/1000%1000)
	return three(dst, n%1000)
}

// Tenths appends n/10 with one decimal.
func Tenths(dst []byte, n uint32) []byte { return append(Uint(dst, n/10), '.', byte('0'+n%10)) }

// Millionths appends n/1,000,000 with six decimals.
func Millionths(dst []byte, n int32) []byte {
	if n < 0 {
		dst = append(dst, '-')
		n = -n
	}
	size := uint32(n)
	dst = append(Uint(dst, size/1_000_000), '.')
	dst = three(dst, size/1000%1000)
	return three(dst, size%1000)
}

// Identity appends an MMSI as text with its leading zeros.
func Identity(dst []byte, n uint32) []byte {
	dst = append(dst, '"')
	if n >= 1e9 { // invalid, but the 30 bits of AIS can hold it
		dst = Uint(dst, n/1e9)
		n %= 1e9
	}
	return append(nine(dst, n), '"')
}

// Time appends a time in UTC, as [time.RFC3339Nano] would but faster.
func Time(dst []byte, t time.Time) []byte {
	t, dst = t.UTC(), append(dst, '"')
	year, month, day := t.Date()
	if year < 1000 || year > 9999 {
		return append(t.AppendFormat(dst, time.RFC3339Nano), '"')
	}
	hour, minute, second := t.Clock()
	dst = append(Uint(dst, uint32(year)), '-')
	dst = append(Two(dst, uint32(month)), '-')
	dst = append(Two(dst, uint32(day)), 'T')
	dst = append(Two(dst, uint32(hour)), ':')
	dst = append(Two(dst, uint32(minute)), ':')
	dst = Two(dst, uint32(second))
	if nanos := uint32(t.Nanosecond()); nanos > 0 {
		dst = bytes.TrimRight(nine(append(dst, '.'), nanos), "0")
	}
	return append(dst, 'Z', '"')
}

// Member appends a key, given as `,"name":`, and its text. It leaves both out if the text is empty.
func Member(dst []byte, key, text string) []byte {
	if text == "" {
		return dst
	}
	return String(append(dst, key...), text)
}

// plain is true for the bytes that are copied without escaping.
var plain = func() (table [256]bool) {
	for c := ' '; c <= '~'; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()

// Bytes gives the same as [String], and is faster for plain ASCII, because it tests eight bytes at a time.
func Bytes(dst, text []byte) []byte {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	if len(text) < 8 {
		return String(dst, text)
	}
	var special uint64
	for at := 0; at < len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[min(at, len(text)-8):]) // the last word overlaps the one before
		// A byte's high bit comes out set if it is above ~, below a space, a quote or a backslash.
		special |= word | (word + ones) | (word - ones*' ') | (word ^ ones*'"' - ones) | (word ^ ones*'\\' - ones)
	}
	if special&highs != 0 {
		return String(dst, text)
	}
	dst = append(dst, '"')
	dst = append(dst, text...)
	return append(dst, '"')
}

// String appends quoted text. Bytes that are not UTF-8 become U+FFFD.
func String[T string | []byte](dst []byte, text T) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	for {
		run := 0
		for run < len(text) && plain[text[run]] {
			run++
		}
		dst = append(dst, text[:run]...)
		text = text[run:]
		if len(text) == 0 {
			return append(dst, '"')
		}
		// The copy lets one call decode both a string and a slice, without allocating.
		var head [utf8.UTFMax]byte
		copied := copy(head[:], text)
		r, size := utf8.DecodeRune(head[:copied])
		text = text[size:]
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r < 0xa0: // the control characters, which a terminal might obey
			dst = append(dst, '\\', 'u', '0', '0', hex[r>>4], hex[r&15])
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
}
