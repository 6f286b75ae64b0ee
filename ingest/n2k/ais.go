package n2k

import (
	"bytes"
	"math"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// Each translator here lists the fields of an AIS message in the order of
// M.1371: the width in bits, and where the NMEA 2000 message has the value.

const aisTalker = "AI"

// mmsiAt gives the 30 bits of an identity, or 0. Some devices set the two spare bits above them.
func (m message) mmsiAt(at int) int {
	value, _ := m.uint32At(at)
	return int(value & (1<<30 - 1))
}

// isFromBeacon reports whether the sender is a SART, MOB or EPIRB, whose message is never too short.
func (m message) isFromBeacon() bool {
	prefix := m.mmsiAt(1) / 1_000_000
	return prefix == 970 || prefix == 972 || prefix == 974
}

func (w *writer) aisHeader(messageType int, m message) *payload {
	p := &w.payload
	*p = payload{values: p.values[:0]}
	p.add(6, messageType)
	p.add(2, m.bits(0, 6, 2)) // repeat indicator
	p.add(30, m.mmsiAt(1))
	return p
}

// classAPosition makes type 1, 2 or 3 of PGN 129038.
func (w *writer) classAPosition(m message) {
	const statusAt = 25
	// A beacon's report that is cut before its status must not read as 15, which is a test.
	const statusReserved = 13
	hasStatus := len(m) > statusAt
	if !hasStatus && !m.isFromBeacon() {
		return
	}
	messageType := m.bits(0, 0, 6)
	if messageType < 1 || messageType > 3 {
		messageType = 1
	}
	p := w.aisHeader(messageType, m)
	p.addOr(4, m.bits(statusAt, 0, 4), hasStatus, statusReserved)
	p.add(8, m.turnRate(23))
	p.addTrack(m)
	p.add(2, m.bits(statusAt, 4, 2)%3) // manoeuvre; 3 is "not available" here, and 0 in AIS
	p.add(3, 0)
	p.add(1, m.bits(13, 1, 1)) // RAIM
	p.add(19, m.radioState())
	w.aisSentences(aisTalker, m.transceiver(20, 3))
}

// classBPosition makes type 18 of PGN 129039.
func (w *writer) classBPosition(m message) {
	const flagsAt = 24
	if len(m) <= flagsAt && !m.isFromBeacon() {
		return
	}
	p := w.aisHeader(18, m)
	p.add(8, m.bits(23, 0, 8)) // regional
	p.addTrack(m)
	p.add(2, m.bits(flagsAt, 0, 2)) // regional
	for bit := 2; bit < 8; bit++ {  // carrier sense, display, DSC, band, message 22, assigned
		p.add(1, m.bits(flagsAt, bit, 1))
	}
	p.add(1, m.bits(13, 1, 1)) // RAIM
	p.add(1, m.bits(25, 0, 1)) // which sort of radio state follows
	p.add(19, m.radioState())
	w.aisSentences(aisTalker, m.transceiver(20, 3))
}

// aircraftPosition makes type 9 of PGN 129798. Decoders disagree on the size of the altitude, and so on the
// place of all that follows it. Its first four bytes are the same in either case.
func (w *writer) aircraftPosition(m message) {
	const speedAt, altitudeAt = 16, 21
	const knotsPerUnit = 0.1 * 3600 / geo.Mile // ten times a ship's unit
	if len(m) < altitudeAt {
		return
	}
	centimetres, hasAltitude := m.int32At(altitudeAt)
	speed, hasSpeed := m.uint16At(speedAt)
	course, hasCourse := m.bearing(14, 10)
	p := w.aisHeader(9, m)
	p.addOr(12, min((centimetres+50)/100, 4094), hasAltitude && centimetres >= 0, 4095)
	p.addOr(10, min(round(float64(speed)*knotsPerUnit), 1022), hasSpeed, 1023)
	p.addPosition(m)
	p.addOr(12, course, hasCourse, 3600)
	p.add(6, m.bits(13, 2, 6)) // second
	p.add(8, 0)                // regional
	p.add(1, 1)                // no data terminal is known
	p.add(4, 0)
	p.add(1, m.bits(13, 1, 1)) // RAIM
	p.add(20, m.radioState())
	w.aisSentences(aisTalker, m.transceiver(20, 3))
}

// addTrack adds the fields from speed to time stamp, which classes A and B share.
func (p *payload) addTrack(m message) {
	speed, hasSpeed := m.speed(16)
	course, hasCourse := m.bearing(14, 10)
	heading, hasHeading := m.bearing(21, 1)
	p.addOr(10, min(speed, 1022), hasSpeed && speed != 1023, 1023)
	p.addPosition(m)
	p.addOr(12, course, hasCourse, 3600)
	p.addOr(9, heading, hasHeading, 511)
	p.addOr(6, m.bits(13, 2, 6), len(m) > 13, 60) // second
}

// addPosition adds accuracy, longitude and latitude.
func (p *payload) addPosition(m message) {
	// A latitude beyond this would wrap round into a plausible one. It stays off the globe.
	const widestLat = 100 * perDegree
	lon, hasLon := m.coordinate(5)
	lat, hasLat := m.coordinate(9)
	p.add(1, m.bits(13, 0, 1))
	p.addOr(28, lon, hasLon && hasLat, 181*perDegree)
	p.addOr(27, max(-widestLat, min(lat, widestLat)), hasLon && hasLat, 91*perDegree)
}

func (m message) radioState() int {
	return m.bits(18, 0, 8) | m.bits(19, 0, 8)<<8 | m.bits(20, 0, 3)<<16
}

// turnRate reads units of 3.125e-5 rad/s, and gives AIS's 4.733 times the root of degrees a minute.
func (m message) turnRate(at int) int {
	const notAvailable, fastest = -128, 127
	raw := int16(m.bits(at, 0, 8) | m.bits(at+1, 0, 8)<<8)
	if len(m) < at+2 || raw > math.MaxInt16-reservedValues {
		return notAvailable
	}
	degreesPerMinute := float64(raw) * 3.125e-5 * 180 / math.Pi * 60
	size := min(4.733*math.Sqrt(math.Abs(degreesPerMinute)), fastest)
	return round(math.Copysign(size, degreesPerMinute))
}

// voyage makes type 5 of PGN 129794.
func (w *writer) voyage(m message) {
	const flagsAt = 73
	if len(m) <= flagsAt {
		return
	}
	draught, _ := m.uint16At(51) // in centimetres
	p := w.aisHeader(5, m)
	p.add(2, m.bits(flagsAt, 0, 2))       // AIS version
	p.add(30, m.mmsiAt(5))                // IMO number
	p.addText(m.fixedText(9, 7), 0, 7)    // call sign
	p.addText(m.fixedText(16, 20), 0, 20) // name
	p.add(8, m.shipType(36))
	p.addDimensions(m, 37)
	p.add(4, m.bits(flagsAt, 2, 4)) // position fixing device
	p.addArrival(m, 45)
	p.add(8, min((draught+5)/10, 255))
	p.addText(m.fixedText(53, 20), 0, 20) // destination
	p.add(1, m.bits(flagsAt, 6, 1))       // data terminal
	p.add(1, 0)
	w.aisSentences(aisTalker, m.transceiver(74, 0))
}

func (m message) shipType(at int) int {
	if m.byteAt(at) == 0xff {
		return 0
	}
	return int(m[at])
}

// addDimensions reads length, beam and the antenna's distances from starboard
// and from the bow, all in decimetres. AIS has its distance to each side, in metres.
func (p *payload) addDimensions(m message, at int) {
	metres := func(at int) int {
		decimetres, _ := m.uint16At(at)
		return (decimetres + 5) / 10
	}
	length, beam, toStarboard, toBow := metres(at), metres(at+2), metres(at+4), metres(at+6)
	p.add(9, min(toBow, 511))
	p.add(9, min(max(length-toBow, 0), 511))
	p.add(6, min(max(beam-toStarboard, 0), 63))
	p.add(6, min(toStarboard, 63))
}

// date reads a count of days since 1970.
func (m message) date(at int) (day time.Time, ok bool) {
	days, ok := m.uint16At(at)
	return time.Unix(int64(days)*24*3600, 0).UTC(), ok && days > 0
}

// addArrival adds the month, day, hour and minute of the expected arrival.
func (p *payload) addArrival(m message, at int) {
	day, hasDay := m.date(at)
	seconds, hasTime := m.timeOfDay(at + 2)
	p.addOr(4, int(day.Month()), hasDay, 0)
	p.addOr(5, day.Day(), hasDay, 0)
	p.addOr(5, seconds/3600, hasTime, 24)
	p.addOr(6, seconds/60%60, hasTime, 60)
}

// staticPartA makes type 24 A of PGN 129809.
func (w *writer) staticPartA(m message) {
	const nameEnd = 25
	if len(m) < nameEnd {
		return
	}
	p := w.aisHeader(24, m)
	p.add(2, 0)
	p.addText(m.fixedText(5, 20), 0, 20)
	w.aisSentences(aisTalker, m.transceiver(nameEnd, 0))
}

// staticPartB makes type 24 B of PGN 129810.
func (w *writer) staticPartB(m message) {
	const motherShipEnd = 32
	if len(m) < motherShipEnd {
		return
	}
	p := w.aisHeader(24, m)
	p.add(2, 1)
	p.add(8, m.shipType(5))
	p.addText(m.fixedText(6, 7), 0, 7)  // vendor
	p.addText(m.fixedText(13, 7), 0, 7) // call sign
	// AIS has room for the size or the mother ship. The sender's number says which.
	if isCraft := m.mmsiAt(1)/10_000_000 == 98; isCraft {
		p.add(30, m.mmsiAt(28))
	} else {
		p.addDimensions(m, 20)
		if motherShip, given := m.uint32At(28); given && motherShip <= 999_999_999 {
			w.motherShip = motherShip
		}
	}
	p.add(4, m.bits(motherShipEnd, 4, 4)) // position fixing device
	p.add(2, 0)
	w.aisSentences(aisTalker, m.transceiver(33, 0))
}

// aidToNavigation makes type 21 of PGN 129041.
func (w *writer) aidToNavigation(m message) {
	const flagsAt, nameAt = 22, 26
	const nameChars, extensionChars = 20, 14
	name, nameEnd := m.variableText(nameAt)
	if len(m) < nameEnd {
		return
	}
	p := w.aisHeader(21, m)
	p.add(5, m.bits(flagsAt, 0, 5)) // type of aid
	p.addText(name, 0, nameChars)
	p.addPosition(m)
	p.addDimensions(m, 14)
	p.add(4, m.bits(23, 1, 4))      // position fixing device
	p.add(6, m.bits(13, 2, 6))      // second
	p.add(1, m.bits(flagsAt, 5, 1)) // off position
	p.add(8, m.bits(24, 0, 8))      // status
	p.add(1, m.bits(13, 1, 1))      // RAIM
	p.add(1, m.bits(flagsAt, 6, 1)) // virtual
	p.add(1, m.bits(flagsAt, 7, 1)) // assigned
	p.add(1, 0)
	p.addText(name, nameChars, min(name.length()-nameChars, extensionChars))
	p.add(-p.bits&7, 0) // to a whole byte
	w.aisSentences(aisTalker, m.transceiver(25, 0))
}

// broadcastText makes type 14 of PGN 129802.
func (w *writer) broadcastText(m message) {
	const longest = 161
	said, end := m.variableText(6)
	if said.length() == 0 && len(m) < end && !m.isFromBeacon() {
		return
	}
	p := w.aisHeader(14, m)
	p.add(2, 0)
	p.addText(said, 0, min(said.length(), longest))
	talker := aisTalker
	if m.isFromBeacon() && mayCancel(said) {
		talker = UnconfirmedTalker
	}
	w.aisSentences(talker, m.textChannel())
}

// addressedText makes type 12 of PGN 129801.
func (w *writer) addressedText(m message) {
	const longest = 156
	said, end := m.variableText(11)
	if said.length() == 0 && len(m) < end {
		return
	}
	p := w.aisHeader(12, m)
	p.add(2, m.bits(5, 6, 2))  // sequence number
	p.add(30, m.mmsiAt(6))     // destination
	p.add(1, m.bits(10, 6, 1)) // retransmitted
	p.add(1, 0)
	p.addText(said, 0, min(said.length(), longest))
	w.aisSentences(aisTalker, m.textChannel())
}

// textChannel never calls a text the station's own, because makers disagree on where its transceiver field is.
func (m message) textChannel() int {
	if transceiver := m.transceiver(5, 1); transceiver <= receivedOnB {
		return transceiver
	}
	return noChannel
}

// mayCancel reports whether a beacon's text has OFF or CANCEL, even without the last letter.
func mayCancel(t text) bool {
	var buffer [maxMessageBytes]byte
	said := buffer[:t.length()]
	for i := range said {
		said[i] = sixBitChar(t.char(i))
	}
	return bytes.Contains(said, []byte("OF")) || bytes.Contains(said, []byte("CANCE"))
}
