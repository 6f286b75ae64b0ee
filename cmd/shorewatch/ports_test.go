//go:build unix

package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestPortsPreferTheNameByID(t *testing.T) {
	dev := testkit.Must(filepath.EvalSymlinks(t.TempDir()))
	usb0, usb1, onboard := testkit.Write(t, dev, "ttyUSB0", ""), testkit.Write(t, dev, "ttyUSB1", ""), testkit.Write(t, dev, "ttyAMA0", "")
	for link, device := range map[string]string{"by-id/receiver": "ttyUSB0", "by-path/socket0": "ttyUSB0", "by-path/socket1": "ttyUSB1"} {
		testkit.Check(t, os.MkdirAll(filepath.Dir(dev+"/serial/"+link), 0o700))
		testkit.Check(t, os.Symlink("../../"+device, dev+"/serial/"+link))
	}
	want := table{{usb0, dev + "/serial/by-id/receiver"}, {usb1, dev + "/serial/by-path/socket1"}, {onboard, onboard}}
	if diff := cmp.Diff(want, portRows([]string{usb0, usb1, onboard}, dev+"/serial")[1:]); diff != "" {
		t.Error(diff)
	}
}
