package serial_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/testkit/inputtest"
)

func TestSerialErrorsNameTheFix(t *testing.T) {
	for device, want := range map[string]string{t.TempDir() + "/ttyUSB9": "no such device", "/dev/null": "not a serial port"} {
		in := inputtest.Run(t, ingest.Serial{Device: device, Baud: 4800})
		in.Await(want, inputtest.DownWith(want))
	}
}
