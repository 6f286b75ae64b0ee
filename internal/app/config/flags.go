package config

import (
	"slices"
	"strconv"
	"time"

	"github.com/shorewatch/shorewatch/ingest/serial"
	"github.com/shorewatch/shorewatch/ingest/tcp"
	"github.com/shorewatch/shorewatch/ingest/udp"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// Flags are what the command line adds to the file, or sets instead of it.
type Flags struct {
	UDP, Serial, TCP []string
	Listen, DataDir  string
	// SilentAfter, if not nil, is the silent_after of each input that has none.
	SilentAfter *time.Duration
}

func (f Flags) inputs() []Input {
	return slices.Concat(inputsOfFlag(udp.Type, f.UDP), inputsOfFlag(tcp.Type, f.TCP), inputsOfFlag(serial.Type, f.Serial))
}

// inputsOfFlag names the inputs after their type: udp, udp2 and so on.
func inputsOfFlag(inputType inputtype.Type, values []string) (inputs []Input) {
	for i, value := range values {
		common := inputtype.Common{Name: inputType.Name, Type: inputType.Name}
		if i > 0 {
			common.Name += strconv.Itoa(i + 1)
		}
		inputs = append(inputs, Input{Common: common, Settings: inputType.FromFlag(value)})
	}
	return inputs
}
