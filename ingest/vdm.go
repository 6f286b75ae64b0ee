package ingest

import (
	"errors"

	"github.com/shorewatch/shorewatch/ingest/ais"
	"github.com/shorewatch/shorewatch/ingest/nmea"
)

// vdm is a VDM or VDO sentence's envelope.
type vdm struct {
	count, number     byte
	sequence, channel byte
	own               bool
}

func (s *Stream) decodeAIS(sentence *nmea.Sentence, own bool) {
	d := s.decoder
	var fields [6][]byte
	found := sentence.Fields(fields[:])
	v := vdm{count: digit(fields[0]), number: digit(fields[1]), own: own}
	if found < 5 || v.number < 1 || v.number > v.count {
		d.count(Malformed)
		return
	}
	for _, c := range fields[2] {
		v.sequence = v.sequence*10 + c
	}
	if len(fields[3]) == 1 {
		v.channel = fields[3][0]
	}
	from, payload, text := s.originOf(&sentence.Wrapper), fields[4], sentence.Text
	if v.count > 1 {
		whole := d.fragments.add(s, sentence, fragment{vdm: v, origin: from, payload: payload})
		if whole == nil {
			return
		}
		from, payload, text = whole.origin, whole.payload, whole.sentences
	}

	m := &d.message
	fill := int(digit(fields[5]))
	if fill > 5 {
		fill = 0
	}
	result := Decoded
	if err := m.AIS.Unarmor(payload, fill); errors.Is(err, ais.ErrTooShort) {
		result = TooShort
	} else if err != nil {
		result = Malformed
	}
	d.counts[result].Add(uint64(v.count))
	if result != Decoded {
		return
	}
	faults := m.AIS.Faults()
	from.warnings |= warnIf(faults.UnknownType, UnknownType) | warnIf(faults.BadLength, BadLength) | warnIf(faults.BadPosition, BadPosition)
	m.DSC = nil
	m.Channel = v.channel
	m.Own = own
	d.emit(from, text)
}

// digit reads a one-digit field. Anything else gives 0.
func digit(field []byte) byte {
	if len(field) != 1 || field[0] < '0' || field[0] > '9' {
		return 0
	}
	return field[0] - '0'
}
