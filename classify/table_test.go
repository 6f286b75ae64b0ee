package classify

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

type plain struct {
	class, subclass, problem, mid, country, manufacturer, serial string
}

func flatten(id Identity) plain {
	p := plain{class: id.Class.String(), subclass: id.Subclass.String(), problem: id.Problem.String(), country: id.Country()}
	if mid, ok := id.MID(); ok {
		p.mid = fmt.Sprintf("%03d", mid)
	}
	p.manufacturer, p.serial = id.Beacon()
	return p
}

// The recommendation's forms as text: M is a digit of the MID, S picks the subclass, a dot is any digit.
var forms = []struct {
	pattern, class string
	subclasses     map[byte]string
}{
	{"009990000", "coast_group", map[byte]string{0: "all"}},
	{"00MMM0000", "coast_group", map[byte]string{0: "administration"}},
	{"00MMMS...", "coast", map[byte]string{'1': "coast_radio", '2': "port", '3': "pilot", '4': "repeater", '5': "base_station"}},
	{"0MMM.....", "ship_group", nil},
	{"111MMM000", "sar_aircraft_group", nil},
	{"111MMMS..", "sar_aircraft", map[byte]string{'1': "fixed_wing", '5': "helicopter"}},
	{"8MMM.....", "handheld", nil},
	{"970......", "sart", nil},
	{"972......", "mob", nil},
	{"974......", "epirb", nil},
	{"979......", "amrd", nil},
	{"98MMM....", "craft", nil},
	{"99MMMS...", "aton", map[byte]string{'1': "physical", '6': "virtual", '8': "mobile"}},
	{"MMM......", "ship", nil},
}

func slowLookup(digits string, countries map[string]string) plain {
	if strings.Count(digits, digits[:1]) == 9 || digits == "123456789" || digits == "987654321" || digits == "001193046" {
		return plain{class: "unknown", problem: "placeholder"}
	}
next:
	for _, form := range forms {
		if form.class == "ship" && (digits[0] < '2' || digits[0] > '7') {
			continue
		}
		for i := range 9 {
			if c := form.pattern[i]; c >= '0' && c <= '9' && c != digits[i] {
				continue next
			}
		}
		p := plain{class: form.class, subclass: form.subclasses[0]}
		if at := strings.IndexByte(form.pattern, 'S'); at >= 0 {
			p.subclass = form.subclasses[digits[at]]
		}
		if at := strings.Index(form.pattern, "MMM"); at >= 0 {
			p.mid = digits[at : at+3]
			if p.country = countries[p.mid]; p.country == "" {
				return plain{class: "unknown", problem: "unallocated_mid", mid: p.mid}
			}
		}
		if p.class == "sart" || p.class == "mob" || p.class == "epirb" {
			if p.manufacturer, p.serial = digits[3:5], digits[5:]; p.manufacturer == "00" {
				p.subclass = "test"
			}
		}
		return p
	}
	return plain{class: "unknown", problem: "no_format"}
}

func TestEverySixDigitPrefixAgreesWithTheSlowTwin(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(builtinMIDs)).ReadAll()
	if err != nil || len(rows) != 1+292 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	countries := map[string]string{}
	for _, row := range rows[1:] {
		countries[row[0]] = row[1]
	}
	check := func(n int) {
		digits := strconv.Itoa(1_000_000_000 + n)[1:]
		if got, want := flatten(Lookup(MMSI(n))), slowLookup(digits, countries); got != want {
			t.Fatalf("%s: got %+v, want %+v", digits, got, want)
		}
	}
	for prefix := range 1_000_000 {
		check(prefix * 1000)
		check(prefix*1000 + prefix%1000)
	}
	for suffix := range 1000 {
		for _, prefix := range []int{111_232, 123_456, 987_654, 1_193, 9_990, 2_570} {
			check(prefix*1000 + suffix)
		}
	}
	if got := Lookup(1_000_000_000).Problem; got != OutOfRange {
		t.Errorf("ten digits: %v", got)
	}
}

