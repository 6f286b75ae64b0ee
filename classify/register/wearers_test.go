package register

import (
	"slices"
	"strings"
	"testing"
)

func TestWearersAsPeopleWriteThem(t *testing.T) {
	for cell, ann := range map[string]string{
		"972015678 (Ann); 972015679 (Sam)":            "Ann",
		"972015678 (Ann)\n972015679 (Sam)":            "Ann",
		"972015678(Ann) and 972015679(Sam)":           "Ann",
		"Ann: 972 015 678, Sam: 972 015 679":          "Ann",
		"Ann (972015678) / Sam (972015679)":           "Ann",
		"972015678 - Åse Ø & 972015679 Sam":           "Åse Ø",
		"972015678 (Ann, Bo & Cy), 972015679 (Sam)":   "Ann Bo & Cy",
		"972015678, 972015679 (Sam)":                  "",
		"972015678 972015679 (Sam), 97201A011234 (X)": "",
	} {
		register, findings := parse(t, "boat,mmsi,beacons\nPetrel,232999001,\""+cell+"\"\n")
		first, second := register.Parents(972015678, nil, ""), register.Search("972015679")
		if findings != nil || len(first) != 1 || len(second) != 1 {
			t.Fatalf("%q: %v, %v, %v", cell, findings, first, second)
		}
		if first[0].Wearer != ann || second[0].Wearer != "Sam" || !slices.Equal(first[0].Beacons[:2], []string{"972015678", "972015679"}) {
			t.Errorf("%q: %+v, %+v", cell, first, second)
		}
		if boat := register.Parents(232999001, nil, "")[0]; boat.Wearer != "" {
			t.Errorf("%q: the boat is worn by %s", cell, boat.Wearer)
		}
	}
}

func TestAFindingDoesNotQuoteAWearer(t *testing.T) {
	_, findings := parse(t, "boat,mmsi,beacons\nPetrel,232999001,97201567 (Ann)\n")
	if len(findings) != 1 || strings.Contains(strings.ToLower(findings[0]), "ann") {
		t.Error(findings)
	}
}

func TestAHexIdentityIsFoundWithOrWithoutAPosition(t *testing.T) {
	for _, pair := range [][2]string{
		{"1D0E4E9142FFBFF", "1D0E4E914278014"}, {"1C7633BDBF81FE0", "1C7633BDB9A4031"}, {"1EFB1320023FDFF", "1EFB13200219404"},
	} {
		for i, listed := range pair {
			register, _ := parse(t, "boat,mmsi,hex id\nPetrel,232999001,"+listed+" (Ann)\n")
			if found := register.Parents(974010001, nil, pair[1-i]); len(found) != 1 || found[0].Wearer != "Ann" {
				t.Errorf("%s in the register, %s heard: %+v", listed, pair[1-i], found)
			}
		}
	}
}

func TestACoastStationThatHasLostItsZerosIsReadAndReported(t *testing.T) {
	register, findings := parse(t, "name,mmsi\nWhole,002320001\nShortened,2320002\n")
	if len(findings) != 1 || len(register.Parents(2320001, nil, "")) != 1 || len(register.Parents(2320002, nil, "")) != 1 {
		t.Error(findings)
	}
}
