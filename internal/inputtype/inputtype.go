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

// Settings are one input's own keys. They may also be a [settings.User], a [settings.Advisor],
// a [Hub], a [Listener] or an [Identifier]. A reload keeps an input open if its settings are deeply equal.
type Settings interface {
	// Check applies the defaults, and tells c what is wrong.
	Check(c *settings.Checker)
	// NewSource does all that can fail, and opens nothing.
	NewSource(env Env) (ingest.Source, error)
}

// Hub is the settings of an input that reads what other stations have published.
// What it reads is never published again, and operators' actions go back the same way.
type Hub interface {
	Server() coast.Settings
}

// Listener is the settings of an input with a list of allowed senders, which a reload changes without closing it.
type Listener interface {
	// SplitAllow gives the list, and a copy of the settings without it.
	SplitAllow() (allow []netip.Prefix, rest Settings)
}

// Identifier is the settings of an input whose device or address alone does not tell its receiver from another.
type Identifier interface {
	Receiver() string
}

// Common holds the keys that every input has.
type Common struct {
	Name        string        `yaml:"name"`
	Type        string        `yaml:"type"`
	SilentAfter time.Duration `yaml:"silent_after"`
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
}
