package pagetest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

// script keeps its environment and its input in one file for each run. It cannot hang, since fake time would stand still.
const script = `cd "$1" || exit
if [ -e "fails-$SHOREWATCH_LOUDNESS" ]; then echo 'the modem does not answer' >&2; exit 1; fi
{ env -0; printf 'input='; cat; } > next
set -- page-*
[ -e "$1" ] || shift
mv next page-$((100000 + $#))
`

// NewCommand gives a shell script that records how it is run. [Page.Fields] has its environment, and its input as "input".
func NewCommand(t testing.TB) *Service {
	s, folder := newService(t), t.TempDir()
	s.Keys = fmt.Sprintf("type: command, command: [%q, %q, %q, argumentSECRET]", testkit.Program(t, "sh"), testkit.Write(t, folder, "page.sh", script), folder)
	s.Secrets = []string{"argumentSECRET"}
	s.setHealth = func(health Health) {
		for _, loudness := range []string{"loud", "warning", "quiet"} {
			mark := testkit.Write(t, folder, "fails-"+loudness, "")
			if health == Up || (health == FailingLoudPages && loudness != "loud") {
				testkit.Check(t, os.Remove(mark))
			}
		}
	}
	s.fetch = func() {
		for {
			run, err := os.ReadFile(filepath.Join(folder, fmt.Sprint("page-", 100000+len(s.pages))))
			if err != nil {
				return
			}
			s.add(commandPage(string(run)))
		}
	}
	return s
}

func commandPage(run string) Page {
	fields := map[string]string{}
	for variable := range strings.SplitSeq(run, "\x00") {
		name, value, _ := strings.Cut(variable, "=")
		if strings.HasPrefix(name, "SHOREWATCH_") || name == "input" {
			fields[name] = value
		}
	}
	return Page{Text: fields["SHOREWATCH_TEXT"], Loudness: fields["SHOREWATCH_LOUDNESS"], Fields: fields}
}
