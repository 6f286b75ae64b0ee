package lookup

import (
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

var ships = testkit.Must(register.Parse("name,call sign,mmsi\n\"Me, Myself\",MZZA2,232999001\nMary Rose,,232999002\nSea Tern,,232999003\n", register.Options{}))

func TestSplit(t *testing.T) {
	for pasted, want := range map[string]string{
		"232001234,232001235;232001236\t232001237":      "232001234|232001235|232001236|232001237",
		"MMSI: 232001234, mmsi=232001235 MMSI232001236": "232001234|232001235|232001236",
		"MMSI No. 232 001 234.":                         "232 001 234",
		"232 001 234 232 001 235":                       "232 001 234|232 001 235",
		"232,001,234":                                   "232 001 234",
		"MMSI:\n232\n001\n234":                          "232 001 234",
		"232001234 and 232001235 / 2320001":             "232001234|232001235|2320001",
		"[\"232001234\", '232001235']":                  "232001234|232001235",
		"1. 232001234\n2) 232001235\n- 232001236":       "232001234|232001235|232001236",
		"# heard today\n\nMMSI\n232001234":              "232001234",
		"Sea Tern (MMSI 232999003, Call sign: MZZB3)":   "Sea Tern|232999003|MZZB3",
		"MZZB3 LAXY2":                                   "MZZB3|LAXY2",
		"Hex ID: 1D0E4 E9142 FFBFF":                     "1D0E4 E9142 FFBFF",
		"IMO 9134270, Rock and Roll":                    "IMO 9134270|Rock and Roll",
		"me, myself":                                    "me, myself",
	} {
		if got := strings.Join(Split(strings.Split(pasted, "\n"), ships), "|"); got != want {
			t.Errorf("%q: got %q, want %q", pasted, got, want)
		}
	}
}

func TestHints(t *testing.T) {
	for typed, want := range map[string]string{
		"23200123": "a digit may be missing", "23299003": "232999003 (Sea Tern)", "9700112": "digits may be missing",
		"2320012345": "a digit too many", "1D0E4E9142FFBF": "has 14 characters",
		"023200123": "", "2320001": "", "2320012340": "", "1073741823": "",
	} {
		if got := Explain(typed, false, classify.Builtin(), ships).Hint; !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", typed, got, want)
		}
	}
}

func TestPartOfAName(t *testing.T) {
	for typed, want := range map[string]string{"myself": "register Me, Myself", "mary": "call_sign register Mary Rose", "MMSI: 232999003": "mmsi Sea Tern"} {
		result := Explain(typed, false, classify.Builtin(), ships)
		var got []string
		for _, reading := range result.Readings {
			got = append(got, reading.Kind)
		}
		for _, ship := range result.Ships {
			got = append(got, ship.Name)
		}
		if strings.Join(got, " ") != want || result.HasProblem() {
			t.Errorf("%s: got %q, want %q", typed, got, want)
		}
	}
}

// FuzzPasted holds that no line, however broken, costs the identity on the next.
func FuzzPasted(f *testing.F) {
	for _, seed := range []string{"MMSI: 232 001 234, x", "imo", "1. (“23299003”)", "1D0E4 E9142 FFBFF"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		ids := Split([]string{line, "257314159"}, ships)
		if ids[len(ids)-1] != "257314159" {
			t.Errorf("got %q", ids)
		}
		for _, id := range ids {
			if result := Explain(id, false, classify.Builtin(), ships); len(result.Readings)+len(result.Ships) == 0 && result.Error == "" {
				t.Errorf("nothing is said of %q", id)
			}
		}
	})
}
