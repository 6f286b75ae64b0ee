package dsc

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func parse(call, expansion string) (c Call) {
	var fields [Fields][]byte
	var more [ExpansionFields][]byte
	split := func(text string, into [][]byte) {
		for i, field := range strings.Split(text, ",") {
			if i < len(into) {
				into[i] = []byte(field)
			}
		}
	}
	split(call, fields[:])
	split(expansion, more[:])
	c = Parse(fields)
	c.Expand(more)
	return c
}

func TestWhichCallItIs(t *testing.T) {
	const ship, coast, rest = "2320012340", "0023200010", ",00,1503000115,0958,"
	for fields, want := range map[string]string{
		"12," + ship + ",12,10" + rest:        "distress 232001234 man_overboard",
		"112, 232001234 ,,112":                "distress 232001234 epirb",
		"12":                                  "distress 0 unknown",
		"12,garbled,12,05" + rest + "garbled": "distress 0 sinking",
		"12," + ship + ",12,05" + rest + "2320012341": "cancel 232001234 sinking",
		"16," + ship + ",12,10" + rest + ship + ",00": "cancel 232001234 fire",
		"16," + coast + ",,10" + rest + ship + ",11":  "ack 232001234 unknown",
		"16,,12,10": "ack 0 unknown",
		"20," + coast + ",12,12" + rest + ship + ",01,B":  "relay_ack 232001234 flooding",
		"16," + coast + ",12,12" + rest + "2626262626,07": "relay 0 undesignated",
		"02,1520030508,12,12" + rest + "1520030508,07":    "relay 152003050 undesignated",
		"20," + ship + ",08,18":                           "test 0 ",
		"20," + ship + ",00,21" + rest:                    "position 0 ",
		"20," + ship + ",00,12" + rest + coast:            "other 0 ",
	} {
		if c := parse(fields, ""); fmt.Sprint(c.Kind, " ", c.Casualty.MMSI, " ", c.Nature) != want {
			t.Errorf("%s: got %+v, want %s", fields, c, want)
		}
	}
}

func TestFields(t *testing.T) {
	const alert = "12,2320012340,,05,00,"
	for _, c := range []struct {
		call, expansion, want string
		bad                   bool
	}{
		{alert + "3333015115,2359", "1,1,A,2320012340,00,45001000,02,0123,03,0905,06,4,04,BOAT",
			"lat:-33.507500,lon:-151.251667,fix_time:23:59,expanded:true,speed:12.3,course:90.5,persons:4,expansion:{04:BOAT}", false},
		{alert + "0000100000,8888", "1,1,A,2440012340,00,45001000", "lat:0.016667,lon:0.000000", false},
		{alert + "0000000000,8888", "", "", false},
		{alert + "1000000000,8888", "1,1,A,2320012340,00,00000000", "expanded:true", false},
		{alert + "0900018000,2460", "1,1,A,2320012340,00,00010000", "lat:90.000000,lon:180.000000,expanded:true", false},
		{alert + "9999999999", "1,1,A,2320012340,00,45001000", "expanded:true", false},
		{alert + "0999999999", "", "", false},
		{alert + "1506000115", "", "", true},
		{alert + "4503000115", "", "", true},
		{alert + "15030", "", "", true},
		{"02,1520030508,08,09,26,041250900016,,,,R", "",
			"format:area,category:safety,call:other,telecommand:ssb_voice,reply:wanted,area:{lat:52,lon:-3,south:5,east:8},frequency_khz:4125.0,second_vhf_channel:16", false},
	} {
		call := parse(c.call, c.expansion)
		got := strings.TrimPrefix(strings.ReplaceAll(string(call.AppendFields(nil)), `"`, ""), ",format:distress,call:distress,nature:sinking")
		if strings.TrimPrefix(got, ",") != c.want || call.BadPosition != c.bad {
			t.Errorf("%s:\n got %s\nwant %s", c.call, got, c.want)
		}
	}
}

// FuzzCall holds that format 12 is never anything but a distress or its cancel, and that the record is sound.
func FuzzCall(f *testing.F) {
	f.Add("12,2320012340,12,05,00,1503000115,0958,,,S,E", "1,1,A,2320012340,00,45004500,04,\"\xff")
	f.Add("02,1520030508,12,12,09,041250900016,0958,2440012340,05,S", "1,1,A,2440012340,02,1,03,2,06,3")
	f.Fuzz(func(t *testing.T, call, expansion string) {
		c := parse(call, expansion)
		if record := c.AppendFields([]byte(`{"a":0`)); !json.Valid(append(record, '}')) {
			t.Errorf("%s", record)
		}
		if lat, lon := c.Position.Degrees(); max(lat, -lat) > 90 || max(lon, -lon) > 180 {
			t.Errorf("off the globe: %v, %v", lat, lon)
		}
		if strings.HasPrefix(call, "12,") && c.Kind != Distress && c.Kind != Cancel {
			t.Errorf("an alert became %s", c.Kind)
		}
	})
}
