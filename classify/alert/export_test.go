package alert

// Judge gives the verdict on a message for one of a tracker's incidents, with its reason if it has one.
func (t *Tracker) Judge(id string, m *Message) (ruling, reason string) {
	record := &t.byID[id].Record
	v := judge(record, hearingFor(record, newReport(m, t.now.Wall), t.now))
	return string(v.ruling), v.reason
}
