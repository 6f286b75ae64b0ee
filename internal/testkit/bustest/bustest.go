// Package bustest encodes what comes from a boat's network: NMEA 2000 messages as gateways print them, and the
// reports of crew-overboard systems. It shares no table with the decoders, so each checks the other.
package bustest

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

// Message is an NMEA 2000 message.
type Message struct {
	PGN    uint32
	Source byte
	Data   []byte
}

const busPriority = 4

func notAvailable(size int) []byte { return slices.Repeat([]byte{0xff}, size) }

func appendAngle(data []byte, degrees float64) []byte {
	return binary.LittleEndian.AppendUint32(data, uint32(int32(math.Round(degrees*1e7))))
}

// busPosition gives a latitude and then a longitude.
func busPosition(at *geo.Point) []byte {
	if at == nil {
		return []byte{0xff, 0xff, 0xff, 0x7f, 0xff, 0xff, 0xff, 0x7f}
	}
	return appendAngle(appendAngle(nil, at.Lat), at.Lon)
}

func busAddress(mmsi uint32) []byte {
	if mmsi == 0 {
		return notAvailable(5)
	}
	return []byte{byte(mmsi / 1e7), byte(mmsi / 1e5 % 100), byte(mmsi / 1e3 % 100), byte(mmsi / 10 % 100), byte(mmsi % 10 * 10)}
}

func busText(text string) []byte { return append([]byte{byte(len(text) + 2), 1}, text...) }

// Call is a DSC call as a radio puts it on the bus. Its symbols are those of M.493, from 100 on.
type Call struct {
	Format, Category, First byte
	Caller, Casualty        uint32
	At                      *geo.Point
	// Persons is the text of the expansion that counts them, if any.
	Persons string
}

// Message gives PGN 129808.
func (c Call) Message() Message {
	data := slices.Concat([]byte{c.Format, c.Category}, busAddress(c.Caller), []byte{c.First, 100}, notAvailable(12), busText(""),
		busPosition(c.At), notAvailable(4), busAddress(c.Casualty), []byte{127, 0xfd}, notAvailable(20))
	if c.Persons != "" {
		data = slices.Concat(data, []byte{106}, busText(c.Persons))
	}
	return Message{PGN: 129808, Data: data}
}

// Report gives PGN 129038, a class A report without course or speed.
func Report(mmsi uint32, status byte, at *geo.Point) Message {
	position := busPosition(at)
	header := binary.LittleEndian.AppendUint32([]byte{1}, mmsi)
	return Message{PGN: 129038, Data: slices.Concat(header, position[4:], position[:4], []byte{0}, notAvailable(4),
		[]byte{0, 0, 0}, []byte{0xff, 0xff, 0xff, 0x7f, 0xc0 | status, 0xf8})}
}

// SafetyText gives PGN 129802.
func SafetyText(mmsi uint32, text string) Message {
	header := binary.LittleEndian.AppendUint32([]byte{14}, mmsi|0xc0000000)
	return Message{PGN: 129802, Data: slices.Concat(header, []byte{0xc1}, busText(text))}
}

// Overboard is what a crew-overboard system says.
type Overboard struct {
	// Status is A, M, T or V, as in the sentence.
	Status byte
	// Emitter and Vessel are 0 if the system does not give them.
	Emitter, Vessel uint32
	At              *geo.Point
	FromEmitter     bool
}

func (o Overboard) positionSource() byte {
	if o.FromEmitter {
		return 1
	}
	return 0
}

// Message gives PGN 127233.
func (o Overboard) Message() Message {
	number := func(value uint32) []byte {
		if value == 0 {
			return notAvailable(4)
		}
		return binary.LittleEndian.AppendUint32(nil, value)
	}
	status := byte(strings.IndexByte("AMTV", o.Status))
	return Message{PGN: 127233, Data: slices.Concat([]byte{0}, number(o.Emitter), []byte{0xf8 | status}, notAvailable(4),
		[]byte{0xf8 | o.positionSource()}, notAvailable(6), busPosition(o.At), notAvailable(5), number(o.Vessel), []byte{0xf8})}
}

