package audio

import (
	"cmp"
	"net/netip"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/ingest/audio/internal/modem"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// minLiveRate has room for the tones of every band. A recording is taken as it is, and may be slower.
const minLiveRate = 8000

// Type is the input type "audio".
var Type = inputtype.Type{Name: "audio", NewSettings: func() inputtype.Settings { return new(config) }}

var bands = map[string]modem.Bands{"vhf": modem.VHF, "hf": modem.HF}

type config struct {
	Command []string       `yaml:"command"`
	Address string         `yaml:"address"`
	Allow   []netip.Prefix `yaml:"allow"`
	Rate    int            `yaml:"rate"`
	Band    string         `yaml:"band"`
	Squelch bool           `yaml:"squelch"`
}

func (s *config) Check(c *settings.Checker) {
	switch {
	case len(s.Command) > 0 && s.Address != "":
		c.Wrong(&s.Address, "an audio input takes a command or an address, not both")
	case len(s.Command) > 0:
		s.checkCommand(c)
	case s.Address != "":
		c.ListenAddress(&s.Address, "address")
	default:
		c.Wrong(&s.Command, "an audio input needs a command, such as [rtl_fm, -f, 156.525M, -s, 24000], or an address to listen on")
	}
	// There is no default: at a wrong rate the input would hear nothing.
	if s.Rate < minLiveRate || s.Rate > modem.MaxRate {
		c.Wrong(&s.Rate, "an audio input needs rate, the samples a second that it is given, from %d to %d: "+
			"24000 for rtl_fm -s 24000, and 48000 for gqrx", minLiveRate, modem.MaxRate)
	}
	s.Band = cmp.Or(s.Band, "vhf")
	c.Choice(&s.Band, "band", "vhf", "hf")
}

func (s *config) checkCommand(c *settings.Checker) {
	c.Program(&s.Command, "rtl_fm")
	if len(s.Allow) > 0 {
		c.Wrong(&s.Allow, "allow is for an address, not for a command")
	}
}

func (s *config) Traits() inputtype.Traits {
	return inputtype.Traits{
		Uses:      []settings.Use{{How: settings.Listens, Network: "udp", What: s.Address, Field: &s.Address}},
		LongRange: s.Band == "hf",
	}
}

var _ settings.Advisor = (*config)(nil)

func (s *config) Notices() []string { return settings.ProgramNotices(s.Command) }

func (s *config) NewSource(inputtype.Env) (ingest.Source, error) {
	source := &source{rate: s.Rate, band: bands[s.Band], squelch: s.Squelch, meter: meter{rate: s.Rate}}
	if len(s.Command) > 0 {
		source.open = func() (feed, error) { return startCommand(s.Command) }
	} else {
		source.open = func() (feed, error) { return openSocket(s.Address, s.Allow) }
	}
	return source, nil
}
