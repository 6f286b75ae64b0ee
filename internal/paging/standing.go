package paging

import (
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// Progress is how far a sink has come with an incident's present alarm.
type Progress int

// The steps of progress.
const (
	// Forgotten is for an incident that closed too long ago to say.
	Forgotten Progress = iota
	NotPaged
	Owed
	Paged
)

// Standing tells whether the sink's people have been paged about an incident's present alarm, with words that explain it.
func (p *Pager) Standing(record *alert.Incident) (Progress, string) {
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	in := p.chain.incidents[record.ID]
	switch {
	case !p.takes(record):
		return NotPaged, ""
	case in == nil:
		return Forgotten, ""
	case p.memory.Told[in.ID].Alarm == in.Alarm:
		return Paged, p.answerWords(in)
	}
	reason, due := p.owes(in)
	switch {
	case reason == "" && in.Acknowledged != nil:
		return NotPaged, "answered before its turn"
	case reason == "":
		return NotPaged, "closed before it was paged"
	case due.After(time.Now()):
		return Owed, "held back until " + clock(due) + ", unless somebody answers"
	}
	return Owed, ""
}

func (p *Pager) answerWords(in *incident) string {
	switch {
	case in.Acknowledged != nil:
		return "paged; " + byWhom("answered", in.Acknowledged.By)
	case !in.wantsAnswer():
		return "paged"
	case !p.takesAnswer(loudness(ForAlarm, in)):
		return "paged; it takes no answer"
	case p.listenErr != nil:
		return "paged, but " + p.listenErr.Error()
	}
	return "paged; no answer yet"
}
