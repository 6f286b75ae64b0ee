package paging

import (
	"cmp"
	"context"
	"slices"
	"time"
)

// task is one request to the service that is owed.
type task struct {
	// key is the same each time that the same request is planned.
	key      string
	priority priority
	due      time.Time

	// A page has compose, which is called without the lock. Anything else has request.
	compose func() *Page
	request func(context.Context) error
	// done records that the service took it.
	done func(Receipt, time.Time)
}

// plan is everything that a pager has to do.
type plan struct {
	now time.Time
	// tasks are due now, the most urgent first.
	tasks []*task
	// sounding are the pages that are due and must wake somebody, through another sink if not through this one.
	sounding []owed
	// next is when something else falls due, or zero.
	next time.Time
}

// isDue reports whether a time has come. If not, the pager will look again then.
func (pl *plan) isDue(at time.Time) bool {
	if !at.After(pl.now) {
		return true
	}
	pl.lookAgainAt(at)
	return false
}

// lookAgainAt takes the zero time for never.
func (pl *plan) lookAgainAt(at time.Time) {
	pl.next = sooner(pl.next, at)
}

func (pl *plan) add(t *task) {
	if pl.isDue(t.due) {
		pl.tasks = append(pl.tasks, t)
	}
}

func (p *Pager) plan(now time.Time) *plan {
	pl := &plan{now: now}
	var groups [groupCount][]owed
	p.agenda.wakeDue(now)
	for id := range p.agenda.awake {
		in, own := p.chain.incidents[id], plan{now: now}
		if in == nil {
			p.agenda.rest(id, time.Time{}) // it was forgotten while its page was on the way
			continue
		}
		reason, due := p.owes(in, own.isDue)
		if reason == "" {
			p.agenda.rest(id, own.next)
			continue
		}
		pl.lookAgainAt(own.next)
		page := p.owed(reason, in, due)
		if page.loudness() > Quiet && page.concern.callsOut {
			pl.sounding = append(pl.sounding, page)
		}
		if in.Drill {
			pl.add(p.incidentTask(page)) // an exercise is never counted among real incidents
			continue
		}
		g := p.groupOf(page)
		groups[g] = append(groups[g], page)
	}
	pl.lookAgainAt(p.agenda.firstWaking)
	for g, pages := range groups {
		p.planGroup(pl, group(g), pages)
	}
	p.planFaults(pl)
	p.planSilencing(pl)
	p.planRemainders(pl)
	slices.SortFunc(pl.tasks, func(a, b *task) int {
		return cmp.Or(cmp.Compare(a.priority, b.priority), a.due.Compare(b.due), cmp.Compare(a.key, b.key))
	})
	return pl
}

func (p *Pager) incidentTask(page owed) *task {
	in := page.incident
	opensThread := p.memory.Told[in.ID].Alarm == 0 && p.memory.Told[in.ID].Mention.Loudness == 0
	alarm := p.alarmOf(in)
	token := ""
	if page.asksAnswer() && p.takesAnswer(page.loudness()) {
		token = p.token(alarm)
	}
	return &task{
		key:      alarm.String() + " " + string(page.reason),
		priority: p.priority(page.reason, in),
		due:      page.due,
		compose: func() *Page {
			composed := p.incidentPage(page, token)
			composed.OpensThread = opensThread
			return composed
		},
		done: func(receipt Receipt, now time.Time) {
			p.recordTold(page, receipt, now)
			p.recordRinging(receipt, alarm)
		},
	}
}

// takesAnswer reports whether a page of this loudness gets a token. A quiet note asks for nothing.
func (p *Pager) takesAnswer(loud Loudness) bool {
	return p.HearsAnswers() && loud > Quiet
}
