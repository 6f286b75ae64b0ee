package nmea

import (
	"bytes"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/linetime"
)

// maxJSONDepth is the deepest nesting of objects that is read as JSON.
const maxJSONDepth = 8

// jsonLine finds the sentences in a line of JSON, each with the time and station of the object that holds it.
// It knows AIS-catcher's forms, our own records, and loggers that put a sentence in a string beside a time.
// encoding/json would allocate for each line, and refuses a line that is only a part of an array.
type jsonLine struct {
	parts []jsonPart
	text  []byte // the parts' unescaped bytes
	// listed is set once an "nmea" key is seen. Other strings are then text from the air, whatever they look like.
	listed bool
	// lastCall is the station and the sentences of the latest DSC record, one after the other.
	lastCall []byte
}

// jsonPart is a string that holds sentences.
type jsonPart struct {
	text    []byte
	time    time.Time
	station []byte
	// audioText is as in [Wrapper].
	audioText string
}

// jsonObject is what an unfinished object has said so far.
type jsonObject struct {
	firstPart int
	key       []byte // of the value being read
	time      []byte
	timeRank  int
	station   []byte
	isCall    bool
	expanded  bool
	// These give back what our own record says of a call that was heard as sound.
	fromAudio, toArea  bool
	repaired, to, mmsi []byte
	// reportsClock is set for AIS messages 4 and 11, whose "timestamp" is the sender's clock and not ours.
	reportsClock bool
}

const vagueTimeKey = 1

// rankTimeKey gives 0 for a key that is no time of reception, and more the surer the key is one.
func rankTimeKey(key []byte) int {
	switch string(key) {
	case "rxuxtime":
		return 5
	case "toa":
		return 4
	case "rxtime":
		return 3
	case "time", "received", "received_at", "time_utc", "tagblock_timestamp", "@timestamp", "__REALTIME_TIMESTAMP":
		return 2
	case "timestamp", "ts", "datetime", "date":
		return vagueTimeKey
	}
	return 0
}

// read takes a line from its first brace. It reports false if the line is no JSON after all.
func (j *jsonLine) read(line []byte, times *linetime.Reader) bool {
	j.parts = j.parts[:0]
	j.text = j.text[:0]
	j.listed = false
	var open [maxJSONDepth]jsonObject
	depth := 0
	for at := 0; at < len(line); {
		c := line[at]
		switch {
		case delimiters[c], c == '{' && depth == maxJSONDepth:
			return false
		case c == '{':
			open[depth] = jsonObject{firstPart: len(j.parts)}
			depth++
			at++
		case depth == 0, c == ':', c == ',', c == ' ', c == '[', c == ']':
			at++
		case c == '}':
			depth--
			j.finish(&open[depth], times)
			at++
		case c == '"':
			end := stringEnd(line, at+1)
			if end == len(line) {
				return false
			}
			if text := line[at+1 : end]; isKey(line[end+1:]) {
				open[depth-1].key = text
			} else {
				j.takeValue(ownerOfValue(open[:depth]), text)
			}
			at = end + 1
		default:
			end := literalEnd(line, at+1)
			j.takeValue(ownerOfValue(open[:depth]), line[at:end])
			at = end
		}
	}
	return depth == 0 && len(j.parts) > 0
}

// ownerOfValue gives the object whose key names the value being read.
// AIS-catcher's annotated form wraps each value, as in "rxtime":{"value":"20260105100000"}.
func ownerOfValue(open []jsonObject) *jsonObject {
	inner := &open[len(open)-1]
	if len(open) > 1 && string(inner.key) == "value" {
		if outer := &open[len(open)-2]; rankTimeKey(outer.key) > 0 {
			return outer
		}
	}
	return inner
}

// stringEnd gives the index of the closing quote, or len(line).
func stringEnd(line []byte, at int) int {
	for ; at < len(line) && line[at] != '"'; at++ {
		if line[at] == '\\' {
			at++
		}
	}
	return min(at, len(line))
}

// literalEnd gives the end of a number, true, false or null.
func literalEnd(line []byte, at int) int {
	for at < len(line) && line[at] > ',' && line[at] != ']' && line[at] != '}' && !delimiters[line[at]] {
		at++
	}
	return at
}

