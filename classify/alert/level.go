package alert

import (
	"fmt"
	"slices"
	"strings"
)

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
