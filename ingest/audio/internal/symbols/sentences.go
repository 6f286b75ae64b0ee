package symbols

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/ingest/nmea"
)

// Sentences gives the DSC sentence that a radio would print, and the DSE if there is one, without line ends.
//
// A doubtful call gets a wrong checksum. That is how NMEA says "do not trust this": plotters
// drop the sentence, and Shorewatch, here or on a hub, makes it suspect and never a distress.
func (c *Call) Sentences() []string {
	fields := c.fields()
	expansion := c.expansionFields()
	if c.Sender() == "" {
		expansion = "" // a DSE could not name its call
	}
	if expansion != "" {
		fields.expansion = "E"
	}
	call := []byte(fields.String())
	sentences := []string{withWrongChecksum(call)}
	if !c.Doubtful {
		sentences[0] = string(nmea.AppendChecksum(call, 0))
	}
	if expansion != "" {
		// A DSE must name a station that its DSC names, and an area call has no field for its sender.
		about := c.Sender()
		if c.Symbols[0] == formatArea && fields.casualty != "" && fields.casualty != unknownCasualty {
			about = fields.casualty
		}
		sentences = append(sentences, string(nmea.AppendChecksum([]byte("$CDDSE,1,1,A,"+about+expansion), 0)))
	}
	return sentences
}

func withWrongChecksum(sentence []byte) string {
	var sum byte
	for _, c := range sentence[1:] {
		sum ^= c
	}
	return fmt.Sprintf("%s*%02X", sentence, ^sum)
}

// Sender gives the sender's ten digits, or nothing if they were not read.
func (c *Call) Sender() string {
	return digits(c.part(layoutOf(c.Symbols[0]).sender, addressLength))
}

// Addressee gives the ten digits of the station or group that was called, if the call names one.
func (c *Call) Addressee() string {
	at := layoutOf(c.Symbols[0]).address
	if at == 0 || c.IsToArea() {
		return ""
	}
	return digits(c.part(at, addressLength))
}

// IsToArea reports whether the call's sentence has an area where others have the sender.
func (c *Call) IsToArea() bool { return c.Symbols[0] == formatArea }

const unknownCasualty = "2626262626"

// sentenceFields are the fields of a DSC sentence (IEC 61162-1).
type sentenceFields struct {
	format, address, category string
	// first and second are the telecommands. In an alert they are the nature and the follow-up communication.
	first, second     string
	positionOrChannel string
	time              string
	casualty, nature  string
	reply, expansion  string
}

func (f sentenceFields) String() string {
	return strings.Join([]string{
		"$CDDSC", f.format, f.address, f.category, f.first, f.second,
		f.positionOrChannel, f.time, f.casualty, f.nature, f.reply, f.expansion,
	}, ",")
}

var replies = map[Symbol]string{endAnswerWanted: "R", endAnswer: "B", endPlain: "S"}

func (c *Call) fields() sentenceFields {
	format := c.Symbols[0]
	at := layoutOf(format)
	f := sentenceFields{format: code(format), address: c.Sender(), reply: replies[c.Symbols[len(c.Symbols)-1]]}
	if format == formatAlert {
		f.category = code(categoryDistress)
		c.fillDistress(&f, at.message)
		f.first, f.nature = f.nature, ""
		return f
	}
	if c.IsToArea() {
		f.address = digits(c.part(at.address, addressLength))
	}
	category, command := c.at(at.category), c.at(at.message)
	f.category, f.first = code(category), code(command)
	if category == categoryDistress && (command == commandAck || command == commandRelay || command == Unread) {
		f.casualty = codes(c.part(at.message+1, addressLength))
		c.fillDistress(&f, at.message+1+addressLength)
		return f
	}

	f.second = code(c.at(at.message + 1))
	rest := at.message + 2
	switch {
	case command == commandPosition:
		f.positionOrChannel = digits(c.part(rest, positionLength))
		f.time = digits(c.part(rest+channelsLength, timeLength))
	case c.at(rest) == positionFollows:
		f.positionOrChannel = digits(c.part(rest+1, positionLength))
	case c.at(rest) != noInformation:
		f.positionOrChannel = codes(c.part(rest, channelsLength/2))
		f.positionOrChannel += digits(c.part(rest+channelsLength/2, channelsLength/2))
	}
	return f
}

// fillDistress reads the nature, position, time and follow-up communication, which begin at the nth symbol.
func (c *Call) fillDistress(f *sentenceFields, n int) {
	f.nature = code(c.at(n))
	f.positionOrChannel = digits(c.part(n+1, positionLength))
	f.time = digits(c.part(n+1+positionLength, timeLength))
	f.second = code(c.at(n + 1 + positionLength + timeLength))
}

// expansionFields gives each specifier and its data, with a comma before both.
// It leaves out those that hold a request, or "no data", in place of digits.
func (c *Call) expansionFields() (text string) {
	for rest := c.Expansion; len(rest) > 0; {
		specifier, data := rest[0], rest[1:]
		if next := slices.IndexFunc(data, Symbol.isSpecifier); next >= 0 {
			data = data[:next]
		}
		if number := digits(data); specifier.isSpecifier() && number != "" {
			text += "," + code(specifier) + "," + number
		}
		rest = rest[1+len(data):]
	}
	return text
}

// at gives the nth symbol, if it comes before the end of sequence.
func (c *Call) at(n int) Symbol {
	if n >= len(c.Symbols)-1 {
		return Unread
	}
	return c.Symbols[n]
}

func (c *Call) part(n, length int) []Symbol {
	part := make([]Symbol, length)
	for i := range part {
		part[i] = c.at(n + i)
	}
	return part
}

// code gives a symbol's last two digits, as NMEA prints it.
func code(s Symbol) string {
	if s == Unread {
		return ""
	}
	return fmt.Sprintf("%02d", s%100)
}

// codes gives a field, or nothing if a part of it was not read.
func codes(field []Symbol) (text string) {
	if slices.Contains(field, Unread) {
		return ""
	}
	for _, symbol := range field {
		text += code(symbol)
	}
	return text
}

// digits gives a field that holds a number, or nothing if a part of it is not digits.
func digits(field []Symbol) string {
	if slices.ContainsFunc(field, func(s Symbol) bool { return !s.isDigits() }) {
		return ""
	}
	return codes(field)
}
