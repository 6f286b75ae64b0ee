// Package ingest turns the bytes of serial ports, sockets and logs into AIS, DSC
// and man-overboard messages. An ordinary sentence costs no allocation, so a
// [Message] is valid only during the call that hands it over.
package ingest

import (
	"bytes"
	"iter"
	"time"

	"github.com/shorewatch/shorewatch/ingest/ais"
	"github.com/shorewatch/shorewatch/ingest/dsc"
	"github.com/shorewatch/shorewatch/ingest/mob"
	"github.com/shorewatch/shorewatch/ingest/n2k"
)

// Message is one AIS message, DSC call or man-overboard report.
type Message struct {
	// Time is the line's own time, else Arrived.
	Time time.Time
	// Arrived is zero in a log.
	Arrived time.Time
	Input   string
	Station string
	// NMEA holds the sentences without their wrappers, with LF between them.
	NMEA []byte
	// DSC is nil in an AIS message, and AIS is unset in a DSC call.
	DSC *dsc.Call
	AIS ais.Payload
	// MOB is nil except in a man-overboard report. DSC is then set too, to the
	// nearest DSC call, so that a program which knows only AIS and DSC still gets the alert.
	MOB *mob.Report
	// Channel is the AIS channel's letter or digit, or 0.
	Channel  byte
	Own      bool
	Warnings Warnings
	// MotherShip is one that NMEA 2000 named and the AIS message has no room for, or 0.
	MotherShip uint32

	// allNew is set when a DSC and its DSE came as one, so no earlier message had the DSC.
	allNew bool
}

// Sentences yields each of the message's sentences.
func (m *Message) Sentences() iter.Seq[[]byte] { return bytes.SplitSeq(m.NMEA, []byte("\n")) }

// Unsent gives the part of NMEA that no earlier message had: of an expanded call, only the DSE.
func (m *Message) Unsent() []byte {
	if m.DSC != nil && m.DSC.Expanded && !m.allNew {
		return m.NMEA[bytes.LastIndexByte(m.NMEA, '\n')+1:]
	}
	return m.NMEA
}

// Unconfirmed reports whether the message reads as a cancel, but came over
// NMEA 2000 in a form that no recording confirms. It must cancel nothing.
func (m *Message) Unconfirmed() bool {
	return len(m.NMEA) > 3 && string(m.NMEA[1:3]) == n2k.UnconfirmedTalker
}

// MoveTo makes a copy of a message outlive the call that handed it over, by
// moving what it borrows to the end of arena.
func (m *Message) MoveTo(arena []byte) []byte {
	start := len(arena)
	arena = append(arena, m.NMEA...)
	m.NMEA = arena[start:len(arena):len(arena)]
	if m.DSC != nil {
		m.DSC = new(*m.DSC)
	}
	return m.AIS.MoveTo(arena)
}

// Warnings is a set of doubts about a message that was decoded all the same.
type Warnings uint8

// The warnings. RoleMismatch and BeaconStatus need the sender's class, so a later stage sets them.
const (
	BadChecksum Warnings = 1 << iota
	BadTagChecksum
	BadLength
	BadPosition
	UnknownType
	RoleMismatch
	BeaconStatus
)

var warningNames = [...]string{
	"bad_checksum", "bad_tag_checksum", "bad_length", "bad_position", "unknown_type", "role_mismatch", "beacon_status",
}

// Names yields the name of each warning in the set.
func (w Warnings) Names() iter.Seq[string] {
	return func(yield func(string) bool) {
		for bit, name := range warningNames {
			if w&(1<<bit) != 0 && !yield(name) {
				return
			}
		}
	}
}

func warnIf(condition bool, w Warnings) Warnings {
	if condition {
		return w
	}
	return 0
}
