package setup

import (
	"fmt"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

// plugIn installs stand-ins for both programs, and gives their folder.
func plugIn(t *testing.T, serials string) string {
	script := "#!/bin/sh\necho 'Found some device(s):' >&2\n"
	for i, serial := range strings.Fields(serials) {
		script += fmt.Sprintf("echo '%d: Realtek, RTL2838UHIDIR, SN: %s' >&2\n", i, serial)
	}
	folder := t.TempDir()
	for _, program := range []string{aisCatcher, rtlFM} {
		testkit.WriteProgram(t, folder, program, script)
	}
	t.Setenv("PATH", folder)
	return folder
}

func TestEachProgramGetsAStickOfItsOwn(t *testing.T) {
	const both = "--ais-catcher --audio "
	for _, c := range []struct{ serials, flags, want string }{
		{"00000001", "--ais-catcher", "[AIS-catcher -d 00000001 -X off -n]"},
		{"", "--audio", "[rtl_fm -p 0 -M fm"},
		{"00000001 00000002", both + "--dsc-stick=00000002 --dsc-ppm=-23 --ais-ppm=4", "[AIS-catcher -d 00000001 -p 4 -X off -n][rtl_fm -d 00000002 -p -23 -M fm"},
		{"A B", both + "--ais-stick=B", "[AIS-catcher -d B -X off -n][rtl_fm -d A -p 0"},
		{"A", both, "each need a stick of their own"},
		{"A B", both, "say which stick is for channel 70 with --dsc-stick"},
		{"", both, "say which stick"},
		{"A B", both + "--ais-stick=A --dsc-stick=A", "cannot do two jobs"},
		{"A A", both + "--dsc-stick=A", "rtl_eeprom"},
		{"00000001 00000002", both + "--dsc-stick=00000001", "for a place in its list"},
		{"A", "--audio --dsc-stick=C", "no stick has the serial number C"},
		{"A", "--audio --dsc-ppm=1.5", "whole number"},
	} {
		folder := plugIn(t, c.serials)
		o := write(t, append(strings.Fields(c.flags), pushover...)...)
		got := fmt.Sprint(o.err)
		for _, input := range o.Inputs {
			got += strings.ReplaceAll(fmt.Sprint(input["command"]), folder+"/", "")
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("with the sticks %q, %s gave %s", c.serials, c.flags, got)
		}
	}
}

func TestAStickThatTheFileUsesIsNotGivenAway(t *testing.T) {
	plugIn(t, "A B")
	o := write(t, append([]string{"--ais-catcher", "--ais-stick=A"}, pushover...)...)
	testkit.Check(t, o.err)
	s := newRun(t, "--config", o.path, "--add", "--audio")
	testkit.Check(t, s.Write(t.Context()))
	if added := s.file.items(inputsKey)[2]; optionOf(added.Command, "-d") != "B" {
		t.Error(added.Command)
	}
}
