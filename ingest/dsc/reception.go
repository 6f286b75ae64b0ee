package dsc

import (
	"fmt"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/jsonappend"
)

// Reception is what a demodulator knows of a call, and a DSC sentence has no field for.
// It travels as the text of the sentence's TAG block, such as "audio repaired=2 to=002320001".
type Reception struct {
	FromAudio bool
	// Repaired counts the symbols of which a copy was damaged.
	Repaired int
	// To is the station or group that was called.
	To Address
	// From is the sender of a call to an area, whose sentence has the area in the sender's place.
	From Address
}

// TagText gives the text for a TAG block. It is empty for a call that did not come from audio.
func (r Reception) TagText() string {
	if !r.FromAudio {
		return ""
	}
	text := fmt.Sprintf("audio repaired=%d", r.Repaired)
	if r.To.Known {
		text += fmt.Sprintf(" to=%09d", r.To.MMSI)
	}
	if r.From.Known {
		text += fmt.Sprintf(" from=%09d", r.From.MMSI)
	}
	return text
}

// ReadTagText adds to a call what [Reception.TagText] wrote. It ignores any other text.
func (c *Call) ReadTagText(text string) {
	words, fromAudio := strings.CutPrefix(text, "audio ")
	if !fromAudio {
		return
	}
	c.Reception.FromAudio = true
	for word := range strings.FieldsSeq(words) {
		key, value, _ := strings.Cut(word, "=")
		switch key {
		case "repaired":
			c.Reception.Repaired = max(digits([]byte(value)), 0)
		case "to":
			c.Reception.To = parseAddress([]byte(value))
		case "from":
			c.Reception.From = parseAddress([]byte(value))
		}
	}
	if !c.Sender.Known {
		c.Sender, c.addressed[0] = c.Reception.From, c.Reception.From
	}
}

func (r Reception) appendFields(dst []byte) []byte {
	if !r.FromAudio {
		return dst
	}
	if r.To.Known {
		dst = jsonappend.Identity(append(dst, `,"to":`...), r.To.MMSI)
	}
	return jsonappend.Uint(append(dst, `,"origin":"audio","repaired":`...), uint32(r.Repaired))
}
