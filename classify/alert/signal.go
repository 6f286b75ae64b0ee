package alert

import (
	"bytes"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/ingest/dsc"
)

// Signal is what one message says about a distress. Its level is None if it says nothing.
type Signal struct {
	Kind  Kind
	Level Level
}

const (
	safetyAddressed, safetyBroadcast = 12, 14
	classBReport, classBExtended     = 18, 19
	statusActive, statusTest         = 14, 15
	longestText                      = 200
)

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
		return Signal{kindOf(class, KindText), m.beaconLevel()}
	}
	if status, _ := m.AIS.Status(); status == statusActive {
		m.Warnings |= ingest.BeaconStatus
	}
	if kind := m.AIS.Type(); kind == safetyAddressed || kind == safetyBroadcast {
		var buffer [longestText]byte
		if callsForHelp(m.AIS.AppendSafetyText(buffer[:0])) {
			return Signal{KindText, Suspect}
		}
	}
	return Signal{}
}

func (m *Message) beaconLevel() Level {
	kind := m.AIS.Type()
	switch status, _ := m.AIS.Status(); {
	case isPositionReport(kind) && status == statusActive:
		return Distress
	case isPositionReport(kind) && status == statusTest:
		return Test
	case isPositionReport(kind), kind == classBReport, kind == classBExtended:
		return Suspect
	case kind == safetyBroadcast:
		return m.beaconText().level
	}
	return None // corrupt frames do pass the checksum
}

// beaconText is what a beacon's type 14 text says.
type beaconText struct {
	level      Level
	mpp, hexID string
}

var stateWords = map[string]Level{"ACTIVE": Distress, "TEST": Test, "OFF": Cancel, "CANCEL": Cancel}

// beaconText reads the words by position, since MPP could spell OFF.
func (m *Message) beaconText() beaconText {
	text := m.AIS.AppendSafetyText(nil)
	if hex := strings.TrimSpace(string(text)); m.Sender.Identity.Class == classify.EPIRB && classify.IsHexID(hex) {
		return beaconText{level: Info, hexID: hex}
	}
	word, rest := nextWord(text)
	if isDeviceWord(word) {
		word, rest = nextWord(rest)
	}
	mpp, _ := nextWord(rest)
	for state, level := range stateWords {
		// A wrong fill count cuts the text's last letter.
		if string(word) == state || len(rest) == 0 && string(word) == state[:len(state)-1] {
			if !classify.IsMPP(string(mpp)) {
				mpp = nil
			}
			return beaconText{level: level, mpp: string(mpp)}
		}
	}
	return beaconText{level: Suspect}
}

func isDeviceWord(word []byte) bool {
	return string(word) == "SART" || string(word) == "MOB" || string(word) == "EPIRB"
}

func nextWord(text []byte) (word, rest []byte) {
	inWord := func(r rune) bool { return r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' }
	between := func(r rune) bool { return !inWord(r) }
	text = bytes.TrimLeftFunc(text, between)
	if end := bytes.IndexFunc(text, between); end >= 0 {
		return text[:end], text[end:]
	}
	return text, nil
}

func callsForHelp(text []byte) bool {
	var device, active bool
	for word, rest := nextWord(text); len(word) > 0; word, rest = nextWord(rest) {
		if string(word) == "MAYDAY" || string(word) == "SOS" {
			return true
		}
		active = active || string(word) == "ACTIVE" || device && len(rest) == 0 && string(word) == "ACTIV"
		device = device || isDeviceWord(word)
	}
	return device && active
}

func (m *Message) dscSignal() Signal {
	level := None
	switch call := m.DSC; {
	case call.Kind.HasCasualty() && m.Warnings&ingest.BadChecksum != 0:
		level = Suspect
	case call.Kind == dsc.Cancel:
		level = Cancel
	case call.Kind.HasCasualty():
		level = Distress
	case call.Kind == dsc.Test:
		level = Test
	case call.Kind == dsc.Other && call.Category == "distress":
		level = Suspect
	}
	return Signal{kindOf(m.Subject().Identity.Class, KindDSC), level}
}

// Subject gives the station that the message's signal is about. A relaying
// station is never taken for the casualty.
func (m *Message) Subject() Party {
	if m.DSC == nil || m.DSC.Kind == dsc.Test {
		return m.Sender
	}
	return m.Casualty
}