func TestJSONRoundTrip(t *testing.T) {
	for _, mmsi := range []MMSI{232001234, 970000001, 974570191, 1234, 50001, 217000001, 9990000, 979000001, 0, 1 << 30} {
		want := Lookup(mmsi)
		var got Identity
		if err := json.Unmarshal(want.AppendJSON(nil), &got); err != nil || got != want {
			t.Errorf("%v: got %+v, %v; want %+v", mmsi, got, err, want)
		}
	}
}

func TestParse(t *testing.T) {
	for typed, want := range map[string]Parsed{
		"2570001":          {MMSI: 2570001},
		"232-001\u00a0234": {MMSI: 232001234},
		"２３２００１２３４":        {MMSI: 232001234},
		"2320012341":       {MMSI: 232001234, Set: "1"},
		"97001a011234":     {MMSI: 970011234, DeviceID: "97001A011234"},
	} {
		if got, err := Parse(typed); err != nil || got != want {
			t.Errorf("%q: got %+v, %v", typed, got, err)
		}
	}
	for _, typed := range []string{"", "MAYDAY", "23200123401", "97101A011234", "9700AA011234", "+23200123", "2.57E+08"} {
		if got, err := Parse(typed); err == nil {
			t.Errorf("%q was read as %+v", typed, got)
		}
	}
}

func TestExtend(t *testing.T) {
	for _, text := range []string{
		"mid,iso2,name\n217,XA,Atlantis\n", "\uFEFFMID;ISO2;Name\r\n;;\r\n217;xa;Atlantis\r\n",
		"217\tXA\tAtlantis", "sep=,\nOur MIDs\nname,mid,iso2\nAtlantis,217,XA",
	} {
		table, err := Builtin().Extend(text)
		if err != nil || table.Lookup(217000001).Country() != "XA" || table.Holder(217) != "Atlantis" || table.Holder(232) == "" {
			t.Errorf("%q: %v", text, err)
		}
	}
	if Lookup(217000001).Problem != UnallocatedMID {
		t.Error("the built-in table changed")
	}
	for text, want := range map[string]string{"mid,iso2\n970,XA": `line 2: "970" is not a MID`, "217,Atlantis": "line 1: .* country code"} {
		if _, err := Builtin().Extend(text); err == nil || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestLookupAllocatesNothing(t *testing.T) {
	var c Classifier
	buffer := make([]byte, 0, 200)
	if n := testing.AllocsPerRun(100, func() { buffer = c.Lookup(232001234).AppendJSON(buffer[:0]) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestAClassifierAgreesWithItsTable(t *testing.T) {
	var c Classifier
	for n := MMSI(0); n < 1<<30; n += 1_234_567 {
		for _, mmsi := range []MMSI{n, n - n%111_111_111} {
			if c.Lookup(mmsi) != Lookup(mmsi) {
				t.Fatalf("%v: %+v, not %+v", mmsi, c.Lookup(mmsi), Lookup(mmsi))
			}
		}
	}
}

var sink Identity

func BenchmarkLookup(b *testing.B) {
	// Nine ships to one other station, as on the air.
	var mix [1024]MMSI
	for i := range mix {
		if mix[i] = MMSI(201_000_000 + i*560_001); i%10 == 0 {
			mix[i] = []MMSI{2570001, 992271001, 982111234, 970011234}[i/10%4]
		}
	}
	var c Classifier
	lookups := func(b *testing.B) {
		for i := range b.N {
			sink = c.Lookup(mix[i%len(mix)])
		}
	}
	b.Run("steady", lookups)
	b.Run("swapping", func(b *testing.B) {
		var stop atomic.Bool
		var swapper sync.WaitGroup
		swapper.Go(func() {
			for !stop.Load() {
				table, _ := Builtin().Extend("217,XA")
				c.Swap(table)
			}
		})
		lookups(b)
		stop.Store(true)
		swapper.Wait()
	})
}
