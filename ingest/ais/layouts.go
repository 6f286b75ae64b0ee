package ais

import (
	"slices"
	"strconv"
)

// layout is a message's table: the lengths that it may have, and its fields, under gpsd's names.
type layout struct {
	minBits, maxBits int
	fields           []field
	// The fields that the accessors need, or nil.
	status, position, speed, course, second, name, callsign, shipType, text *field
}

func newLayout(minBits, maxBits int, groups ...[]field) *layout {
	header := rows(num("repeat", 6, 2))
	body := slices.Concat(groups...)
	l := &layout{minBits: minBits, maxBits: maxBits, fields: slices.Concat(header, body)}
	find := func(names ...string) *field {
		if at := slices.IndexFunc(l.fields, func(f field) bool { return slices.Contains(names, f.name) }); at >= 0 {
			return &l.fields[at]
		}
		return nil
	}
	l.status = find("status")
	l.position = find("lon")
	l.speed = find("speed")
	l.course = find("course")
	l.second = find("second")
	l.name = find("shipname", "name")
	l.callsign = find("callsign")
	l.shipType = find("shiptype")
	l.text = find("text")
	return l
}

func rows(fields ...field) []field { return fields }

func status(at int) field   { return num("status", at, 4).upTo(14) }
func speed(at int) field    { return num("speed", at, 10).inTenths().upTo(1022) }
func course(at int) field   { return num("course", at, 12).inTenths().upTo(3599) }
func heading(at int) field  { return num("heading", at, 9).upTo(359) }
func second(at int) field   { return num("second", at, 6).upTo(secondHigh) }
func shiptype(at int) field { return num("shiptype", at, 8).nonzero() }
func epfd(at int) field     { return num("epfd", at, 4).nonzero() }

func dimensions(at int) []field {
	return rows(
		num("to_bow", at, 9).nonzero(),
		num("to_stern", at+9, 9).nonzero(),
		num("to_port", at+18, 6).nonzero(),
		num("to_starboard", at+24, 6).nonzero(),
	)
}

func application(at int) []field { return rows(num("dac", at, 10), num("fid", at+10, 6)) }

// repeated gives the fields of a block that occurs count times. Their names end in 1, 2 and so on.
func repeated(count int, block func(suffix string, i int) []field) (fields []field) {
	for i := range count {
		fields = append(fields, block(strconv.Itoa(i+1), i)...)
	}
	return fields
}

var (
	addressed = rows(
		num("seqno", 38, 2),
		mmsi("dest_mmsi", 40),
		flag("retransmit", 70),
	)
	classBTrack = rows(
		num("reserved", 38, 8),
		speed(46),
		flag("accuracy", 56),
		place("", 57, 28),
		course(112),
		heading(124),
		second(133),
	)

	classAPosition = newLayout(168, 168, rows(
		status(38),
		newField(turnRate, "turn", 42, 8),
		speed(50),
		flag("accuracy", 60),
		place("", 61, 28),
		course(116),
		heading(128),
		second(137),
		num("maneuver", 143, 2).nonzero(),
		flag("raim", 148),
		num("radio", 149, 19),
	))
	baseReport = newLayout(168, 168, rows(
		newField(timestamp, "timestamp", 38, 40),
		flag("accuracy", 78),
		place("", 79, 28),
		epfd(134),
		flag("raim", 148),
		num("radio", 149, 19),
	))
	acknowledgement = newLayout(72, 168, repeated(4, func(n string, i int) []field {
		return rows(mmsi("mmsi"+n, 40+32*i), num("mmsiseq"+n, 70+32*i, 2))
	}))
	undefined = newLayout(0, toEnd)
)

