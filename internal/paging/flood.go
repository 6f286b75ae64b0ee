package paging

import (
	"cmp"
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
	// Where more than mostUncounted are of one kind and nature, their count may stand for them.
	mostUncounted = 20
	// An alarm remembers mostSpans runs of flood pages. An answer to an earlier one no longer covers it.
	mostSpans = 32
)

// group is a set of pages that are counted together. They are kept apart so that no lesser flood can hide a distress.
type group int

const (
	distressGroup group = iota
	suspectGroup
	relayGroup
	elsewhereGroup
	missedGroup
	quietGroup
	groupCount
)

// floodNames stand in a flood page's token where an incident's id would.
var floodNames = [groupCount]string{
	distressGroup:  "flood-distress",
	suspectGroup:   "flood-suspect",
	relayGroup:     "flood-relays",
	elsewhereGroup: "flood-elsewhere",
	missedGroup:    "flood-missed",
	quietGroup:     "flood-notes",
}

func (p *Pager) groupOf(page owed) group {
	loudness := p.loudness(page.reason, page.incident)
	switch {
	case loudness == Quiet:
		return quietGroup
	case !p.callsOut(page.incident):
		return elsewhereGroup
	case page.reason == ForMissed:
		return missedGroup
	case loudness == Loud:
		return distressGroup
	case page.Level == alert.Distress:
		return relayGroup
	}
	return suspectGroup
}

// gauge measures how fast one group's pages come.
type gauge struct {
	// recent holds when the last few were sent: one more than floodSize at most.
	recent []time.Time
	last   time.Time
	// pause is zero unless a flood has had its first page.
	pause time.Duration
	// unfinished is set if the last flood page had no room for all that was due.
	unfinished bool
	// lastFlood is that page's number.
	lastFlood int64
}

func (g *gauge) isFlooded(waiting int, now time.Time) bool {
	g.recent = slices.DeleteFunc(g.recent, func(at time.Time) bool { return now.Sub(at) >= floodWindow })
	return g.unfinished || waiting+len(g.recent) > floodSize
}

// count leaves out positions, updates and repeats, which are no further incidents.
func (g *gauge) count(pages []owed, now time.Time) {
	g.last, g.unfinished = now, false
	for _, page := range pages {
		if page.reason != ForPosition && page.reason != ForUpdate && page.reason != ForRepeat {
			g.recent = append(g.recent[max(0, len(g.recent)-floodSize):], now)
		}
	}
}

// kind is what the incidents that one count stands for have in common.
type kind struct {
	signal  alert.Kind
	nature  string
	urgency bool
	// isAwaitedPosition keeps apart the position of an answered incident: somebody is on the way, and no count of others tells them where.
	isAwaitedPosition bool
}

func kindOf(page owed) kind {
	return kind{signal: page.Kind, nature: page.Nature, urgency: page.Urgency, isAwaitedPosition: page.reason == ForPosition && !page.wantsAnswer()}
}

// flood is all that a group's flood page would tell, if it had room.
type flood struct {
	group group
	// due are the pages that are owed. reminders are the group's other alarms that were paged before and still have no answer.
	due, reminders []owed
	sizes          map[kind]int
}

func (p *Pager) gatherFlood(g group, due []owed) *flood {
	f := &flood{group: g, due: due, sizes: map[kind]int{}}
	isDue := map[string]bool{}
	for _, page := range due {
		isDue[page.ID] = true
		f.sizes[kindOf(page)]++
	}
	for id, in := range p.chain.incidents {
		reminder := owed{incident: in, reason: ForRepeat, due: in.raised, concern: p.concern(in.Incident)}
		awaitsAnswer := in.wantsAnswer() && !in.Drill && p.memory.Told[id].Alarm == in.Alarm
		if awaitsAnswer && !isDue[id] && p.groupOf(reminder) == g {
			f.reminders = append(f.reminders, reminder)
			f.sizes[kindOf(reminder)]++
		}
	}
	return f
}

// hasRareNews reports whether something new is due that is unlike the mass of the flood.
func (f *flood) hasRareNews() bool {
	return slices.ContainsFunc(f.due, func(page owed) bool {
		return (page.reason == ForAlarm || page.reason == ForPosition) && f.sizes[kindOf(page)] <= floodSize
	})
}

