package n2k

// Where PGN 127233 has its fields.
const (
	mobEmitterAt     = 1
	mobStatusAt      = 5
	mobActivatedAt   = 6
	mobSourceAt      = 10
	mobDateAt        = 11
	mobFixTimeAt     = 13
	mobPositionAt    = 17
	mobCourseNorthAt = 25
	mobCourseAt      = 26
	mobSpeedAt       = 28
	mobVesselAt      = 30
	mobBatteryAt     = 34
)

// manOverboard makes a MOB sentence of PGN 127233.
func (w *writer) manOverboard(m message) {
	// The letters for emitter active, button on board, test and not active. The rest are errors.
	const statusLetters, notActive = "AMTVEEEE", 3
	status := m.bits(mobStatusAt, 0, 3)
	if len(m) <= mobStatusAt || (status == notActive && len(m) < mobBatteryAt) {
		return // a cancel that has lost its vessel could end somebody else's incident
	}
	talker := "II"
	if status == notActive && w.from.unconfirmed {
		talker = UnconfirmedTalker
	}
	w.begin('$', talker, "MOB")
	w.field("")
	if emitter, ok := m.uint32At(mobEmitterAt); ok {
		w.number(emitter, 16, 5)
	}
	w.field(statusLetters[status : status+1])
	w.clockField(m.activationTime())
	w.flagField(m, mobSourceAt)

	// A real plotter sends no date, and with it a time that is not the time of day.
	day, hasDate := m.date(mobDateAt)
	seconds, hasTime := m.timeOfDay(mobFixTimeAt)
	w.numberField(day.Day()*10_000+int(day.Month())*100+day.Year()%100, 6, hasDate)
	w.clockField(seconds, hasDate && hasTime)

	if lat, lon, ok := m.position(mobPositionAt); ok {
		w.coordinateFields(lat, 2, "N", "S")
		w.coordinateFields(lon, 3, "E", "W")
	} else {
		w.write(",,,,")
	}

	const magneticNorth = 1
	course, hasCourse := m.bearing(mobCourseAt, 10)
	w.tenthsField(course, hasCourse && m.bits(mobCourseNorthAt, 0, 2) != magneticNorth)
	w.tenthsField(m.speed(mobSpeedAt))

	vessel, _ := m.uint32At(mobVesselAt)
	w.numberField(int(vessel), 9, vessel > 0 && vessel <= 999_999_999)
	w.flagField(m, mobBatteryAt)
	w.end()
}

// activationTime gives seconds since midnight. A real plotter, which sends no date, counts whole seconds. Read in
// the usual unit, all its alarms would begin within nine seconds of midnight, and a second person would pass for the first.
func (m message) activationTime() (seconds int, ok bool) {
	raw, given := m.uint32At(mobActivatedAt)
	if _, hasDate := m.date(mobDateAt); given && !hasDate && raw < 24*3600 {
		return int(raw), true
	}
	return m.timeOfDay(mobActivatedAt)
}

// flagField writes a 3-bit field of which only 0 and 1 have a meaning.
func (w *writer) flagField(m message, at int) {
	value := int(m.byteAt(at) & 7)
	w.numberField(value, 1, value <= 1)
}

func (w *writer) clockField(seconds int, known bool) {
	w.numberField(seconds/3600*10_000+seconds/60%60*100+seconds%60, 6, known)
}

func (w *writer) tenthsField(tenths int, known bool) {
	w.numberField(tenths/10, 1, known)
	if known {
		w.write(".")
		w.digits(tenths%10, 1)
	}
}

func (w *writer) coordinateFields(angle, degreeDigits int, positive, negative string) {
	w.field("")
	w.degreesAndMinutes(angle, degreeDigits)
	w.write(".")
	w.digits(abs(angle)%perMinute, 4)
	if angle < 0 {
		w.field(negative)
	} else {
		w.field(positive)
	}
}
