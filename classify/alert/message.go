// Package alert decides which messages are signals, and gathers signals into
// incidents. It does no I/O and reads no clock: time is an argument.
package alert

import (
	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/ingest/dsc"
	"github.com/shorewatch/shorewatch/internal/base/jsonappend"
)

// Party is a station that a message names.
type Party struct {
	MMSI     classify.MMSI
	Identity classify.Identity
	Known    bool
}

func newParty(table *classify.Table, address dsc.Address) Party {
	if !address.Known {
		return Party{}
	}
	mmsi := classify.MMSI(address.MMSI)
	return Party{MMSI: mmsi, Identity: table.Lookup(mmsi), Known: true}
}

// isCoastNumber reports whether a number is two zeros and a MID, allocated or not.
func isCoastNumber(mmsi classify.MMSI) bool { return mmsi >= 2_000_000 && mmsi < 8_000_000 }

func (p Party) isCoast() bool { return p.Known && isCoastNumber(p.MMSI) }

// mayBeShip includes invalid identities, since a ship in trouble may well have one.
func (p Party) mayBeShip() bool {
	class := p.Identity.Class
	return !p.isCoast() && class != classify.CoastGroup && class != classify.AtoN && class != classify.SARAircraft
}

// Message is a message with its sender classified and its signal found.
type Message struct {
	*ingest.Message
	Sender Party
	// Casualty is set only in DSC distress traffic and man-overboard alerts.
	Casualty Party
	Signal   Signal
}

// Assess fills m from a decoded message, and adds to that message's warnings.
func (m *Message) Assess(decoded *ingest.Message, table *classify.Table) {
	m.Message = decoded
	if call := decoded.DSC; call != nil {
		m.Sender, m.Casualty = newParty(table, call.Sender), newParty(table, call.Casualty)
		m.Signal = m.dscSignal()
	} else {
		m.Sender, m.Casualty = newParty(table, dsc.Address{MMSI: decoded.AIS.MMSI(), Known: true}), Party{}
		m.Signal = m.aisSignal()
	}
	if m.Signal.Level == Cancel && decoded.Unconfirmed() {
		m.Signal.Level = Info
	}
	if !m.roleFits() {
		decoded.Warnings |= ingest.RoleMismatch
	}
}

// Flagged reports whether the message has a signal or an identity problem.
func (m *Message) Flagged() bool {
	return m.Signal.Level != None || m.Sender.Identity.Problem != classify.NoProblem || m.Casualty.Identity.Problem != classify.NoProblem
}

// Protocol gives "ais", "dsc" or "mob".
func (m *Message) Protocol() string {
	if m.MOB != nil {
		return "mob"
	}
	if m.DSC != nil {
		return "dsc"
	}
	return "ais"
}

// senderClasses gives the one class that may send a message type, where there is one.
var senderClasses = [64]classify.Class{4: classify.Coast, 9: classify.SARAircraft, 21: classify.AtoN, 28: classify.AtoN}

func (m *Message) roleFits() bool {
	class := m.Sender.Identity.Class
	if class.IsGroup() {
		return false
	}
	if m.DSC != nil || class == classify.Unknown {
		return true
	}
	kind := m.AIS.Type()
	if class.IsBeacon() {
		return isPositionReport(kind) || kind == safetyBroadcast
	}
	return senderClasses[kind] == classify.Unknown || senderClasses[kind] == class
}

// AppendJSON appends the message's record, without allocating.
func (m *Message) AppendJSON(dst []byte) []byte {
	dst = append(dst, '{')
	if !m.Time.IsZero() {
		dst = append(jsonappend.Time(append(dst, `"time":`...), m.Time), ',')
	}
	if m.Input != "" {
		dst = append(jsonappend.String(append(dst, `"input":`...), m.Input), ',')
	}
	if m.Station != "" {
		dst = append(jsonappend.String(append(dst, `"station":`...), m.Station), ',')
	}
	switch {
	case m.DSC == nil:
		dst = m.appendAIS(dst)
	case m.MOB != nil:
		dst = m.MOB.AppendFields(m.Sender.appendJSON(append(dst, `"protocol":"mob"`...), `,"mmsi":`, `,"identity":`))
	default:
		dst = m.Sender.appendJSON(append(dst, `"protocol":"dsc"`...), `,"mmsi":`, `,"identity":`)
		dst = m.Casualty.appendJSON(m.DSC.AppendFields(dst), `,"casualty":`, `,"casualty_identity":`)
	}
	if m.Signal.Level != None {
		dst = append(append(dst, `,"signal":{"kind":"`...), m.Signal.Kind.String()...)
		dst = append(append(append(dst, `","level":"`...), m.Signal.Level.String()...), `"}`...)
	}
	if m.Warnings != 0 {
		dst = append(dst, `,"warnings":[`...)
		for name := range m.Warnings.Names() {
			dst = append(jsonappend.String(dst, name), ',')
		}
		dst[len(dst)-1] = ']'
	}
	dst = append(dst, `,"nmea":[`...)
	for sentence := range m.Sentences() {
		dst = append(jsonappend.Bytes(dst, sentence), ',')
	}
	return append(dst[:len(dst)-1], ']', '}')
}

func (m *Message) appendAIS(dst []byte) []byte {
	dst = append(dst, `"protocol":"ais"`...)
	if m.Channel == 'A' || m.Channel == 'B' {
		dst = append(append(dst, `,"channel":"`...), m.Channel, '"')
	} else if m.Channel != 0 {
		dst = jsonappend.String(append(dst, `,"channel":`...), []byte{m.Channel})
	}
	if m.Own {
		dst = append(dst, `,"own":true`...)
	}
	dst = jsonappend.Uint(append(dst, `,"type":`...), uint32(m.AIS.Type()))
	dst = m.AIS.AppendFields(m.Sender.appendJSON(dst, `,"mmsi":`, `,"identity":`))
	if m.MotherShip != 0 {
		dst = jsonappend.Identity(append(dst, `,"mothership_mmsi":`...), m.MotherShip)
	}
	return dst
}

func (p *Party) appendJSON(dst []byte, mmsiKey, identityKey string) []byte {
	if !p.Known {
		return dst
	}
	dst = jsonappend.Identity(append(dst, mmsiKey...), uint32(p.MMSI))
	return p.Identity.AppendJSON(append(dst, identityKey...))
}