// layouts holds the tables by message type. A field's numbers are its offset and width in bits.
var layouts = [64]*layout{
	1: classAPosition,
	2: classAPosition,
	3: classAPosition,
	4: baseReport,
	// Static and voyage data
	5: newLayout(424, 424, rows(
		num("ais_version", 38, 2),
		num("imo", 40, 30).nonzero(),
		chars("callsign", 70, 42),
		chars("shipname", 112, 120),
		shiptype(232),
	), dimensions(240), rows(
		epfd(270),
		newField(eta, "eta", 274, 20),
		num("draught", 294, 8).inTenths().nonzero(),
		chars("destination", 302, 120),
		num("dte", 422, 1),
	)),
	// Addressed binary message
	6: newLayout(88, 1008, addressed, application(72), rows(data(88))),
	7: acknowledgement,
	// Broadcast binary message
	8: newLayout(56, 1008, application(40), rows(data(56))),
	// Position of a rescue aircraft
	9: newLayout(168, 168, rows(
		num("alt", 38, 12).upTo(4094),
		num("speed", 50, 10).upTo(1022),
		flag("accuracy", 60),
		place("", 61, 28),
		course(116),
		second(128),
		num("regional", 134, 8),
		num("dte", 142, 1),
		flag("assigned", 146),
		flag("raim", 147),
		num("radio", 148, 20),
	)),
	// Time and date inquiry
	10: newLayout(72, 72, rows(mmsi("dest_mmsi", 40))),
	11: baseReport,
	// Addressed safety text
	12: newLayout(72, 1008, addressed, rows(chars("text", 72, toEnd))),
	13: acknowledgement,
	// Broadcast safety text
	14: newLayout(40, 1008, rows(chars("text", 40, toEnd))),
	// Interrogation
	15: newLayout(88, 160, rows(
		mmsi("mmsi1", 40),
		num("type1_1", 70, 6),
		num("offset1_1", 76, 12),
		num("type1_2", 90, 6),
		num("offset1_2", 96, 12),
		mmsi("mmsi2", 110),
		num("type2_1", 140, 6),
		num("offset2_1", 146, 12),
	)),
	// Assigned mode command
	16: newLayout(96, 144, repeated(2, func(n string, i int) []field {
		return rows(
			mmsi("mmsi"+n, 40+52*i),
			num("offset"+n, 70+52*i, 12),
			num("increment"+n, 82+52*i, 10),
		)
	})),
	// Differential GNSS corrections
	17: newLayout(80, 816, rows(place("", 40, 18), data(80))),
	// Class B position
	18: newLayout(168, 168, classBTrack, rows(
		num("regional", 139, 2),
		flag("cs", 141),
		flag("display", 142),
		flag("dsc", 143),
		flag("band", 144),
		flag("msg22", 145),
		flag("assigned", 146),
		flag("raim", 147),
		num("radio", 148, 20),
	)),
	// Extended class B position
	19: newLayout(312, 312, classBTrack, rows(
		num("regional", 139, 4),
		chars("shipname", 143, 120),
		shiptype(263),
	), dimensions(271), rows(
		epfd(301),
		flag("raim", 305),
		num("dte", 306, 1),
		flag("assigned", 307),
	)),
	// Data link management
	20: newLayout(72, 160, repeated(4, func(n string, i int) []field {
		at := 40 + 30*i
		return rows(
			num("offset"+n, at, 12),
			num("number"+n, at+12, 4),
			num("timeout"+n, at+16, 3),
			num("increment"+n, at+19, 11),
		)
	})),
	// Aid to navigation
	21: newLayout(272, 360, rows(
		num("aid_type", 38, 5).nonzero(),
		newField(extendedText, "name", 43, 120),
		flag("accuracy", 163),
		place("", 164, 28),
	), dimensions(219), rows(
		epfd(249),
		second(253),
		flag("off_position", 259),
		num("regional", 260, 8),
		flag("raim", 268),
		flag("virtual_aid", 269),
		flag("assigned", 270),
	)),
	// Group assignment
	23: newLayout(160, 160, rows(
		place("ne_", 40, 18),
		place("sw_", 75, 18),
		num("stationtype", 110, 4),
		shiptype(114),
		num("txrx", 144, 2),
		num("interval", 146, 4),
		num("quiet", 150, 4),
	)),
	// Long-range position
	27: newLayout(96, 96, rows(
		flag("accuracy", 38),
		flag("raim", 39),
		status(40),
		place("", 44, 18),
		num("speed", 79, 6).upTo(62),
		num("course", 85, 9).upTo(359),
		flag("gnss", 94),
	)),
	// Single-slot aid to navigation
	28: newLayout(168, 168, rows(
		second(38),
		place("", 44, 28),
		num("restricted_use", 99, 2),
		num("station_type", 101, 3),
		num("aid_type", 104, 7).nonzero(),
		num("iala_mrn", 111, 17),
		num("dimension_type", 128, 4),
		num("dimension_a", 132, 9),
		num("dimension_b", 141, 11),
		flag("additional_data", 152),
		flag("charted", 153),
		num("on_station", 154, 4),
		num("aton_status", 158, 8),
		flag("authenticated", 167),
	)),
}

