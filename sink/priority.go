package sink

import "container/list"

// maxIndexed bounds the incidents whose newest event is known in memory. The backlog itself is on disk.
const maxIndexed = 100_000

// newestEvent is an incident's newest undelivered event.
type newestEvent struct {
	number uint64
	// queued is the incident's element in priorities.distress, or nil if the event waits for its turn.
	queued *list.Element
}

// priorities decides what overtakes a backlog: the newest event of each open distress.
type priorities struct {
	newest map[string]newestEvent // by incident id
	// distress holds the ids of the incidents whose newest event goes first, oldest first.
	distress   list.List
	fromNewest bool
}

func (p *priorities) full() bool { return len(p.newest) >= maxIndexed }

// add records an incident's newest event. When the index is full, only a distress gets in, in place of the oldest.
func (p *priorities) add(entry logEntry) {
	p.forget(entry.Incident)
	if p.full() {
		if !entry.Urgent || p.distress.Len() == 0 {
			return
		}
		p.forget(incidentOf(p.distress.Front()))
	}
	event := newestEvent{number: entry.number}
	if entry.Urgent {
		event.queued = p.distress.PushBack(entry.Incident)
	}
	p.newest[entry.Incident] = event
}

func (p *priorities) forget(incident string) {
	if queued := p.newest[incident].queued; queued != nil {
		p.distress.Remove(queued)
	}
	delete(p.newest, incident)
}

func (p *priorities) isNewest(entry logEntry) bool {
	event, found := p.newest[entry.Incident]
	return found && event.number == entry.number
}

// demote keeps an event as its incident's newest, but stops it from going first.
func (p *priorities) demote(entry logEntry) {
	p.forget(entry.Incident)
	p.newest[entry.Incident] = newestEvent{number: entry.number}
}

// next returns the distress to send now. It takes from both ends in turn,
// because in a flood of false ones the real distress may be the first or the last.
func (p *priorities) next() (incident string, number uint64, found bool) {
	if p.distress.Len() == 0 {
		return "", 0, false
	}
	p.fromNewest = !p.fromNewest
	element := p.distress.Front()
	if p.fromNewest {
		element = p.distress.Back()
	}
	incident = incidentOf(element)
	return incident, p.newest[incident].number, true
}

func incidentOf(element *list.Element) string {
	id, _ := element.Value.(string)
	return id
}
