package alert

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert/internal/words"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/ingest/dsc"
	"github.com/shorewatch/shorewatch/ingest/mob"
)

// Signal is what one message says about a distress. Its level is None if it says nothing.
type Signal struct {
	Kind  Kind
	Level Level
}

// AIS message types.
const (
	safetyAddressed = 12
	safetyBroadcast = 14
	classBReport    = 18
	classBExtended  = 19
	longRangeReport = 27
)

// Navigational statuses, as beacons use them.
const (
	statusActive = 14
	statusTest   = 15
)

func isSafetyText(messageType int) bool {
	return messageType == safetyAddressed || messageType == safetyBroadcast
}

func isPositionReport(messageType int) bool { return messageType >= 1 && messageType <= 3 }

func kindOf(class classify.Class, otherwise Kind) Kind {
	switch class {
	case classify.SART:
		return KindSART
	case classify.MOB:
		return KindMOB
	case classify.EPIRB:
		return KindEPIRB
	default:
		return otherwise
	}
}

func (m *Message) aisSignal() Signal {
	if class := m.Sender.Identity.Class; class.IsBeacon() {
		return Signal{Kind: kindOf(class, KindText), Level: m.beaconLevel()}
	}
	if status, _ := m.AIS.Status(); status == statusActive {
		m.Warnings |= ingest.BeaconStatus
	}
	if isSafetyText(m.AIS.Type()) && m.textCallsForHelp() {
		return Signal{Kind: KindText, Level: Suspect}
	}
	return Signal{}
}

func (m *Message) textCallsForHelp() bool {
	var buffer [words.LongestText]byte
	return words.CallsForHelp(m.AIS.AppendSafetyText(buffer[:0]), m.Sender.mayBeShip())
}

func (m *Message) beaconLevel() Level {
	messageType := m.AIS.Type()
	status, _ := m.AIS.Status()
	switch {
	case isPositionReport(messageType) && status == statusActive:
		return Distress
	case isPositionReport(messageType) && status == statusTest:
		return Test
	case isPositionReport(messageType), messageType == classBReport, messageType == classBExtended:
		return Suspect
	case messageType == safetyBroadcast:
		return m.beaconText().level
	case messageType == safetyAddressed && m.beaconText().level == Distress:
		return Distress
	}
	return None // no beacon sends this type, so it is a corrupt frame that passed its checksum
}

// beaconText is what a beacon's text says.
type beaconText struct {
	level Level
	// mpp is the three characters that tell a device from others under its number.
	mpp, hexID string
}

var beaconLevels = [...]Level{words.Unclear: Suspect, words.Active: Distress, words.Testing: Test, words.Off: Cancel}

func (m *Message) beaconText() beaconText {
	text := m.AIS.AppendSafetyText(nil)
	if hex := strings.TrimSpace(string(text)); m.Sender.Identity.Class == classify.EPIRB && classify.IsHexID(hex) {
		return beaconText{level: Info, hexID: hex}
	}
	state, next := words.BeaconState(text)
	said := beaconText{level: beaconLevels[state]}
	if classify.IsMPP(next) {
		said.mpp = next
	}
	return said
}

func (m *Message) dscSignal() Signal {
	if m.MOB != nil {
		return Signal{Kind: KindMOB, Level: m.overboardLevel()}
	}
	return Signal{Kind: kindOf(m.Subject().Identity.Class, KindDSC), Level: m.dscLevel()}
}

func (m *Message) dscLevel() Level {
	call := m.DSC
	switch {
	case call.Kind.HasCasualty() && m.Warnings&ingest.BadChecksum != 0:
		return Suspect
	case call.Kind == dsc.Cancel:
		return Cancel
	case call.Kind.HasCasualty():
		return Distress
	case call.Kind == dsc.Test:
		return Test
	case call.Kind == dsc.Other && call.Category == "distress", m.isShipsUrgencyCall():
		return Suspect
	}
	return None
}

// isShipsUrgencyCall leaves out coast stations, which announce their broadcasts this way many times a day.
func (m *Message) isShipsUrgencyCall() bool {
	call := m.DSC
	if call.Category != "urgency" || call.Format != "all_ships" {
		return false
	}
	return (call.Kind == dsc.Other || call.Kind == dsc.PositionReport) && !call.IsReply() && m.Sender.mayBeShip()
}

// Subject gives the station that the message's signal is about. A relaying
// station is never taken for the casualty.
func (m *Message) Subject() Party {
	if m.DSC == nil || m.MOB != nil || m.DSC.Kind == dsc.Test || m.isShipsUrgencyCall() {
		return m.Sender
	}
	return m.Casualty
}

func (m *Message) overboardLevel() Level {
	switch status := m.MOB.Status; {
	case status.IsAlert() && m.Warnings&ingest.BadChecksum == 0:
		return Distress
	case status == mob.Test:
		return Test
	case status == mob.NotActive:
		return Cancel
	}
	return Suspect
}

// Level is how urgent a signal or an incident is. An incident is Test, Suspect or Distress.
type Level uint8

// The levels. From Test on they rise.
const (
	None Level = iota
	Info
	Cancel
	Test
	Suspect
	Distress
)

var levelNames = []string{"", "info", "cancel", "test", "suspect", "distress"}

func (l Level) String() string { return levelNames[l] }

// MarshalText implements [encoding.TextMarshaler].
func (l Level) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (l *Level) UnmarshalText(text []byte) error { return parseName(l, levelNames, text) }

// Levels is a set of levels.
type Levels uint8

// LevelsOf gives the set of its arguments.
func LevelsOf(levels ...Level) (set Levels) {
	for _, level := range levels {
		set |= 1 << level
	}
	return set
}

// Kind is what sent a signal: a beacon of some class, else the way it came.
type Kind uint8

// The kinds.
const (
	KindText Kind = iota
	KindDSC
	KindSART
	KindMOB
	KindEPIRB
)

var kindNames = []string{"text", "dsc", "sart", "mob", "epirb"}

func (k Kind) String() string { return kindNames[k] }

// MarshalText implements [encoding.TextMarshaler].
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *Kind) UnmarshalText(text []byte) error { return parseName(k, kindNames, text) }

func parseName[T ~uint8](value *T, names []string, text []byte) error {
	at := slices.Index(names, string(text))
	if at < 0 {
		return fmt.Errorf("%q is not one of %s", text, strings.TrimPrefix(strings.Join(names, ", "), ", "))
	}
	*value = T(at)
	return nil
}
