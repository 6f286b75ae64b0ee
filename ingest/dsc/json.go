package dsc

import (
	"maps"
	"slices"
	"strconv"

	"github.com/shorewatch/shorewatch/internal/base/jsonappend"
)

var replies = map[byte]string{'R': "wanted", 'B': "given"}

// AppendFields appends the call's fields, apart from the addresses, as JSON
// members with a comma before each.
func (c *Call) AppendFields(dst []byte) []byte {
	dst = jsonappend.Member(dst, `,"format":`, c.Format)
	dst = jsonappend.Member(dst, `,"category":`, c.Category)
	dst = jsonappend.Member(dst, `,"call":`, string(c.Kind))
	dst = jsonappend.Member(dst, `,"telecommand":`, c.Telecommand)
	dst = jsonappend.Member(dst, `,"nature":`, c.Nature)
	dst = jsonappend.Member(dst, `,"reply":`, replies[c.reply])
	if c.Position.Known {
		lat, lon := c.Position.microdegrees()
		dst = jsonappend.Millionths(append(dst, `,"lat":`...), lat)
		dst = jsonappend.Millionths(append(dst, `,"lon":`...), lon)
	}
	if c.FixMinute != noFixTime {
		dst = jsonappend.Two(append(dst, `,"fix_time":"`...), uint32(c.FixMinute/60))
		dst = append(jsonappend.Two(append(dst, ':'), uint32(c.FixMinute%60)), '"')
	}
	if c.area.known {
		dst = strconv.AppendInt(append(dst, `,"area":{"lat":`...), int64(c.area.lat), 10)
		dst = strconv.AppendInt(append(dst, `,"lon":`...), int64(c.area.lon), 10)
		dst = strconv.AppendInt(append(dst, `,"south":`...), int64(c.area.height), 10)
		dst = strconv.AppendInt(append(dst, `,"east":`...), int64(c.area.width), 10)
		dst = append(dst, '}')
	}
	dst = appendChannel(dst, `,"vhf_channel":`, `,"frequency_khz":`, c.channels[0])
	dst = appendChannel(dst, `,"second_vhf_channel":`, `,"second_frequency_khz":`, c.channels[1])
	if c.Expanded {
		dst = c.expansion.appendFields(append(dst, `,"expanded":true`...))
	}
	return c.Reception.appendFields(dst)
}

// appendChannel reads six digits: 9 starts a VHF channel, and 0 to 2 a frequency in 100 Hz.
func appendChannel(dst []byte, channelKey, frequencyKey string, value int) []byte {
	switch {
	case value/10_000 == 90:
		return jsonappend.Uint(append(dst, channelKey...), uint32(value%10_000))
	case value > 0 && value < 300_000 && value != 262_626: // 26 is the symbol for "nothing"
		return jsonappend.Tenths(append(dst, frequencyKey...), uint32(value))
	}
	return dst
}

func (e *expansion) appendFields(dst []byte) []byte {
	if e.speed.known {
		dst = jsonappend.Tenths(append(dst, `,"speed":`...), e.speed.value)
	}
	if e.course.known {
		dst = jsonappend.Tenths(append(dst, `,"course":`...), e.course.value)
	}
	if e.persons.known {
		dst = jsonappend.Uint(append(dst, `,"persons":`...), e.persons.value)
	}
	if len(e.raw) == 0 {
		return dst
	}
	dst = append(dst, `,"expansion":{`...)
	for _, specifier := range slices.Sorted(maps.Keys(e.raw)) {
		dst = append(jsonappend.Two(append(dst, '"'), uint32(specifier)), '"', ':')
		dst = append(jsonappend.String(dst, e.raw[specifier]), ',')
	}
	return append(dst[:len(dst)-1], '}')
}
