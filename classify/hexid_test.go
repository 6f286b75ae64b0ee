package classify_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// holds gives what a reading says of a beacon, in one line.
func holds(reading classify.Reading) string {
	text := reading.Country + " " + reading.Beacon + " " + reading.Callsign
	if reading.ShipMMSI != nil {
		text += " " + reading.ShipMMSI.String()
	}
	if reading.Serial != nil {
		text += fmt.Sprint(" #", *reading.Serial)
	}
	return strings.Join(strings.Fields(text), " ")
}

func TestHexReading(t *testing.T) {
	for typed, want := range map[string]string{
		"2024F72524FFBFF":         "NO epirb 257506153",
		"2024f 72524 ffbff":       "NO epirb 257506153",
		"9A89934C34D34D1":         "CY epirb 212208000",
		"BEEAF9D965D28D1":         "AU epirb VM2214",
		"C1BB5CB32A104D1":         "ID epirb YDB4841",
		"1D0E4E9142FFBFF":         "GB plb #2209",
		"2DD9767540FFBFF":         "US ssas 366766890",
		"3EFBF9B23EBFDFF":         "AU test 503222333",
		"ADF587AA62B157AE36DC552": "US epirb 367758775 #9771",
		"A794CEE960B2C2C54DA6AB8": "CA epirb EI60LRC #5643",
		"A794CEE960B2C2C":         "CA epirb #5643",
		"2025FFFFFEFFBFF":         "NO epirb", // more than six digits
		"00000000000000000000000": "",
	} {
		if reading, ok := classify.Builtin().HexReading(typed); !ok || holds(reading) != want {
			t.Errorf("%s: got %q, want %q", typed, holds(reading), want)
		}
	}
}

// referenceBeacon is what the Australian Maritime Safety Authority's decoders give.
type referenceBeacon struct {
	CountryCode                                                   int
	ProtocolType, UserProtocolType, BeaconType, TacDescription    string
	ShipMmsi, ShipSecurityMmsi                                    json.Number
	ShipMmsiLast6Digits, RlsMmsiLast6Digits                       any
	RadioCallsign                                                 string
	BeaconSerialNumber, SerialNumber, AircraftSerialNumber, RlsID json.Number
	VesselID                                                      struct {
		VesselIDType, Value string
		MMSI                json.Number
		EpirbMMSI           int
	}
}

func (r referenceBeacon) beacon() string {
	kind := cmp.Or(r.BeaconType, r.UserProtocolType, r.ProtocolType, r.TacDescription)
	has := func(words ...string) bool {
		for _, word := range words {
			if strings.Contains(kind, word) {
				return true
			}
		}
		return false
	}
	switch {
	case has("Test"):
		return "test"
	case has("Security"):
		return "ssas"
	case has("PLB", "Personal"):
		return "plb"
	case has("ELT", "Aviation", "Aircraft"):
		return "elt"
	case has("EPIRB", "Maritime", "Call Sign"), r.VesselID.EpirbMMSI != 0:
		return "epirb"
	}
	return ""
}

func (r referenceBeacon) holds() string {
	text := classify.Lookup(classify.MMSI(r.CountryCode*1_000_000 + 1)).Country()
	if r.CountryCode < 200 || r.CountryCode > 799 {
		text = ""
	}
	text += " " + r.beacon() + " " + r.RadioCallsign
	if r.VesselID.VesselIDType == "RADIO_CALL_SIGN" {
		text += r.VesselID.Value
	}
	lastSix := string(cmp.Or(r.ShipMmsi, r.ShipSecurityMmsi))
	switch digits := cmp.Or(r.ShipMmsiLast6Digits, r.RlsMmsiLast6Digits).(type) {
	case string:
		lastSix = digits
	case float64:
		lastSix = fmt.Sprint(int(digits))
	}
	if lastSix != "" {
		text += fmt.Sprintf(" %03d%06s", r.CountryCode, lastSix)
	}
	text += " " + string(r.VesselID.MMSI)
	// The other decoder also reads a serial where the kind of beacon is not defined.
	if serial := cmp.Or(r.BeaconSerialNumber, r.SerialNumber, r.AircraftSerialNumber, r.RlsID); serial != "" && r.BeaconType != "Spare" {
		text += " #" + string(serial)
	}
	return strings.Join(strings.Fields(text), " ")
}

func TestHexReadingsAgreeWithAnotherDecoder(t *testing.T) {
	var beacons map[string]referenceBeacon
	if err := json.Unmarshal(testkit.Must(os.ReadFile(testkit.Shared(t, "data/beacon-ids.json"))), &beacons); err != nil || len(beacons) < 122 {
		t.Fatal(len(beacons), err)
	}
	for id, reference := range beacons {
		if reference.UserProtocolType == "Spare" {
			continue // its first-generation decoder does not know the short form of the second
		}
		reading, _ := classify.Builtin().HexReading(id)
		if holds(reading) != reference.holds() || !strings.Contains(reading.Meaning, fmt.Sprint(reference.CountryCode)) {
			t.Errorf("%s: got %q, want %q; %s", id, holds(reading), reference.holds(), reading.Meaning)
		}
	}
}

func FuzzReadings(f *testing.F) {
	for _, seed := range []string{"2024F72524FFBFF", "ADF587AA62B157AE36DC552", "BEEAF9D965D28D1", "MZZB3", "1073741823", "97201A011234"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		classify.CallSignCountry(typed)
		// Random text is seldom a hex identity, so the same bytes are tried as one too.
		hex := fmt.Sprintf("%X%023d", typed, 0)
		for _, text := range []string{typed, hex[:15], hex[:23]} {
			for _, reading := range classify.Builtin().Readings(text) {
				if reading.Meaning == "" || len(reading.Callsign) > 7 || reading.ShipMMSI != nil && len(reading.ShipMMSI.String()) != 9 {
					t.Errorf("%q: %+v", text, reading)
				}
			}
		}
	})
}
