// Package dsc reads the NMEA sentences DSC and DSE, in which a radio reports a
// digital selective call. It reads what it can of any sentence: a sparse alert
// is still an alert.
package dsc

import (
	"bytes"
	"cmp"

	"github.com/shorewatch/shorewatch/internal/base/linetime"
)

// Fields is the number of fields that [Parse] reads.
const Fields = 11

// Where each value stands in a DSC sentence.
const (
	formatField   = 0
	addressField  = 1
	categoryField = 2
	commandField  = 3 // the first telecommand, or a distress alert's nature
	positionField = 5 // or the working channels
	timeField     = 6
	casualtyField = 7
	natureField   = 8
	replyField    = 9
)

// Kind is what a call is for.
type Kind string

// The kinds of call.
const (
	Distress       Kind = "distress"
	Cancel         Kind = "cancel"
	Ack            Kind = "ack"
	Relay          Kind = "relay"
	RelayAck       Kind = "relay_ack"
	Test           Kind = "test"
	PositionReport Kind = "position"
	Other          Kind = "other"
)

// HasCasualty reports whether the call raises, passes on, acknowledges or cancels a distress.
func (k Kind) HasCasualty() bool { return k != Test && k != PositionReport && k != Other }

// Address is a station's nine-digit identity.
type Address struct {
	MMSI  uint32
	Known bool
}

// Same reports whether both are known and name one station.
func (a Address) Same(b Address) bool { return a.Known && a == b }

// Call is one DSC call. Text that the call does not give is empty.
type Call struct {
	Kind                     Kind
	Format, Category, Nature string
	Telecommand              string
	Sender, Casualty         Address
	// Position and FixMinute describe the casualty, where there is one.
	Position Position
	// FixMinute is the minute of the UTC day at which the position was taken, or -1.
	FixMinute int
	// BadPosition is set when an impossible position was left out.
	BadPosition bool
	// Expanded is set once a DSE has been applied.
	Expanded bool
	// Reception is set by [Call.ReadTagText].
	Reception Reception

	area      area
	channels  [2]int // six digits each, or -1
	reply     byte
	addressed [2]Address // the address and casualty fields; a DSE may name either
	expansion expansion
}

// The symbols of M.493 that decide what a call is.
const (
	formatArea       = 2
	formatDistress   = 12
	categoryDistress = 12
	commandAck       = 10
	commandRelay     = 12
	commandTest      = 18
	commandPosition  = 21
)

// What a numeric field gives when it holds no number.
const empty, unreadable = -1, -2

const (
	unknownCasualty = "2626262626"
	unknownNature   = "unknown"
	noFixTime       = -1
)

var (
	formats    = map[int]string{2: "area", 12: "distress", 14: "group", 16: "all_ships", 20: "individual", 23: "automatic"}
	categories = map[int]string{0: "routine", 8: "safety", 10: "urgency", 12: "distress"}
	natures    = map[int]string{
		0: "fire", 1: "flooding", 2: "collision", 3: "grounding", 4: "listing", 5: "sinking", 6: "adrift",
		7: "undesignated", 8: "abandoning", 9: "piracy", 10: "man_overboard", 12: "epirb",
	}
	telecommands = map[int]string{
		0: "fm_voice", 1: "fm_voice", 3: "polling", 4: "unable_to_comply", 5: "end_of_call", 6: "data", 9: "ssb_voice",
		10: "acknowledgement", 12: "relay", 13: "telex", 15: "telex", 18: "test", 21: "position",
	}
)

// IsReply reports whether the call answers another.
func (c *Call) IsReply() bool { return c.reply == 'B' }

// Parse reads the fields of a DSC sentence.
func Parse(fields [Fields][]byte) Call {
	for i := range fields {
		fields[i] = bytes.TrimSpace(fields[i])
	}
	format, category, command := code(fields[formatField]), code(fields[categoryField]), code(fields[commandField])
	c := Call{
		Format:    formats[format],
		Category:  categories[category],
		FixMinute: parseFixTime(fields[timeField]),
		channels:  [2]int{empty, empty},
		addressed: [2]Address{parseAddress(fields[addressField]), parseAddress(fields[casualtyField])},
	}
	if format == formatArea {
		c.area = parseArea(fields[addressField])
	} else {
		c.Sender = c.addressed[0]
	}
	if len(fields[replyField]) == 1 {
		c.reply = fields[replyField][0]
	}
	c.Kind = c.kind(format, category, command)

	nature := command
	if format == formatDistress {
		c.Casualty = c.Sender
	} else {
		c.Telecommand = telecommands[command]
		nature = code(fields[natureField])
	}
	distressTraffic := c.Kind.HasCasualty()
	if distressTraffic {
		c.Nature = cmp.Or(natures[nature], unknownNature)
		if format != formatDistress {
			c.Casualty = c.addressed[1]
		}
	}
	if c.Kind == Other && category == categoryDistress {
		c.Casualty = c.addressed[1] // a call of an unknown sort may still say whom it is about
	}
	mayTellPosition := category == categoryDistress && len(fields[positionField]) == positionDigits
	if distressTraffic || c.Kind == PositionReport || mayTellPosition {
		c.Position, c.BadPosition = parsePosition(fields[positionField])
	} else if n := len(fields[positionField]); n == 6 || n == 12 {
		c.channels = [2]int{digits(fields[positionField][:6]), digits(fields[positionField][6:])}
	}
	return c
}

// kind looks at the format first: 10 and 12 are natures under format 12, and telecommands elsewhere.
func (c *Call) kind(format, category, command int) Kind {
	aboutSender := c.Sender.Same(c.addressed[1])
	inDistress := category == categoryDistress || category == empty
	switch {
	case format == formatDistress && aboutSender:
		return Cancel
	case format == formatDistress:
		return Distress
	case inDistress && command == commandAck && aboutSender:
		return Cancel
	case inDistress && command == commandAck:
		return Ack
	case inDistress && command == commandRelay && c.reply == 'B':
		return RelayAck
	case inDistress && command == commandRelay:
		return Relay
	case command == commandTest:
		return Test
	case command == commandPosition:
		return PositionReport
	}
	return Other
}

// digits reads a number of up to nine digits.
func digits(text []byte) int {
	if len(text) == 0 {
		return empty
	}
	n, ok := linetime.Digits(text)
	if !ok || len(text) > 9 {
		return unreadable
	}
	return int(n)
}

// code reads a symbol, which some radios print with its hundred: 112 is 12.
func code(text []byte) int {
	n := digits(text)
	if n >= 100 && n < 200 {
		return n - 100
	}
	return n
}

func parseAddress(text []byte) Address {
	isUnknown := string(text) == unknownCasualty || string(text) == unknownCasualty[:9]
	if len(text) < 9 || len(text) > 10 || isUnknown {
		return Address{}
	}
	if n := digits(text[:9]); n >= 0 {
		return Address{MMSI: uint32(n), Known: true}
	}
	return Address{}
}

func parseFixTime(text []byte) int {
	if n := digits(text); len(text) == 4 && n >= 0 && n/100 < 24 && n%100 < 60 {
		return n/100*60 + n%100
	}
	return noFixTime
}
