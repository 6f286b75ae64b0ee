package paging

import (
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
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
	// Failed is for a page that could not be sent and will not be tried again, and for a drill that worked only in part.
	Failed
)

// Standing tells whether the sink's people have been paged about an incident's present alarm, with words that explain it.
func (p *Pager) Standing(record *alert.Incident) (Progress, string) {
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	in := p.chain.incidents[record.ID]
	switch {
	case !p.takes(record):
		return NotPaged, ""
	case p.concern(record).loudest == 0:
		return NotPaged, "outside its areas"
	case in == nil:
		return Forgotten, ""
	case p.hasMentioned(in) && !areas.Covers(p.Areas, in.Areas):
		return NotPaged, "outside its areas: told once, and not asked to answer"
	case p.hasMentioned(in):
		return NotPaged, "known only from a coast station: told quietly, and not asked to answer"
	case p.memory.Told[in.ID].Alarm == in.Alarm && !p.isLouderNow(in):
		return p.standingOnceTold(in)
	}
	reason, due := p.owes(in, func(time.Time) bool { return true })
	switch {
	case reason == "" && in.Acknowledged != nil:
		return NotPaged, "answered before its turn"
	case reason == "":
		return NotPaged, "closed before it was paged"
	case due.After(p.chain.now()):
		return Owed, "held back until " + plaintext.Clock(due) + ", unless somebody answers"
	}
	return Owed, ""
}

func (p *Pager) standingOnceTold(in *incident) (Progress, string) {
	_, owesPosition := p.positionDue(in)
	switch t := p.memory.Told[in.ID]; {
	case owesPosition && t.Unreached == in.Alarm && !in.isClosed():
		return Owed, "paged, but its position could not be sent"
	case t.PageFailed:
		return Failed, "its page could not be sent; only a quiet note of the outcome was"
	case t.NoteOnly:
		return NotPaged, "only a quiet note of the outcome was sent"
	case p.putOff(in.ID) != nil:
		return Owed, "paged in part: " + p.putOff(in.ID).Error()
	case in.Drill && !in.isClosed() && p.partlyErr != nil:
		return Failed, p.partlyErr.Error()
	case in.Drill && in.wantsAnswer() && p.listenErr != nil:
		return Failed, p.answerWords(in) // a drill tests the way back too
	}
	return Paged, p.answerWords(in)
}

func (p *Pager) answerWords(in *incident) string {
	switch {
	case in.Acknowledged != nil && p.isAnswerFromHere(in.Acknowledged):
		return "paged; " + byWhom("answered", in.Acknowledged.By)
	case in.Acknowledged != nil:
		return "paged; " + byWhom("acknowledged elsewhere", in.Acknowledged.By)
	case !in.wantsAnswer():
		return "paged"
	case !p.takesAnswer(p.loudness(ForAlarm, in)):
		return "paged; it takes no answer"
	case p.listenErr != nil:
		return "paged, but " + p.listenErr.Error()
	}
	return "paged; no answer yet"
}
