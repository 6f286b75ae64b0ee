package command

import (
	"os/exec"
	"path/filepath"

	"github.com/shorewatch/shorewatch/internal/sinktype"
)

var setup = sinktype.Setup{
	Label: "A program of your own, for a siren or an SMS modem. It takes no answer",
	Rank:  5,
	Keys: []sinktype.SetupKey{{
		Name: "command", FlagHelp: "A program to run for each page, as for a siren.", Placeholder: "PROGRAM",
		Question: "The program to run for each page", Hint: "Such as /usr/local/bin/siren.", List: withWholePath,
	}},
}

// withWholePath is needed because the daemon has another folder and another PATH than the user's shell.
func withWholePath(program string) []string {
	if found, err := exec.LookPath(program); err == nil {
		program, _ = filepath.Abs(found) // it fails only without a working folder, and the check then refuses it
	}
	return []string{program}
}