// ranked gives the incidents in the order of their claim to a place on the page: news before repeats, and the rare first.
func (f *flood) ranked() []owed {
	last := func(isLast bool) int {
		if isLast {
			return 1
		}
		return 0
	}
	byClaim := func(a, b owed) int {
		return cmp.Or(
			cmp.Compare(last(a.reason == ForRepeat), last(b.reason == ForRepeat)),
			cmp.Compare(f.sizes[kindOf(a)], f.sizes[kindOf(b)]),
			cmp.Compare(last(a.reason != ForPosition), last(b.reason != ForPosition)), // somebody may be on the way there
			b.due.Compare(a.due),
			cmp.Compare(a.ID, b.ID),
		)
	}
	return slices.Concat(slices.SortedFunc(slices.Values(f.due), byClaim), slices.SortedFunc(slices.Values(f.reminders), byClaim))
}

// planGroup plans a page for each incident, or one for them all.
func (p *Pager) planGroup(pl *plan, g group, due []owed) {
	gauge := &p.gauges[g]
	if len(due) == 0 {
		gauge.unfinished = false
		return
	}
	if !gauge.isFlooded(len(due), pl.now) {
		gauge.pause = 0
		for _, page := range due {
			t := p.incidentTask(page)
			pl.add(t.then(func(now time.Time) { gauge.count([]owed{page}, now) }))
		}
		return
	}

	if !pl.isDue(gauge.last.Add(firstFloodPause)) {
		return
	}
	// Only more of the same waits for the longer pauses.
	f := p.gatherFlood(g, due)
	pause := max(firstFloodPause, gauge.pause)
	wait := pause
	if gauge.unfinished || f.hasRareNews() {
		wait = firstFloodPause
	}
	if !pl.isDue(gauge.last.Add(wait)) {
		return
	}
	// A straggler is better told in full.
	t := p.incidentTask(due[0]).then(func(now time.Time) { gauge.count(due, now) })
	if len(due) > 1 {
		t = p.floodTask(f, pl.now)
	}
	if wait == floodWindow {
		t.priority = max(t.priority, distressReminder) // a flood that goes on must not use up the last of the quota
	}
	pl.add(t.then(func(time.Time) { gauge.pause = min(2*pause, floodWindow) }))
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

// floodTask pages as much of a flood as fits. The rest stays owed.
func (p *Pager) floodTask(f *flood, now time.Time) *task {
	t := &task{key: floodNames[f.group], priority: quietNote, due: now}
	for _, page := range f.due {
		t.priority = min(t.priority, p.priority(page.reason, page.incident))
		if page.due.Before(t.due) {
			t.due = page.due
		}
	}
	// The time goes into the number so that one is not issued twice, even if a crash loses LastFlood.
	about := subject{name: floodNames[f.group], number: max(p.memory.LastFlood+1, now.UnixMilli())}
	token := p.token(about)
	var covered []owed
	t.compose = func() (page *Page) {
		page, covered = p.floodPage(f, token)
		return page
	}
	t.done = func(receipt Receipt, now time.Time) {
		gauge := &p.gauges[f.group]
		isCovered := map[string]bool{}
		for _, page := range covered {
			isCovered[page.ID] = true
			p.recordTold(page, receipt, now)
			if page.concern.callsOut {
				p.recordOnFlood(page.ID, gauge.lastFlood, about.number)
			}
		}
		gauge.count(covered, now)
		gauge.unfinished = slices.ContainsFunc(f.due, func(page owed) bool { return !isCovered[page.ID] })
		gauge.lastFlood, p.memory.LastFlood = about.number, about.number
		p.recordRinging(receipt, about)
	}
	return t
}

// span is a run of one group's flood pages, by their numbers.
type span struct {
	First int64 `json:"first"`
	Last  int64 `json:"last"`
}

// recordOnFlood notes that a flood page named or counted an incident. previous is the group's flood page before it.
func (p *Pager) recordOnFlood(id string, previous, number int64) {
	t := p.memory.Told[id]
	if count := len(t.Floods); count > 0 && t.Floods[count-1].Last == previous {
		t.Floods[count-1].Last = number
	} else {
		t.Floods = append(t.Floods[max(0, count+1-mostSpans):], span{First: number, Last: number})
	}
	p.setTold(id, t)
}

// wasOnFlood reports whether a flood page named or counted an incident's present alarm.
func (p *Pager) wasOnFlood(in *incident, g group, number int64) bool {
	t := p.memory.Told[in.ID]
	holdsNumber := func(s span) bool { return s.First <= number && number <= s.Last }
	return t.Alarm == in.Alarm && !p.isLouderNow(in) && p.groupOf(owed{incident: in, reason: ForRepeat}) == g && slices.ContainsFunc(t.Floods, holdsNumber)
}
