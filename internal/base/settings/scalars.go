package settings

import (
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/common/model"
	"go.yaml.in/yaml/v3"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// decodeScalar reads numbers from their text, since YAML takes 010 for 8 and "10" for no number.
func decodeScalar(node *yaml.Node, value reflect.Value) (fits bool) {
	text := strings.TrimSpace(node.Value)
	switch target := value.Addr().Interface().(type) {
	case *int, *int64:
		number, ok := parseWholeNumber(text)
		value.SetInt(number)
		return ok && !value.OverflowInt(number)
	case *float64:
		number, err := strconv.ParseFloat(text, 64)
		*target = number
		return err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
	case *bool:
		// Without its quotation marks and in lower case, the library knows true, yes and on.
		return text != "" && (&yaml.Node{Kind: yaml.ScalarNode, Value: strings.ToLower(text)}).Decode(target) == nil
	}
	if err := node.Decode(value.Addr().Interface()); err != nil {
		return false
	}
	if value.Kind() == reflect.String {
		value.SetString(strings.TrimSpace(value.String()))
	}
	return true
}

var groupedDigits = regexp.MustCompile(`^\d{1,3}(?:[, ']\d{3})+$`)

// parseWholeNumber takes 4800, 04800 and 4,800, and another base only where a letter says so, as in 0x10.
func parseWholeNumber(text string) (int64, bool) {
	if groupedDigits.MatchString(text) {
		text = strings.NewReplacer(",", "", " ", "", "'", "").Replace(text)
	}
	base := 10
	if strings.ContainsAny(text, "xobXOB") {
		base = 0
	}
	number, err := strconv.ParseInt(strings.ReplaceAll(text, "_", ""), base, 64)
	return number, err == nil && number >= 0
}

// ParseDuration takes Go's forms, days and weeks as Prometheus writes them, and words: "15 min", "1 hour 30 minutes".
func ParseDuration(text string) (time.Duration, bool) {
	if d, err := model.ParseDuration(text); err == nil {
		return time.Duration(d), true
	}
	if d, err := time.ParseDuration(text); err == nil {
		return d, d >= 0
	}
	return parseDurationInWords(strings.TrimSpace(text))
}

// A comma before three digits may as well mark thousands, so it is not taken for a decimal point.
var durationPart = regexp.MustCompile(`^(\d+(?:\.\d+|,\d\d?)?) *([A-Za-z]+)[ ,]*`)

func parseDurationInWords(text string) (time.Duration, bool) {
	var total float64
	for rest := text; rest != ""; {
		found := durationPart.FindStringSubmatch(rest)
		if found == nil || unitOf(found[2]) == 0 {
			return 0, false
		}
		count, _ := strconv.ParseFloat(strings.Replace(found[1], ",", ".", 1), 64) // one too large is infinite
		total += count * float64(unitOf(found[2]))
		rest = rest[len(found[0]):]
	}
	return time.Duration(total), text != "" && total < math.MaxInt64
}

func unitOf(word string) time.Duration {
	const day = 24 * time.Hour
	if word == "M" {
		return 0 // months, to some
	}
	switch strings.ToLower(word) {
	case "ms":
		return time.Millisecond
	case "s", "sec", "secs", "second", "seconds":
		return time.Second
	case "m", "min", "mins", "minute", "minutes":
		return time.Minute
	case "h", "hr", "hrs", "hour", "hours":
		return time.Hour
	case "d", "day", "days":
		return day
	case "w", "week", "weeks":
		return 7 * day
	case "y", "year", "years":
		return 365 * day
	}
	return 0
}

// decodePoint takes a position in one piece, or as lat and lon. Its range is for the caller to check.
// An angle that is left empty is NaN.
func (c *Checker) decodePoint(node *yaml.Node, point *geo.Point, key string, line int) (fits bool) {
	if node.Kind != yaml.MappingNode {
		*point, fits = geo.ParsePoint(node.Value)
		c.lines[&point.Lat], c.lines[&point.Lon] = line, line
		return fits
	}
	var typed struct {
		Lat string `yaml:"lat"`
		Lon string `yaml:"lon"`
	}
	before := len(c.problems)
	c.decodeMapping(node, reflect.ValueOf(&typed).Elem())
	if len(c.problems) > before {
		return true
	}
	angle := func(text *string, target *float64, parse func(string) (float64, bool), wanted string) {
		c.lines[target] = c.lines[text]
		degrees, ok := parse(*text)
		*target = degrees
		if ok || !c.Given(text) {
			return
		}
		// The first release took whatever YAML calls a number, and nothing.
		number := yaml.Node{Kind: yaml.ScalarNode, Value: *text}
		switch isNumber := number.ShortTag() == "!!int" || number.ShortTag() == "!!float"; {
		case *text == "":
			*target = math.NaN()
			c.Doubt(text, "%s is left out, since it needs %s", key, wanted)
		case isNumber && number.Decode(target) == nil && !math.IsNaN(*target):
			c.Doubt(text, "%s is read as %v degrees: if that is wrong, write %s", *text, *target, wanted)
		default:
			c.Wrong(text, "%s needs %s", key, wanted)
		}
	}
	angle(&typed.Lat, &point.Lat, geo.ParseLatitude, "lat in degrees, such as 50.6 or 50°36.0'N")
	angle(&typed.Lon, &point.Lon, geo.ParseLongitude, "lon in degrees, such as -1.3 or 001°18.0'W")
	return true
}