// The types whose fields depend on their own content.
var (
	channelsForArea     = channelManagement(place("ne_", 69, 18), place("sw_", 104, 18))
	channelsForStations = channelManagement(mmsi("dest1", 69), mmsi("dest2", 104))

	part         = newField(partLetter, "part", 38, 2).upTo(1)
	staticPartA  = newLayout(160, 168, rows(part, chars("shipname", 40, 120)))
	staticPartB  = partB(dimensions(132))
	craftPartB   = partB(rows(mmsi("mothership_mmsi", 132)))
	staticNoPart = newLayout(160, 168)

	// Types 25 and 26, indexed by their two flags "addressed" and "structured".
	singleSlotBinary   = binaryLayouts(168, 0)
	multipleSlotBinary = binaryLayouts(1064, trailingRadioBits)
)

func channelManagement(first, second field) *layout {
	return newLayout(168, 168, rows(
		num("channel_a", 40, 12),
		num("channel_b", 52, 12),
		num("txrx", 64, 4),
		flag("power", 68),
		first,
		second,
		flag("addressed", 139),
		flag("band_a", 140),
		flag("band_b", 141),
		num("zonesize", 142, 3),
	))
}

func partB(size []field) *layout {
	// Before M.1371-4 the model and serial were part of the vendor's text, so both readings are given.
	return newLayout(168, 168, rows(
		part,
		shiptype(40),
		chars("vendorid", 48, 42),
		num("model", 66, 4),
		num("serial", 70, 20),
		chars("callsign", 90, 42),
	), size, rows(epfd(162)))
}

func binaryLayouts(maxBits, radioBits int) (variants [4]*layout) {
	for flags := range variants {
		isAddressed, isStructured := flags&2 != 0, flags&1 != 0
		fields := rows(flag("addressed", 38), flag("structured", 39))
		at := 40
		if isAddressed {
			fields = append(fields, mmsi("dest_mmsi", at))
			at += 32 // with the two spare bits of M.1371-5
		}
		if isStructured {
			fields = append(fields, num("app_id", at, 16))
			fields = append(fields, application(at)...) // the same 16 bits, in their two parts
			at += 16
		}
		payload := data(at)
		payload.trailingBits = radioBits
		fields = append(fields, payload)
		if radioBits > 0 {
			fields = append(fields, newField(trailingRadio, "radio", at, radioBits))
		}
		variants[flags] = newLayout(at+radioBits, maxBits, fields)
	}
	return variants
}

func (p *Payload) layout() *layout {
	if l := layouts[p.Type()]; l != nil {
		return l
	}
	flags := p.unsigned(38, 2) // the padding covers a payload that ends sooner
	switch kind := p.Type(); {
	case kind == 22 && p.flag(139):
		return channelsForStations
	case kind == 22:
		return channelsForArea
	case kind == 24 && flags == 0:
		return staticPartA
	case kind == 24 && flags == 1 && p.MMSI()/10_000_000 == 98: // a craft that belongs to a parent ship
		return craftPartB
	case kind == 24 && flags == 1:
		return staticPartB
	case kind == 24:
		return staticNoPart
	case kind == 25:
		return singleSlotBinary[flags]
	case kind == 26:
		return multipleSlotBinary[flags]
	}
	return undefined
}
