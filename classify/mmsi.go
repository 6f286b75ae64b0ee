package classify

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// MMSI is a maritime identity. It prints, and marshals, as nine digits.
type MMSI uint32

const (
	maxMMSI = 999_999_999
	// maxOnAIS is the most that the 30 bits of an AIS identity hold.
	maxOnAIS = 1<<30 - 1
)

// Append appends the identity with its leading zeros.
func (m MMSI) Append(dst []byte) []byte {
	if m > maxMMSI {
		return strconv.AppendUint(dst, uint64(m), 10)
	}
	dst = appendThree(dst, uint32(m/1_000_000))
	dst = appendThree(dst, uint32(m/1000%1000))
	return appendThree(dst, uint32(m%1000))
}

func appendThree(dst []byte, n uint32) []byte {
	return append(dst, byte('0'+n/100), byte('0'+n/10%10), byte('0'+n%10))
}

func (m MMSI) String() string { return string(m.Append(nil)) }

// MarshalText implements [encoding.TextMarshaler].
func (m MMSI) MarshalText() ([]byte, error) { return m.Append(nil), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (m *MMSI) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 10, 32)
	*m = MMSI(n)
	return err
}

// DeviceID gives a beacon's unique 12-character identity: its number with the
// three characters MPP after the manufacturer.
func (m MMSI) DeviceID(mpp string) string {
	digits := m.String()
	return digits[:5] + mpp + digits[5:]
}

// Parsed is an identity as somebody typed it.
type Parsed struct {
	MMSI MMSI
	// DeviceID is set for a beacon's 12-character identity.
	DeviceID string
	// Set is the tenth digit of a DSC address, or empty.
	Set string
}

// ErrNotIdentity is returned by [Parse] for text that has no identity's shape.
var ErrNotIdentity = errors.New("an identity has nine digits, ten in DSC, or 12 characters on a beacon")

// Parse reads an identity as typed: with spaces or hyphens, without its leading
// zeros, as ten DSC digits, or as a beacon's 12 characters. Ten digits that AIS
// can carry are an identity out of range: no valid DSC address starts as they do.
func Parse(typed string) (Parsed, error) {
	text := Normalize(typed)
	var parsed Parsed
	switch {
	case len(text) == 12 && isDeviceID(text):
		parsed.DeviceID = text
		text = text[:5] + text[8:] // without the characters MPP
	case len(text) == 10 && isDigits(text):
		if number, _ := strconv.ParseUint(text, 10, 64); number > maxMMSI && number <= maxOnAIS {
			return Parsed{MMSI: MMSI(number)}, nil
		}
		parsed.Set = text[9:]
		text = text[:9]
	}
	if len(text) > 9 || !isDigits(text) {
		return Parsed{}, fmt.Errorf("%q: %w", typed, ErrNotIdentity)
	}
	err := parsed.MMSI.UnmarshalText([]byte(text))
	return parsed, err
}

// Normalize gives an identifier in capitals, without spaces or hyphens.
func Normalize(typed string) string {
	return strings.Map(func(r rune) rune {
		if r >= '0' && r <= 'Z' { // most are, and the tables below are slow
			return r
		}
		if r == ' ' || unicode.IsSpace(r) || unicode.In(r, unicode.Pd, unicode.Cf) {
			return -1
		}
		if r >= '！' && r <= '～' { // full-width forms, as East Asian keyboards type them
			r += '!' - '！'
		}
		return unicode.ToUpper(r)
	}, typed)
}

func isDeviceID(text string) bool {
	return (text[:3] == "970" || text[:3] == "972" || text[:3] == "974") && IsMPP(text[5:8])
}

// IsMPP reports whether text can be the three characters that make a beacon's identity unique.
func IsMPP(text string) bool {
	return len(text) == 3 && !strings.ContainsFunc(text, func(r rune) bool {
		return (r < '0' || r > '9') && (r < 'A' || r > 'Z')
	})
}

func isDigits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}
