package export

import (
	"encoding/json"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const awkwardName = `<i>A&B</i> "]]>`

var noon = time.Date(2026, 12, 18, 12, 0, 0, 0, time.UTC)

func fixAt(lat, lon float64, minute int) alert.Position {
	return alert.Position{Point: alert.Point{Lat: lat, Lon: lon}, Time: noon.Add(time.Duration(minute) * time.Minute)}
}

// bare knows neither who nor where.
func bare() *Case {
	c := &Case{Station: "north", Now: noon.Add(30 * time.Minute)}
	c.Incident = alert.Incident{ID: "unknown-1", Kind: alert.KindDSC, Level: alert.Distress, State: alert.Active, Opened: noon, LastHeard: noon}
	return c
}

func withMMSI(mmsi classify.MMSI) *Case {
	c := bare()
	c.MMSI, c.Identity = &mmsi, new(classify.Lookup(mmsi))
	return c
}

func overboard() *Case {
	c := withMMSI(972000001)
	c.Kind, c.State, c.Summary = alert.KindMOB, alert.Silent, "DISTRESS: man overboard beacon."
	c.Track = []alert.Position{fixAt(50.69, -1.3, 0), fixAt(50.7, -1.3, 5)}
	c.Position = &c.Track[1]
	c.Drift = &alert.Drift{Speed: 1.2, Course: 5}
	c.Estimate = &alert.Estimate{Point: alert.Point{Lat: 50.75, Lon: -1.3}, RadiusNM: 0.4, Time: c.Now}
	c.CameFrom = []alert.Origin{{MMSI: 235000001, Name: awkwardName, Time: noon, Position: c.Track[0].Point, Since: alert.SailedOn}}
	c.CameFromTrack = []alert.Position{fixAt(50.69, -1.31, -2), fixAt(50.69, -1.29, 2)}
	c.MovingWith = &alert.Companion{MMSI: 235000002, Name: "RESCUER"}
	c.Ships = []register.Ship{{Name: "PUFFIN", PersonsOnBoard: 6, Contacts: register.Contacts{EmergencyPhone: "+44 7700 900123"}}}
	c.Notes = []alert.Note{{Time: noon, By: "Ann", Text: "<script>x</script>\nB. POSITION: forged"}}
	c.Timeline = []alert.Moment{{Time: noon, What: "opened", NMEA: []string{"!AIVDM,<b>"}}}
	return c
}

func written(t *testing.T, name string, c *Case) string {
	var text strings.Builder
	for _, form := range Forms() {
		if form.Name == name {
			testkit.Check(t, form.Write(&text, c))
		}
	}
	return text.String()
}

func expect(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

func expectNo(t *testing.T, text string, unwanted ...string) {
	t.Helper()
	for _, part := range unwanted {
		if strings.Contains(text, part) {
			t.Errorf("%q is in:\n%s", part, text)
		}
	}
}

func TestASitrepKeepsFactsApartFromHints(t *testing.T) {
	text := written(t, "sitrep", overboard())
	var letters string
	for _, title := range regexp.MustCompile(`(?m)^[A-Z]\. `).FindAllString(text, -1) {
		letters += title[:1]
	}
	if letters != "ABCDEFGHJKLMN" {
		t.Errorf("its sections are %s", letters)
	}
	facts, additional, _ := strings.Cut(text, "N. ADDITIONAL")
	expect(t, facts, "DISTRESS\n181230UTC DEC26\nFROM: north\n", "NAME: UNKNOWN", "IN THE REGISTER: PUFFIN", "+44 7700 900123",
		"\nB. POSITION: 50-42.00 N 001-18.00 W at 181205UTC DEC26\n", "PERSONS AT RISK: UNKNOWN\n", "silent, and still open", "forged (Ann)")
	expectNo(t, facts, awkwardName, "50-45.00")
	expect(t, additional, "ESTIMATED DRIFT: 1.2 kn towards 005", "ESTIMATE, NOT A FIX: within 0.4 nm of 50-45.00 N",
		"HINT ONLY: may have come from "+awkwardName, "HINT ONLY: moving with RESCUER")
}

func TestASitrepSaysNoMoreThanIsKnown(t *testing.T) {
	expect(t, written(t, "sitrep", bare()), "MMSI: UNKNOWN", "FLAG: UNKNOWN", "B. POSITION: UNKNOWN", "NATURE OF DISTRESS: UNKNOWN")
	closing := func(expired bool) func(*Case) {
		return func(c *Case) { c.State, c.Closed = alert.Closed, &alert.Closing{Expired: expired} }
	}
	for pattern, change := range map[string]func(*Case){
		`FLAG: [^\n]*Netherlands`:             func(*Case) {},
		`AT RISK: 4, as given`:                func(c *Case) { c.Persons = 4 },
		`AT RISK: UNKNOWN \(the call`:         func(c *Case) { c.Persons, c.Nature = 4, "man_overboard" },
		`^URGENCY.*UNCONFIRMED`:               func(c *Case) { c.Level = alert.Suspect },
		`^EXERCISE.*ROUTINE`:                  func(c *Case) { c.Level, c.Drill = alert.Test, true },
		`^DISTRESS.*NOT mean rescued`:         closing(true),
		`^ROUTINE.*STATE: closed`:             closing(false),
		`NEARBY: UNKNOWN`:                     func(c *Case) { c.ListenedSeconds = new(int64(20)) },
		`none heard on AIS in the last 5 m`:   func(c *Case) { c.ListenedSeconds = new(int64(300)) },
		`ITSELF IN DISTRESS`:                  func(c *Case) { c.Nearby = []alert.Nearby{{InDistress: true}} },
		`34-00.00 S 151-00.00 E, time.*STALE`: func(c *Case) { c.Position = &alert.Position{Point: alert.Point{Lat: -33.99999, Lon: 151}, Stale: true} },
	} {
		c := withMMSI(244001234)
		change(c)
		if text := written(t, "sitrep", c); !regexp.MustCompile("(?s)" + pattern).MatchString(text) {
			t.Errorf("no %s in:\n%s", pattern, text)
		}
	}
}

// readByGPSBabel gives the waypoints (-w) or the tracks (-t) as CSV.
func readByGPSBabel(t *testing.T, c *Case, what string) string {
	path := testkit.Write(t, t.TempDir(), "case.gpx", written(t, "gpx", c))
	text, err := exec.Command(testkit.Program(t, "gpsbabel"), what, "-i", "gpx", "-f", path, "-o", "unicsv,utc=0", "-F", "-").CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	return string(text)
}

func TestGPSBabelReadsTheGPX(t *testing.T) {
	expect(t, readByGPSBabel(t, overboard(), "-w"),
		`1,50.700000,-1.300000,"MOB 972000001"`, `2,50.750000,-1.300000,"ESTIMATE 972000001"`, `"HINT <i>A&B</i>`, "12:05:00")
	expect(t, readByGPSBabel(t, overboard(), "-t"), "1,50.690000,-1.300000,2026/12/18,12:00:00", "4,50.690000,-1.290000")
	expectNo(t, readByGPSBabel(t, bare(), "-w"), "0.000000")
}

func TestGPXHasNoExponentAndNoLongitude180(t *testing.T) {
	c := bare()
	c.Position, c.Drill = new(fixAt(0.000002, 180, 0)), true
	expect(t, written(t, "gpx", c), `lat="0.000002" lon="-180.000000"`, "<name>EXERCISE ")
}

func TestGeoJSON(t *testing.T) {
	text := written(t, "geojson", overboard())
	if !json.Valid([]byte(text)) {
		t.Error("it is not JSON")
	}
	expect(t, text, `"Point","coordinates":[-1.3,50.7]},"properties":{"role":"casualty"`, `"radius_nm":0.4`,
		`"LineString","coordinates":[[-1.3,50.69],[-1.3,50.7]]`, `"role":"came_from_track","name":"HINT `)

	c := bare()
	c.Track = []alert.Position{fixAt(10, 179.5, 0)}
	expect(t, written(t, "geojson", c), `"geometry":null`)
	expectNo(t, written(t, "geojson", c), "LineString")
	c.Track = append(c.Track, fixAt(11, -179.5, 1))
	expect(t, written(t, "geojson", c), `"MultiLineString","coordinates":[[[179.5,10],[180,10.5]],[[-180,10.5],[-179.5,11]]]`)
}

func TestFilesForAPlotterHoldNothingPersonal(t *testing.T) {
	expectNo(t, written(t, "gpx", overboard())+written(t, "geojson", overboard()), "900123", "forged")
}

func TestTheReportKeepsTextAsTextAndOwnsUpToGaps(t *testing.T) {
	c := overboard()
	c.TimelineDropped = 7
	text := written(t, "report", c)
	expect(t, text, "&lt;script&gt;x", "!AIVDM,&lt;b&gt;", "Estimate, not a fix", "Hint only", "repeats first: 7", "2026-12-18 12:05:00 UTC")
	expectNo(t, text, "<script", "<i>")
	expect(t, written(t, "report", bare()), "Position</th><td>UNKNOWN")
}

func TestEveryFormGivesTheDoubtAndTheOtherPlace(t *testing.T) {
	c := withMMSI(232001234)
	c.Position, c.OtherPosition = new(fixAt(50.5, -1.25, 0)), new(fixAt(51.37, -1.25, 1))
	c.Position.AccuracyNM, c.PositionDoubt = 1.2, "two ships share the number"
	for name, wanted := range map[string][]string{
		"sitrep":  {"B. POSITION: 50-30 N 001-15 W to within 1.2 nm at", "POSITION IN DOUBT: two ships", "OTHER POSITION: 51-22.20 N"},
		"report":  {"to within 1.2 nm", c.PositionDoubt, "51°22.20"},
		"gpx":     {"<name>DOUBTFUL DSC", c.PositionDoubt, `lat="51.370000"`, "<type>other_position"},
		"geojson": {`"radius_nm":1.2`, c.PositionDoubt, "[-1.25,51.37]"},
	} {
		expect(t, written(t, name, c), wanted...)
	}
}
