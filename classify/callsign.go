package classify

import (
	"cmp"
	_ "embed"
	"regexp"
	"slices"
	"sort"
	"strings"
	"sync"
)

// seriesCSV is the table of Radio Regulations Appendix 42: from, to, code, name. Its rows are sorted and do not overlap.
//
//go:embed series.csv
var seriesCSV string

// series is a range of call signs, by their first three characters, and who holds it.
type series struct {
	from, to   string
	code, name string
}

var allSeries = sync.OnceValue(func() []series {
	lines := strings.Split(strings.TrimSpace(seriesCSV), "\n")[1:]
	all := make([]series, len(lines))
	for i, line := range lines {
		cells := strings.SplitN(strings.TrimSpace(line), ",", 4)
		all[i] = series{from: cells[0], to: cells[1], code: cells[2], name: strings.Trim(cells[3], `"`)}
	}
	return all
})

// seriesOf gives the series that a call sign starts with, or the zero value.
func seriesOf(callSign string) series {
	if len(callSign) < 3 {
		return series{}
	}
	start := [3]byte{callSign[0], callSign[1], callSign[2]}
	if isDigit(start[2]) {
		start[2] = 'A'
	}
	all := allSeries()
	at := sort.Search(len(all), func(i int) bool { return all[i].to >= string(start[:]) })
	if at == len(all) || all[at].from > string(start[:]) {
		return series{}
	}
	return all[at]
}

// country gives the holder's ISO 3166 code, or "" for an organisation such as the United Nations.
func (s series) country() string {
	if len(s.code) != 2 || s.code == "UN" {
		return ""
	}
	return s.code
}

// CallSignCountry gives the ISO 3166 code and the name of the country that issued a ship's call sign.
// People type names, registration marks and "TEST" into that field, so both are
// empty unless the text has the form of a ship's call sign. It allocates nothing for text in capitals.
func CallSignCountry(callSign string) (code, name string) {
	var buffer [longestShipCallSign]byte
	packed := buffer[:0]
	for i := range len(callSign) {
		char := callSign[i]
		if char == ' ' || char == '-' {
			continue
		}
		if len(packed) == len(buffer) {
			return "", ""
		}
		if char >= 'a' && char <= 'z' {
			char -= 'a' - 'A'
		}
		packed = append(packed, char)
	}
	if !isShipCallSign(string(packed)) {
		return "", ""
	}
	holder := seriesOf(string(packed))
	if holder.country() == "" {
		return "", ""
	}
	return holder.code, holder.name
}

const longestShipCallSign = 7

// placeholders have the form of a call sign, and stand for none.
var placeholders = []string{"TEST", "NONE", "NULL", "XXXX", "AAAA", "ABCD", "CALL", "BOAT", "SHIP", "DEMO", "UNKN"}

// isShipCallSign takes the forms of Radio Regulations 19.55 with any digits,
// and the older American one of three letters and three digits.
func isShipCallSign(text string) bool {
	if len(text) < 4 || slices.Contains(placeholders, text) {
		return false
	}
	letters, digits := 0, 0
	for i := range len(text) {
		switch char := text[i]; {
		case !isDigit(char) && (char < 'A' || char > 'Z'):
			return false
		case i < 2: // the series
		case isDigit(char):
			digits++
		case digits > 0:
			return false
		default:
			letters++
		}
	}
	return (letters == 2 && digits <= 1) || (letters <= 1 && digits == 4) || (letters == 1 && digits == 3)
}

func isDigit(char byte) bool { return char >= '0' && char <= '9' }

// SameAdministration reports whether a ship whose MID belongs to midCountry
// can have a call sign of callSignCountry. A territory has its own MID, but uses its state's call signs.
func SameAdministration(midCountry, callSignCountry string) bool {
	return midCountry == callSignCountry || issuerFor(midCountry) == callSignCountry
}

// issuerFor gives the ITU member whose call signs a territory's ships carry.
func issuerFor(territory string) string {
	switch territory {
	case "AI", "BM", "FK", "GG", "GI", "IM", "JE", "KY", "MS", "PN", "SH", "TC", "VG":
		return "GB"
	case "BL", "GF", "GP", "MF", "MQ", "NC", "PF", "PM", "RE", "TF", "WF", "YT":
		return "FR"
	case "AS", "GU", "MP", "PR", "VI":
		return "US"
	case "AW", "BQ", "CW", "SX":
		return "NL"
	case "HK", "MO", "TW":
		return "CN"
	case "FO", "GL":
		return "DK"
	case "CC", "CX", "NF":
		return "AU"
	case "CK", "NU": // they have their own series too
		return "NZ"
	case "LI":
		return "CH"
	}
	return territory
}

// The forms of Radio Regulations 19.52 to 19.60.
const (
	seriesForm    = `(?:[A-Z][A-Z0-9]|\d[A-Z])`
	shipWithDigit = seriesForm + `[A-Z]{2}[2-9]|[A-Z0-9][A-Z][2-9]\d{3}|` + seriesForm + `[A-Z][2-9]\d{3}`
)

var (
	callSignForms = []struct {
		station string
		form    *regexp.Regexp
	}{
		{station: "a ship", form: regexp.MustCompile(`^(?:` + seriesForm + `[A-Z]{2}|` + shipWithDigit + `)$`)},
		{station: "a survival craft", form: regexp.MustCompile(`^(?:(` + seriesForm + `[A-Z]{2})[2-9]\d|(` + shipWithDigit + `)\d\d)$`)},
		{station: "an aircraft", form: regexp.MustCompile(`^` + seriesForm + `[A-Z]{3}$`)},
		{station: "a land or coast station", form: regexp.MustCompile(`^` + seriesForm + `[A-Z](?:[2-9]\d{0,2})?$`)},
	}
	looseCallSign = regexp.MustCompile(`^` + seriesForm + `[A-Z0-9]{1,5}$`)
)

func callSignReadings(text string) (readings []Reading) {
	holder := seriesOf(text)
	issuer := cmp.Or(holder.name, "from a series that no country is known to hold")
	for _, row := range callSignForms {
		found := row.form.FindStringSubmatch(text)
		if found == nil {
			continue
		}
		reading := Reading{
			Kind:    "call_sign",
			Meaning: "call sign of " + row.station + ", " + issuer,
			Country: holder.country(),
			Parent:  strings.Join(found[1:], ""),
		}
		if reading.Parent != "" {
			reading.Meaning = "call sign (" + issuer + ") of " + row.station + " from the ship " + reading.Parent
		}
		readings = append(readings, reading)
	}
	return readings
}

func looseCallSignReading(text string) Reading {
	holder := seriesOf(text)
	meaning := "perhaps a call sign: it fits no form of the Radio Regulations, but real ones stray from them"
	if holder.name != "" {
		meaning += "; if it is one: " + holder.name
	}
	return Reading{Kind: "call_sign", Meaning: meaning, Country: holder.country()}
}
