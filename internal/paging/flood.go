package paging

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// More than floodSize pages of one group within floodWindow are a flood.
	floodSize   = 5
	floodWindow = time.Minute
	// The pause before a flood's next page starts at firstFloodPause, and doubles up to floodWindow.
	firstFloodPause = 2 * time.Second
)

// group is a set of pages that are counted together. They are kept apart so that no lesser flood can hide a distress.
type group int

const (
	distressGroup group = iota
	suspectGroup
	missedGroup
	quietGroup
	groupCount
)

// floodNames stand in a flood page's token where an incident's id would.
var floodNames = [groupCount]string{
	distressGroup: "flood-distress",
	suspectGroup:  "flood-suspect",
	missedGroup:   "flood-missed",
	quietGroup:    "flood-notes",
}

func groupOf(page owed) group {
	switch {
	case page.reason == ForMissed:
		return missedGroup
	case loudness(page.reason, page.incident) == Quiet:
		return quietGroup
	case page.Level == alert.Distress:
		return distressGroup
	}
	return suspectGroup
}

// includes reports whether a flood page of this group calls for an answer to an incident.
func (g group) includes(in *incident) bool {
	isOfGroup := g == distressGroup && in.Level == alert.Distress || g == suspectGroup && in.Level == alert.Suspect
	return isOfGroup && in.wantsAnswer()
}

// gauge measures how fast one group's pages come.
type gauge struct {
	// recent holds when the last few were sent: one more than floodSize at most.
	recent []time.Time
	last   time.Time
	// pause is zero unless a flood has had its first page.
	pause time.Duration
}

func (g *gauge) isFlooded(waiting int, now time.Time) bool {
	g.recent = slices.DeleteFunc(g.recent, func(at time.Time) bool { return now.Sub(at) >= floodWindow })
	return waiting+len(g.recent) > floodSize
}

// count leaves out positions and repeats, which are no further incidents.
func (g *gauge) count(pages []owed, now time.Time) {
	g.last = now
	for _, page := range pages {
		if page.reason != ForPosition && page.reason != ForRepeat {
			g.recent = append(g.recent[max(0, len(g.recent)-floodSize):], now)
		}
	}
}

// planGroup plans a page for each incident, or one for them all.
func (p *Pager) planGroup(pl *plan, g group, pages []owed) {
	if len(pages) == 0 {
		return
	}
	gauge := &p.gauges[g]
	if !gauge.isFlooded(len(pages), pl.now) {
		gauge.pause = 0
		for _, page := range pages {
			t := p.incidentTask(page)
			pl.add(t.then(func(now time.Time) { gauge.count([]owed{page}, now) }))
		}
		return
	}
	pause := max(firstFloodPause, gauge.pause)
	if !pl.isDue(gauge.last.Add(pause)) {
		return
	}
	t := p.incidentTask(pages[0]) // a straggler is better told in full than counted
	if len(pages) > 1 {
		t = p.floodTask(g, pages, pl.now)
	}
	if gauge.pause == floodWindow {
		t.priority = max(t.priority, distressReminder) // a flood that goes on must not use up the last of the quota
	}
	pl.add(t.then(func(now time.Time) {
		gauge.count(pages, now)
		gauge.pause = min(2*pause, floodWindow)
	}))
}

// then adds a step to what a task does once it has been sent.
func (t *task) then(step func(now time.Time)) *task {
	first := t.done
	t.done = func(receipt Receipt, now time.Time) {
		first(receipt, now)
		step(now)
	}
	return t
}

// floodTask counts the pages that are due, and with them the group's alarms that were paged before and still have no answer.
func (p *Pager) floodTask(g group, due []owed, now time.Time) *task {
	counted := slices.Clone(due)
	slices.SortFunc(counted, func(a, b owed) int { return b.due.Compare(a.due) })
	t := &task{key: floodNames[g], priority: quietNote, due: counted[len(counted)-1].due}
	isCounted := map[string]bool{}
	for _, page := range due {
		isCounted[page.ID] = true
		t.priority = min(t.priority, priorityOf(page.reason, page.incident))
	}
	for id, in := range p.chain.incidents {
		if g.includes(in) && !isCounted[id] && p.memory.Told[id].Alarm == in.Alarm {
			counted = append(counted, owed{incident: in, reason: ForRepeat})
		}
	}

	// The time goes into the number so that one is not issued twice, even if a crash loses LastFlood.
	flood := subject{name: floodNames[g], number: max(p.memory.LastFlood+1, now.UnixMilli())}
	loud := loudness(counted[0].reason, counted[0].incident)
	token := ""
	if p.takesAnswer(loud) && slices.ContainsFunc(counted, func(page owed) bool { return g.includes(page.incident) }) {
		token = p.token(flood)
	}
	t.compose = func() *Page { return p.floodPage(g, counted, loud, token) }
	t.done = func(receipt Receipt, now time.Time) {
		p.memory.LastFlood = flood.number
		for _, page := range counted {
			p.recordTold(page.incident, page.reason, now)
			if entry := p.memory.Told[page.ID]; entry.Flood == 0 && g.includes(page.incident) {
				entry.Flood = flood.number
				p.memory.Told[page.ID] = entry
			}
		}
		p.recordRinging(receipt, flood)
	}
	return t
}

// countedBy gives the alarms that a flood page counted and that still have no answer. An alarm raised since is not among them.
func (p *Pager) countedBy(g group, number int64) (alarms []subject) {
	for id, t := range p.memory.Told {
		in := p.chain.incidents[id]
		wasCounted := t.Flood != 0 && t.Flood <= number
		if wasCounted && in != nil && in.Alarm == t.Alarm && g.includes(in) {
			alarms = append(alarms, subject{name: id, number: int64(in.Alarm)})
		}
	}
	return alarms
}
