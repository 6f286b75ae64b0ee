package n2k

// payload builds an AIS message (ITU-R M.1371) as six-bit values.
type payload struct {
	values []byte
	bits   int
}

// add appends the low width bits of a number.
func (p *payload) add(width, value int) {
	for width > 0 {
		if p.bits%6 == 0 {
			p.values = append(p.values, 0)
		}
		room := 6 - p.bits%6
		taken := min(room, width)
		width -= taken
		p.values[len(p.values)-1] |= byte(value>>width&(1<<taken-1)) << (room - taken)
		p.bits += taken
	}
}

// addOr appends a number, or the code for "not available" if it is not known.
func (p *payload) addOr(width, value int, known bool, notAvailable int) {
	if !known {
		value = notAvailable
	}
	p.add(width, value)
}

// addText appends count characters of a text from first on, padded with @.
func (p *payload) addText(t text, first, count int) {
	for i := first; i < first+count; i++ {
		c := byte('@')
		if i < t.length() {
			c = sixBitChar(t.char(i))
		}
		p.add(6, int(c))
	}
}

// sixBitChar gives the nearest character that AIS can carry.
func sixBitChar(c byte) byte {
	switch {
	case c >= 'a' && c <= 'z':
		return c - 'a' + 'A'
	case c > '_':
		return '?'
	}
	return c
}

// The values of an AIS message's transceiver field.
const (
	receivedOnA = 0
	receivedOnB = 1
	sentOnA     = 2
	sentOnB     = 3
	ownNotSent  = 4
	noChannel   = 31
)

// transceiver reads the five bits that say whose message it is, and on which channel.
func (m message) transceiver(at, firstBit int) int { return int(m.byteAt(at)) >> firstBit & noChannel }

// aisSentences writes the payload as VDM sentences, or VDO for the station's own message.
func (w *writer) aisSentences(talker string, transceiver int) {
	const perSentence = 60
	const armor = "0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVW`abcdefghijklmnopqrstuvw"
	formatter, channel := "VDM", ""
	if transceiver == sentOnA || transceiver == sentOnB || transceiver == ownNotSent {
		formatter = "VDO"
	}
	switch transceiver {
	case receivedOnA, sentOnA:
		channel = "A"
	case receivedOnB, sentOnB:
		channel = "B"
	}
	values := w.payload.values
	count := (len(values) + perSentence - 1) / perSentence
	if count > 1 {
		w.sequence = (w.sequence + 1) % 10
	}
	for i := range count {
		w.begin('!', talker, formatter)
		w.numberField(count, 1, true)
		w.numberField(i+1, 1, true)
		w.numberField(w.sequence, 1, count > 1)
		w.field(channel)
		w.field("")
		for _, value := range values[i*perSentence : min((i+1)*perSentence, len(values))] {
			w.text = append(w.text, armor[value])
		}
		fill := 0
		if i == count-1 {
			fill = 6*len(values) - w.payload.bits
		}
		w.numberField(fill, 1, true)
		w.end()
	}
}
