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
if [ -e broken ]; then echo 'the modem does not answer' >&2; exit 1; fi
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
		broken := testkit.Write(t, folder, "broken", "")
		if health == Up {
			testkit.Check(t, os.Remove(broken))
		}
	}
	s.read = func() (pages []Page) {
		for _, path := range testkit.Must(filepath.Glob(filepath.Join(folder, "page-*"))) {
			fields := map[string]string{}
			for variable := range strings.SplitSeq(string(testkit.Must(os.ReadFile(path))), "\x00") {
				name, value, _ := strings.Cut(variable, "=")
				if strings.HasPrefix(name, "SHOREWATCH_") || name == "input" {
					fields[name] = value
				}
			}
			pages = append(pages, Page{Text: fields["SHOREWATCH_TEXT"], Loudness: fields["SHOREWATCH_LOUDNESS"], Fields: fields})
		}
		return pages
	}
	return s
}
