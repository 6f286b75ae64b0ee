//go:build linux

package command_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// sendSMS runs the manual's own script, with the real gammu. before is put ahead of it.
func sendSMS(t *testing.T, before, gammurc, line string) error {
	testkit.Program(t, "gammu")
	script := strings.Replace(recipe(t, "gammu"), "/etc/shorewatch/gammurc", testkit.Write(t, t.TempDir(), "gammurc", gammurc), 1)
	return send(t.Context(), t, before+script, "+447700900123", paging.Page{Loudness: paging.Loud, Lines: []string{line}})
}

func TestTheSMSRecipeSendsTheWholeLine(t *testing.T) {
	printed := filepath.Join(t.TempDir(), "printed")
	gammurc := fmt.Sprintf("[gammu]\nmodel = dummy\nconnection = none\ndevice = %s\n", t.TempDir())
	const line = "DISTRESS: man overboard beacon, 972011234, at 50°30.45'N 001°15.45'W, heard 18 Dec 02:10 UTC."
	testkit.Check(t, sendSMS(t, "exec >"+printed+"\n", gammurc, line))
	if got := string(testkit.Must(os.ReadFile(printed))); strings.Count(got, "/2") != 2 || strings.Count(got, "OK") != 2 {
		t.Errorf("the line needs two messages, and gammu printed: %s", got)
	}
}

func TestAMissingModemIsNamed(t *testing.T) {
	err := sendSMS(t, "", fmt.Sprintf("[gammu]\ndevice = %s/modem\nconnection = at\n", t.TempDir()), "DISTRESS")
	if err == nil || !strings.Contains(err.Error(), "Error opening device") {
		t.Error(err)
	}
}