// String gives the MOB sentence.
func (o Overboard) String() string {
	emitter, position, vessel := "", ",,,", ""
	if o.Emitter != 0 {
		emitter = fmt.Sprintf("%05X", o.Emitter)
	}
	if o.At != nil {
		position = sentenceAngle(o.At.Lat, 2, "NS") + "," + sentenceAngle(o.At.Lon, 3, "EW")
	}
	if o.Vessel != 0 {
		vessel = fmt.Sprintf("%09d", o.Vessel)
	}
	return sim.Sentence(fmt.Sprintf("$IIMOB,%s,%c,,%d,,,%s,,,%s,0", emitter, o.Status, o.positionSource(), position, vessel))
}

func sentenceAngle(degrees float64, width int, sides string) string {
	side, size := sides[0], int(math.Round(math.Abs(degrees)*600_000)) // in ten-thousandths of a minute
	if degrees < 0 {
		side = sides[1]
	}
	return fmt.Sprintf("%0*d%02d.%04d,%c", width, size/600_000, size/10_000%60, size%10_000, side)
}

// Identifier gives the 29 bits that head each of the message's frames.
func (m Message) Identifier() uint32 { return busPriority<<26 | m.PGN<<8 | uint32(m.Source) }

// Frames gives the message as a fast packet.
func (m Message) Frames(sequence int) (frames [][]byte) {
	for payload := range slices.Chunk(slices.Concat([]byte{byte(len(m.Data))}, m.Data), 7) {
		frame := slices.Concat([]byte{byte(sequence<<5 | len(frames))}, payload, notAvailable(7))
		frames = append(frames, frame[:8])
	}
	return frames
}

// GatewayFormats names the line formats that [Message.Lines] writes.
var GatewayFormats = []string{
	"yacht devices", "candump log", "candump screen", "candump old", "canboat plain", "miniplex",
	"canboat fast", "actisense", "seasmart", "ikonvert",
}

// Lines gives the message as a gateway prints it, each line with its line end.
func (m Message) Lines(format string, sequence int) (lines []string) {
	switch format {
	case "canboat fast":
		return []string{m.canboat(m.Data)}
	case "actisense":
		return []string{fmt.Sprintf("A120000.000 %02XFF%X %05X %X\r\n", m.Source, busPriority, m.PGN, m.Data)}
	case "seasmart":
		return []string{sim.Sentence(fmt.Sprintf("$PCDIN,%06X,00000000,%02X,%X", m.PGN, m.Source, m.Data))}
	case "ikonvert":
		data := base64.StdEncoding.EncodeToString(m.Data)
		return []string{fmt.Sprintf("!PDGY,%d,%d,%d,255,12.345,%s\r\n", m.PGN, busPriority, m.Source, data)}
	}
	for _, frame := range m.Frames(sequence) {
		lines = append(lines, m.frameLine(format, frame))
	}
	return lines
}

func (m Message) frameLine(format string, frame []byte) string {
	switch format {
	case "yacht devices":
		return fmt.Sprintf("12:00:00.000 R %08X % X\r\n", m.Identifier(), frame)
	case "candump log":
		return fmt.Sprintf("(1767614400.000000) can0 %08X#%X\n", m.Identifier(), frame)
	case "candump screen":
		return fmt.Sprintf("  can0  %08X   [8]  % X\n", m.Identifier(), frame)
	case "candump old":
		return fmt.Sprintf("<0x%08x> [8] % x \n", m.Identifier(), frame)
	case "canboat plain":
		return m.canboat(frame)
	case "miniplex":
		slices.Reverse(frame)
		return sim.Sentence(fmt.Sprintf("$MXPGN,%06X,%X8%02X,%X", m.PGN, busPriority, m.Source, frame))
	}
	panic("no gateway format " + format)
}

func (m Message) canboat(data []byte) string {
	line := fmt.Sprintf("2026-01-05T12:00:00.000Z,%d,%d,%d,255,%d", busPriority, m.PGN, m.Source, len(data))
	for i := range data {
		line += "," + hex.EncodeToString(data[i:i+1])
	}
	return line + "\n"
}
