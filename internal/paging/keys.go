package paging

import (
	"cmp"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/settings"
)

const defaultRepeat, defaultUpdates = 5 * time.Minute, 5 * time.Minute

// Keys are the settings of every sink that pages, for a type's settings to embed.
type Keys struct {
	After     time.Duration  `yaml:"after"`
	Repeat    *time.Duration `yaml:"repeat"`
	Updates   *time.Duration `yaml:"updates"`
	Faults    *bool          `yaml:"faults"`
	Elsewhere string         `yaml:"elsewhere"`
	Relays    string         `yaml:"relays"`

	console string
}

// CheckPaging takes the console's address for other machines, which may be "".
func (k *Keys) CheckPaging(c *settings.Checker, externalURL string) {
	k.console = strings.TrimSuffix(externalURL, "/")
	if repeat := k.RepeatEvery(); repeat > 0 && repeat < time.Second {
		c.Wrong(&k.Repeat, "repeat must be a second or more, such as 5m, or 0 for never")
	}
	if updates := k.updateEvery(); updates > 0 && updates < time.Second {
		c.Wrong(&k.Updates, "updates must be a second or more, such as 5m, or 0 for never")
	}
	if k.Elsewhere != "" {
		c.Choice(&k.Elsewhere, "elsewhere", "quiet", "warning", "none")
	}
	if k.Relays != "" {
		c.Choice(&k.Relays, "relays", "loud", "warning", "quiet")
	}
}

// PagingKeys gives the keys of the settings that embed them.
func (k *Keys) PagingKeys() *Keys { return k }

// loudnessNamed gives zero for "none".
var loudnessNamed = map[string]Loudness{"quiet": Quiet, "warning": Warning, "loud": Loud}

// ElsewhereLoudness gives how loudly an incident outside the sink's areas is mentioned, or zero for not at all.
func (k *Keys) ElsewhereLoudness() Loudness { return loudnessNamed[cmp.Or(k.Elsewhere, "quiet")] }

// RelayLoudness gives how loudly a distress is paged that is known only from the coast.
func (k *Keys) RelayLoudness() Loudness { return loudnessNamed[cmp.Or(k.Relays, "loud")] }

// Pages is true of every sink that has these keys, unless its settings say otherwise.
func (k *Keys) Pages() bool { return true }

// SetsPaging reports whether after, repeat or faults is set.
func (k *Keys) SetsPaging() bool { return k.After != 0 || k.Repeat != nil || k.Faults != nil }

// RepeatEvery gives how often an unanswered alarm is paged again, or zero for never.
func (k *Keys) RepeatEvery() time.Duration {
	if k.Repeat == nil {
		return defaultRepeat
	}
	return *k.Repeat
}

func (k *Keys) updateEvery() time.Duration {
	if k.Updates == nil {
		return defaultUpdates
	}
	return *k.Updates
}

func (k *Keys) pagesFaults() bool { return k.Faults == nil || *k.Faults }
