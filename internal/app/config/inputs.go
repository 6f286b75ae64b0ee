package config

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// Input is one entry of inputs.
type Input struct {
	inputtype.Common
	// Settings holds the keys of its type. It is nil only in a file that is refused.
	Settings inputtype.Settings
	// LearnsSilence is set if its limit on silence is to be learned, because silent_after is not given.
	LearnsSilence bool
	// LeftOut is set if a copy does without it. It stays listed, and is down, so that its casualties do not expire unheard.
	LeftOut bool
}

var _, _ settings.Typed = (*Input)(nil), (*Sink)(nil)

// KeysFor implements [settings.Typed].
func (in *Input) KeysFor(typeName string) (structs []any, known bool) {
	at := slices.IndexFunc(inputTypes, func(t inputtype.Type) bool { return t.Name == typeName })
	if at < 0 {
		return []any{&in.Common}, false
	}
	in.Settings = inputTypes[at].NewSettings()
	return []any{&in.Common, in.Settings}, true
}

// Traits leaves out the uses whose keys are not set. An input of an unknown type has none.
func (in *Input) Traits() inputtype.Traits {
	if in.Settings == nil {
		return inputtype.Traits{}
	}
	traits := in.Settings.Traits()
	traits.Uses = withoutUnset(traits.Uses)
	return traits
}

// IsHub reports whether the input reads what other stations have published.
func (in *Input) IsHub() bool { return in.Traits().Hub != nil }

// IsHub reports whether any input reads what other stations have published.
func (config *Config) IsHub() bool {
	return slices.ContainsFunc(config.Inputs, func(in Input) bool { return in.IsHub() })
}

// IsLongRange reports whether the input hears calls from beyond VHF range.
func (in *Input) IsLongRange() bool { return in.LongRange || in.Traits().LongRange }

// Uses gives the devices and addresses that the input takes.
func (in *Input) Uses() []settings.Use { return in.Traits().Uses }

// Receiver tells what the input listens to. It stays the same when the input is renamed.
func (in *Input) Receiver() string {
	if receiver := in.Traits().Receiver; receiver != "" {
		return in.Type + " " + receiver
	}
	if uses := in.Uses(); len(uses) > 0 {
		return strings.TrimSpace(in.Type + " " + uses[0].What + " " + uses[0].Interface)
	}
	return in.Type + " " + in.Name
}

func (in *Input) checkSilence(c *settings.Checker, flags Flags) {
	isGiven := c.Given(&in.SilentAfter)
	if !isGiven && flags.SilentAfter != nil {
		in.SilentAfter, isGiven = *flags.SilentAfter, true
	}
	if in.SilentAfter > 0 && in.SilentAfter < time.Second {
		c.Wrong(&in.SilentAfter, "silent_after must be 1s or more")
	}
	// A hub's stations each watch their own antennas, and may send only their signals.
	in.LearnsSilence = !isGiven && !in.IsHub()
}

func (in *Input) check(c *settings.Checker, flags Flags, earlier []*Input) {
	c.Enter(in)
	var typeNames []string
	for _, t := range inputTypes {
		typeNames = append(typeNames, t.Name)
	}
	if !c.Choice(&in.Type, "an input's type", typeNames...) {
		return
	}
	in.Name = cmp.Or(in.Name, in.Type)
	c.Name(&in.Name, "name")
	in.checkSilence(c, flags)
	in.Settings.Check(c)
	for _, other := range earlier {
		const samePort = "inputs %s and %s read the same port: keep one"
		switch {
		case other.Name == in.Name:
			c.Wrong(&in.Name, "two inputs are named %s: give each its own name", in.Name)
		case anyPair(in.Uses(), other.Uses(), nameSamePort):
			c.Wrong(in, samePort, other.Name, in.Name)
		case anyPair(in.Uses(), other.Uses(), readSamePort):
			c.Doubt(in, samePort, other.Name, in.Name)
		}
	}
}

// checkInputs checks the file's inputs, and adds those of the flags.
func (config *Config) checkInputs(c *settings.Checker, flags Flags) {
	var checked []*Input
	for i := range config.Inputs {
		in := &config.Inputs[i]
		in.LeftOut = !config.isUsable(c, "input "+cmp.Or(in.Name, in.Type), func() { in.check(c, flags, checked) })
		checked = append(checked, in)
	}
	extra := flags.inputs()
	if len(config.Inputs)+len(extra) == 0 {
		extra = Flags{UDP: []string{DefaultUDP}}.inputs()
	}
	for i := range extra {
		in := &extra[i]
		if slices.ContainsFunc(checked, func(other *Input) bool { return other.Name == in.Name }) {
			in.Name += "-flag"
		}
		in.check(c, flags, checked)
		checked = append(checked, in)
	}
	config.Inputs = append(config.Inputs, extra...)
}
