package n2k

import "github.com/shorewatch/shorewatch/ingest/nmea"

// UnconfirmedTalker takes the place of the usual talker in a sentence that reads
// as a cancel but came in a form that no recording confirms. It must cancel
// nothing. The mark is in the sentence so that it reaches hubs and logs too.
// NMEA 0183 leaves the talkers U0 to U9 to the user.
const UnconfirmedTalker = "U2"

// writer builds the NMEA 0183 sentences of one message.
type writer struct {
	from  *header
	text  []byte
	start int // of the unfinished sentence in text

	payload  payload
	sequence int // of the last AIS message that took several sentences
	// motherShip is as in [Result].
	motherShip uint32
}

func (w *writer) reset(from *header) {
	w.from = from
	w.text = w.text[:0]
	w.motherShip = 0
}

func (w *writer) begin(delimiter byte, talker, formatter string) {
	w.start = len(w.text)
	w.text = append(w.text, delimiter)
	w.write(talker)
	w.write(formatter)
}

// end passes a damaged line's doubt on, by leaving the checksum out.
func (w *writer) end() {
	if !w.from.damaged {
		w.text = nmea.AppendChecksum(w.text, w.start)
	}
	w.write("\n")
}

func (w *writer) write(text string) { w.text = append(w.text, text...) }

// field begins the next field, with text.
func (w *writer) field(text string) {
	w.write(",")
	w.write(text)
}

// digits writes a number that is not negative, with leading zeros up to width.
func (w *writer) digits(value, width int) { w.number(uint32(value), 10, width) }

func (w *writer) number(value, base uint32, width int) {
	if value >= base || width > 1 {
		w.number(value/base, base, width-1)
	}
	w.text = append(w.text, "0123456789ABCDEF"[value%base])
}

// numberField writes a field with a number, or an empty one if the number is not known.
func (w *writer) numberField(value, width int, known bool) {
	w.field("")
	if known {
		w.digits(value, width)
	}
}

// degreesAndMinutes writes an angle's size in whole degrees and minutes.
func (w *writer) degreesAndMinutes(angle, degreeDigits int) {
	w.digits(abs(angle)/perDegree, degreeDigits)
	w.digits(abs(angle)%perDegree/perMinute, 2)
}
