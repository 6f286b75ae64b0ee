package ais_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/ingest/ais"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

func unarmor(t *testing.T, bits sim.Bits) *ais.Payload {
	var text, fill string
	for _, sentence := range bits.Fragments(1) {
		fields := strings.Split(sentence, ",")
		text, fill = text+fields[5], fields[6]
	}
	p := new(ais.Payload)
	if err := p.Unarmor([]byte(text), int(fill[0]-'0')); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestEveryType(t *testing.T) {
	const place = `lon:-1.250000,lat:-50.500000`
	at := &geo.Point{Lat: -50.5, Lon: -1.25}
	h := func(kind int) sim.Bits { return sim.Header(kind, 232001234) }
	size := func(b sim.Bits) sim.Bits { return b.Add(9, 1).Add(9, 2).Add(6, 3).Add(6, 4) }
	const sized = `to_bow:1,to_stern:2,to_port:3,to_starboard:4`
	classB := func(kind int) sim.Bits {
		return h(kind).Add(8, 0).Add(10, 55).Add(1, 0).Place(at).Add(12, 10).Add(9, 2).Add(6, 61)
	}
	const tracked = `reserved:0,speed:5.5,accuracy:false,` + place + `,course:1.0,heading:2,second:61`
	for _, c := range []struct {
		bits   sim.Bits
		want   string
		faults ais.Faults
	}{
		{bits: h(1).Add(4, 5).Add(8, -15).Add(10, 123).Add(1, 1).Place(at).Add(12, 905).Add(9, 91).Add(6, 7).Add(2, 1).Add(3, 0).Add(1, 1).Add(19, 9),
			want: `status:5,turn:-10,speed:12.3,accuracy:true,` + place + `,course:90.5,heading:91,second:7,maneuver:1,raim:true,radio:9`},
		{bits: h(2).Add(4, 15).Add(8, -128).Add(10, 1023).Add(1, 0).Place(nil).Add(12, 3600).Add(9, 511).Add(6, 60).Add(25, 0), want: `accuracy:false,raim:false,radio:0`},
		{h(3).Add(4, 0).Add(8, 127).Add(11, 0).Place(&geo.Point{Lat: 95}), `status:0,turn:fastright,speed:0.0,accuracy:false`, ais.Faults{BadLength: true, BadPosition: true}},
		{bits: h(4).Add(14, 2026).Add(4, 1).Add(5, 5).Add(5, 9).Add(6, 8).Add(6, 7).Add(1, 0).Place(at).Add(4, 7).Add(30, 0),
			want: `timestamp:2026-01-05T09:08:07Z,accuracy:false,` + place + `,epfd:7,raim:false,radio:0`},
		{bits: size(h(5).Add(2, 1).Add(30, 9134270).Text(7, "MAAA").Text(20, `A\B  @C`).Add(8, 70)).Add(4, 1).Add(4, 5).Add(5, 15).Add(5, 14).Add(6, 0).Add(8, 122).Text(20, "HULL").Add(2, 2),
			want: `ais_version:1,imo:9134270,callsign:MAAA,shipname:A\\B,shiptype:70,` + sized + `,epfd:1,eta:05-15T14:00Z,draught:12.2,destination:HULL,dte:1`},
		{bits: h(6).Add(2, 3).Add(30, 2320001).Add(2, 2).Add(10, 235).Add(6, 10).Add(12, 0xabc), want: `seqno:3,dest_mmsi:002320001,retransmit:true,dac:235,fid:10,data:12:abc0`},
		{bits: h(7).Add(2, 0).Add(30, 1).Add(2, 2), want: `mmsi1:000000001,mmsiseq1:2`},
		{bits: h(8).Add(2, 0).Add(10, 1).Add(6, 31).Add(8, 255), want: `dac:1,fid:31,data:8:ff`},
		{bits: h(9).Add(12, 300).Add(10, 140).Add(1, 0).Place(at).Add(12, 15).Add(6, 0).Add(34, 0),
			want: `alt:300,speed:140,accuracy:false,` + place + `,course:1.5,second:0,regional:0,dte:0,assigned:false,raim:false,radio:0`},
		{bits: h(10).Add(2, 0).Add(30, 244001234).Add(2, 0), want: `dest_mmsi:244001234`},
		{bits: h(11).Add(23, 0).Add(5, 24).Add(6, 60).Add(6, 60).Add(1, 0).Place(nil).Add(34, 0), want: `accuracy:false,raim:false,radio:0`},
		{bits: h(12).Add(2, 0).Add(30, 244001234).Add(2, 0).Text(2, "HI"), want: `seqno:0,dest_mmsi:244001234,retransmit:false,text:HI`},
		{bits: h(13).Add(2, 0).Add(30, 1).Add(2, 0).Add(30, 2).Add(2, 1), want: `mmsi1:000000001,mmsiseq1:0,mmsi2:000000002,mmsiseq2:1`},
		{bits: h(14).Add(2, 0).Text(9, "SART TEST"), want: `text:SART TEST`},
		{bits: h(15).Add(2, 0).Add(30, 5).Add(6, 5).Add(12, 7), want: `mmsi1:000000005,type1_1:5,offset1_1:7`},
		{bits: h(16).Add(2, 0).Add(30, 5).Add(12, 200).Add(10, 3).Add(4, 0), want: `mmsi1:000000005,offset1:200,increment1:3`},
		{bits: h(17).Add(2, 0).Add(18, -750).Add(17, -30300).Add(5, 0).Add(8, 1), want: place + `,data:8:01`},
		{bits: classB(18).Add(2, 0).Add(7, 0b1010101).Add(20, 3), want: tracked + `,regional:0,cs:true,display:false,dsc:true,band:false,msg22:true,assigned:false,raim:true,radio:3`},
		{bits: size(classB(19).Add(4, 0).Text(20, "SMALL").Add(8, 36)).Add(11, 0), want: tracked + `,regional:0,shipname:SMALL,shiptype:36,` + sized + `,raim:false,dte:0,assigned:false`},
		{bits: h(20).Add(2, 0).Add(12, 100).Add(4, 5).Add(3, 7).Add(11, 225).Add(2, 0), want: `offset1:100,number1:5,timeout1:7,increment1:225`},
		{bits: size(h(21).Add(5, 20).Text(20, "NEEDLES FAIRWAY OUT ").Add(1, 0).Place(at)).Add(4, 0).Add(6, 60).Add(10, 0).Add(3, 4).Text(4, "WEST"),
			want: `aid_type:20,name:NEEDLES FAIRWAY OUT WEST,accuracy:false,` + place + `,` + sized + `,off_position:false,regional:0,raim:false,virtual_aid:true,assigned:false`},
		{bits: h(22).Add(2, 0).Add(12, 2087).Add(12, 2088).Add(5, 0).Add(30, 7).Add(5, 0).Add(30, 8).Add(5, 0).Add(3, 4).Add(3, 4).Add(23, 0),
			want: `channel_a:2087,channel_b:2088,txrx:0,power:false,dest1:000000007,dest2:000000008,addressed:true,band_a:false,band_b:false,zonesize:4`},
		{bits: h(23).Add(2, 0).Add(18, 600).Add(17, 1200).Add(18, -600).Add(17, 0).Add(4, 6).Add(32, 0).Add(4, 9).Add(10, 0),
			want: `ne_lon:1.000000,ne_lat:2.000000,sw_lon:-1.000000,sw_lat:0.000000,stationtype:6,txrx:0,interval:9,quiet:0`},
		{bits: h(24).Add(2, 0).Text(20, "SMALL"), want: `part:A,shipname:SMALL`},
		{bits: size(h(24).Add(2, 1).Add(8, 36).Text(3, "ABC").Add(4, 0).Add(20, 9).Text(7, "MB")).Add(6, 0), want: `part:B,shiptype:36,vendorid:ABC,model:0,serial:9,callsign:MB,` + sized},
		{bits: sim.Header(24, 982320001).Add(2, 1).Add(50, 0).Text(7, "").Add(30, 232001234).Add(6, 0), want: `part:B,model:0,serial:0,mothership_mmsi:232001234`},
		{bits: h(25).Add(2, 3).Add(30, 9).Add(2, 0).Add(10, 1).Add(6, 2).Add(8, 3), want: `addressed:true,structured:true,dest_mmsi:000000009,app_id:66,dac:1,fid:2,data:8:03`},
		{bits: h(26).Add(2, 0).Add(8, 3).Add(20, 77), want: `addressed:false,structured:false,data:8:03,radio:77`},
		{bits: h(27).Add(2, 0).Add(4, 1).Add(18, -750).Add(17, -30300).Add(6, 63).Add(9, 90).Add(2, 0), want: `accuracy:false,raim:false,status:1,` + place + `,course:90,gnss:false`},
		{bits: h(28).Add(6, 1).Place(at).Add(2, 2).Add(3, 4).Add(7, 45).Add(17, 6).Add(4, 7).Add(9, 8).Add(11, 9).Add(2, 1).Add(4, 10).Add(8, 11).Add(2, 1),
			want: `second:1,` + place + `,restricted_use:2,station_type:4,aid_type:45,iala_mrn:6,dimension_type:7,dimension_a:8,dimension_b:9,additional_data:false,charted:true,on_station:10,aton_status:11,authenticated:true`},
		{h(45), ``, ais.Faults{UnknownType: true}},
	} {
		p := unarmor(t, c.bits)
		got := strings.TrimPrefix(strings.TrimPrefix(strings.ReplaceAll(string(p.AppendFields(nil)), `"`, ""), ",repeat:0"), ",")
		if got != c.want || p.Faults() != c.faults {
			t.Errorf("type %d, %+v:\n got %s\nwant %s", p.Type(), p.Faults(), got, c.want)
		}
	}
}

// FuzzPayload holds that any payload gives valid JSON, whatever the buffer held before.
func FuzzPayload(f *testing.F) {
	for _, kind := range "0123456789:;<=>?@ABCDEFGHIJKLw" {
		for _, length := range []int{6, 27, 70} {
			f.Add(string(kind)+strings.Repeat("Rw0L", 20)[:length], uint8(length))
		}
	}
	f.Fuzz(func(t *testing.T, text string, fill uint8) {
		var fresh, used ais.Payload
		if err := used.Unarmor([]byte(strings.Repeat("w", 200)), 0); err != nil {
			t.Fatal(err)
		}
		if fresh.Unarmor([]byte(text), int(fill%6)) != nil || used.Unarmor([]byte(text), int(fill%6)) != nil {
			return
		}
		used.MoveTo(nil)
		fields := string(fresh.AppendFields(nil))
		if !json.Valid([]byte(`{"type":0`+fields+"}")) || fields != string(used.AppendFields(nil)) || fresh.Faults() != used.Faults() {
			t.Errorf("%s\n%s", fields, used.AppendFields(nil))
		}
		if lat, lon, ok := fresh.Position(); ok && (max(lat, -lat) > 90 || max(lon, -lon) > 180) {
			t.Errorf("off the globe: %v, %v", lat, lon)
		}
	})
}
