// Package inputtype says what a type of input gives to the program, and gets from it.
package inputtype

import (
	"context"
	"net/netip"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/coast"
)

// Type is one value of an input's key "type".
type Type struct {
	Name string
	// NewSettings gives a pointer to an empty struct, whose yaml tags are the type's own keys.
	NewSettings func() Settings
	// FromFlag gives the settings for a value on the command line. It is nil for a type that has no flag.
	FromFlag func(value string) Settings
}

// Settings are one input's own keys. They may also be a [settings.Advisor].
// A reload keeps an input open if its settings are deeply equal.
type Settings interface {
	// Check applies the defaults, and tells c what is wrong.
	Check(c *settings.Checker)
	Traits() Traits
	// NewSource does all that can fail, and opens nothing.
	NewSource(env Env) (ingest.Source, error)
}

// Traits are what the program needs to know of an input. A type leaves out those that do not apply.
type Traits struct {
	// Uses are the devices and addresses that it takes.
	Uses []settings.Use
	// Receiver tells its receiver from another, where the device or the address alone does not.
	Receiver string
	// Allow lists the senders that it hears. A reload changes the list without closing the input,
	// and so compares WithoutAllow, a copy of the settings with no list.
	Allow        []netip.Prefix
	WithoutAllow Settings
	// LongRange is set if its own keys imply [Common.LongRange].
	LongRange bool
	// Hub is the server from which it reads what other stations have published.
	// What it reads is never published again, and operators' actions go back the same way.
	Hub *coast.Settings
}

// Common holds the keys that every input has.
type Common struct {
	Name        string        `yaml:"name"`
	Type        string        `yaml:"type"`
	SilentAfter time.Duration `yaml:"silent_after"`
	// LongRange is set for an MF/HF radio or a feed, which hears calls from any distance.
	LongRange bool `yaml:"long_range"`
}

// Env is what the running program offers to an input.
type Env struct {
	Station string
	Roster  *coast.Roster
	CatchUp *coast.CatchUp
	// Act takes what an operator did on another hub, and Show what one did at a station.
	Act, Show func(coast.Action)
	// Bookmark keeps a hub's place in the signal stream.
	Bookmark coast.SavedBookmark
	// Stored waits until every incident so far is on disk.
	Stored func(context.Context) error
	// HoldsIncidents reports whether the store has any, open or closed.
	HoldsIncidents func() bool
	// Dial is nil for the real network.
	Dial coast.Dialer
}