func isKey(afterString []byte) bool {
	for _, c := range afterString {
		if c != ' ' {
			return c == ':'
		}
	}
	return false
}

func (j *jsonLine) takeValue(object *jsonObject, value []byte) {
	switch string(object.key) {
	case "nmea":
		if !j.listed {
			j.listed = true
			j.parts = j.parts[:object.firstPart]
		}
		j.addPart(value)
	case "station":
		object.station = value
	case "protocol":
		object.isCall = string(value) == "dsc"
	case "type", "msg_type":
		object.reportsClock = string(value) == "4" || string(value) == "11"
	case "expanded":
		object.expanded = string(value) == "true"
	case "origin":
		object.fromAudio = string(value) == "audio"
	case "format":
		object.toArea = string(value) == "area"
	case "repaired":
		object.repaired = value
	case "to":
		object.to = value
	case "mmsi":
		object.mmsi = value
	default:
		rank := rankTimeKey(object.key)
		if rank > object.timeRank && string(value) != "null" && string(value) != "0" {
			object.time, object.timeRank = value, rank
		} else if !j.listed && nextDelimiter(value, 0) < len(value) {
			j.addPart(value)
		}
	}
}

func (j *jsonLine) addPart(escaped []byte) {
	if text := j.unescape(escaped); holdsAddress(text) {
		j.parts = append(j.parts, jsonPart{text: text})
	}
}

// unescape undoes the escapes of ASCII. A line end becomes a space, since a part is scanned as one line.
func (j *jsonLine) unescape(escaped []byte) []byte {
	if bytes.IndexByte(escaped, '\\') < 0 {
		return escaped
	}
	start := len(j.text)
	for at := 0; at < len(escaped); at++ {
		c := escaped[at]
		if c == '\\' && at+1 < len(escaped) {
			at++
			c = escaped[at]
			switch rest := escaped[at:]; {
			case len(rest) >= len("u0000") && bytes.HasPrefix(rest, []byte("u00")):
				c = byte(hexByte(rest[3:]))
				at += len("0000")
			case c == 'r' || c == 'n' || c == 't':
				c = ' '
			}
		}
		j.text = append(j.text, c)
	}
	return j.text[start:]
}

// finish gives an object's time and station to its parts, unless an inner object gave them one.
func (j *jsonLine) finish(object *jsonObject, times *linetime.Reader) {
	if object.firstPart == len(j.parts) {
		return
	}
	if object.isCall {
		j.dropRepeatedCall(object)
	}
	if object.reportsClock && object.timeRank == vagueTimeKey {
		object.time = nil
	}
	at, station := times.Labelled(object.time), j.unescape(object.station)
	for i := object.firstPart; i < len(j.parts); i++ {
		part := &j.parts[i]
		if object.isCall && object.fromAudio {
			part.audioText = object.audioText()
		}
		if part.time.IsZero() {
			part.time = at
		}
		if len(part.station) == 0 {
			part.station = station[:min(len(station), maxStation)]
		}
	}
}

// audioText gives the text of the TAG block that the call came with. Without it, a call to an area would lose its sender.
func (o *jsonObject) audioText() string {
	text := "audio repaired=" + string(o.repaired)
	if len(o.to) > 0 {
		text += " to=" + string(o.to)
	}
	if o.toArea && len(o.mmsi) > 0 {
		text += " from=" + string(o.mmsi)
	}
	return text
}

// dropRepeatedCall keeps a call from being heard twice: the record of an
// expanded call repeats the sentences of the record before it.
func (j *jsonLine) dropRepeatedCall(object *jsonObject) {
	parts := j.parts[object.firstPart:]
	earlier, sameStation := bytes.CutPrefix(j.lastCall, object.station)
	repeated := 0
	for object.expanded && sameStation && repeated < len(parts)-1 && bytes.HasPrefix(earlier, parts[repeated].text) {
		earlier = earlier[len(parts[repeated].text):]
		repeated++
	}
	j.lastCall = append(j.lastCall[:0], object.station...)
	for _, part := range parts {
		j.lastCall = append(j.lastCall, part.text...)
	}
	j.parts = append(j.parts[:object.firstPart], parts[repeated:]...)
}
