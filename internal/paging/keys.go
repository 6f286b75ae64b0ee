package paging

import (
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/settings"
)

const defaultRepeat = 5 * time.Minute

// Keys are the settings of every sink that pages, for a type's settings to embed.
type Keys struct {
	After  time.Duration  `yaml:"after"`
	Repeat *time.Duration `yaml:"repeat"`
	Faults *bool          `yaml:"faults"`

	console string
}

// CheckPaging takes the console's address for other machines, which may be "".
func (k *Keys) CheckPaging(c *settings.Checker, externalURL string) {
	k.console = strings.TrimSuffix(externalURL, "/")
	if repeat := k.repeat(); repeat > 0 && repeat < time.Second {
		c.Wrong(&k.Repeat, "repeat must be a second or more, such as 5m, or 0 for never")
	}
}

// HeldBackFor gives the key "after".
func (k *Keys) HeldBackFor() time.Duration { return k.After }

// SetsPaging reports whether any of the keys is set.
func (k *Keys) SetsPaging() bool { return k.After != 0 || k.Repeat != nil || k.Faults != nil }

func (k *Keys) repeat() time.Duration {
	if k.Repeat == nil {
		return defaultRepeat
	}
	return *k.Repeat
}

func (k *Keys) pagesFaults() bool { return k.Faults == nil || *k.Faults }
