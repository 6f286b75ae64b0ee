package ais

// Faults are what is wrong with a message that was decoded all the same.
type Faults struct {
	UnknownType, BadLength, BadPosition bool
}

// Faults checks the message against its type's table.
func (p *Payload) Faults() Faults {
	l := p.layout()
	_, _, state := p.place(l.position)
	if kind := p.Type(); kind == 22 || kind == 23 { // these give the corners of an area
		for i := range l.fields {
			if l.fields[i].kind == position {
				_, _, corner := p.place(&l.fields[i])
				state = max(state, corner)
			}
		}
	}
	return Faults{
		UnknownType: l == undefined,
		BadLength:   p.bits < l.minBits || p.bits > l.maxBits,
		BadPosition: state == placeOffGlobe,
	}
}

// Status gives the navigational status. It gives 15 too, which the JSON leaves out as
// "not defined", because a beacon uses 15 for a test.
func (p *Payload) Status() (status int, ok bool) {
	f := p.layout().status
	if f == nil || f.at+f.width > p.bits {
		return 0, false
	}
	return int(p.unsigned(f.at, f.width)), true
}

// Position gives the sender's position in degrees.
func (p *Payload) Position() (lat, lon float64, ok bool) {
	microLat, microLon, state := p.place(p.layout().position)
	return float64(microLat) / 1e6, float64(microLon) / 1e6, state == placeGood
}

// LostFix reports whether the sender says that its positioning system has stopped working.
func (p *Payload) LostFix() bool {
	second, ok := p.value(p.layout().second)
	return ok && second == secondLostFix
}

// Speed gives the speed over ground in knots.
func (p *Payload) Speed() (knots float64, ok bool) { return p.scaled(p.layout().speed) }

// Course gives the course over ground in degrees.
func (p *Payload) Course() (degrees float64, ok bool) { return p.scaled(p.layout().course) }

func (p *Payload) scaled(f *field) (float64, bool) {
	v, ok := p.value(f)
	if ok && f.kind == tenths {
		return float64(v) / 10, true
	}
	return float64(v), ok
}

// ShipType gives the sender's type of ship and cargo.
func (p *Payload) ShipType() (code int, ok bool) {
	if kind := p.Type(); kind != 5 && kind != 19 && kind != 24 { // type 23 has the field too, for the ships that it addresses
		return 0, false
	}
	v, ok := p.value(p.layout().shipType)
	return int(v), ok
}

// AppendName appends the name of the ship or aid, if the message has one.
func (p *Payload) AppendName(dst []byte) []byte { return p.appendOptional(dst, p.layout().name) }

// AppendCallsign appends the call sign, if the message has one.
func (p *Payload) AppendCallsign(dst []byte) []byte {
	return p.appendOptional(dst, p.layout().callsign)
}

// AppendSafetyText appends the text of a type 12 or 14 message.
func (p *Payload) AppendSafetyText(dst []byte) []byte { return p.appendOptional(dst, p.layout().text) }

func (p *Payload) appendOptional(dst []byte, f *field) []byte {
	if f == nil {
		return dst
	}
	return p.appendText(dst, f)
}
