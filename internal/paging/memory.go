package paging

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"
	"strconv"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/downtime"
)

// memory is what a pager keeps across a restart. It is saved after a page has gone, so a crash repeats and never skips.
type memory struct {
	// Recipient is the hash of [Traits.Recipient].
	Recipient string `json:"recipient"`
	// Secret signs the tokens. It is saved at the start, so that a page can be answered even if a crash follows it at once.
	Secret  string            `json:"secret"`
	Faults  map[string]*fault `json:"faults"`
	Ringing []ringing         `json:"ringing,omitempty"`
	// Told is saved one incident at a time, so that a page does not rewrite it all. An older version kept it here,
	// as OldTold, which is now saved empty: that version needs it to be there.
	Told    map[string]told `json:"-"`
	OldTold map[string]told `json:"told"`
	// Unproved is set while the sink awaits a page as loud as one that failed.
	Unproved unproved `json:"unproved,omitzero"`
	// Today counts the pages of a service that has [Traits.PerDay].
	Today Quota `json:"today,omitzero"`
	// LastFlood numbers the latest flood page.
	LastFlood int64 `json:"last_flood,omitempty"`
}

// told is what a sink's people know of one incident.
type told struct {
	// Alarm is the latest that they were told of, or zero.
	Alarm int `json:"alarm,omitempty"`
	// Run is that of the alarm's [subject].
	Run string `json:"run,omitempty"`
	// At is when they were last woken for that alarm.
	At           time.Time `json:"at,omitzero"`
	Place        place     `json:"place,omitzero"`
	Cancelled    bool      `json:"cancelled,omitempty"`
	Acknowledged bool      `json:"acknowledged,omitempty"`
	Closed       bool      `json:"closed,omitempty"`
	Persons      int       `json:"persons,omitempty"`
	// RepeatsFor is the [Receipt.RepeatsFor] of the page that woke them.
	RepeatsFor time.Duration `json:"repeats_for,omitempty"`
	// Floods are the flood pages that named or counted that alarm.
	Floods []span `json:"floods,omitempty"`
	// NoteOnly is set if all that they got of that alarm is a quiet note, and PageFailed if that is because its page could not be sent.
	NoteOnly   bool `json:"note_only,omitempty"`
	PageFailed bool `json:"page_failed,omitempty"`
	// Unreached is an alarm about which a sounding page was due and could not be sent.
	Unreached int `json:"unreached,omitempty"`
	// Lowered is set if that alarm was paged as a warning, because it was known only from the coast.
	Lowered bool `json:"lowered,omitempty"`
	// Mention is kept apart from the rest, since those who have only had one are yet to be called out.
	Mention mention `json:"mention,omitzero"`
	// HadPosition is all that an older version kept in place of Place.
	HadPosition bool `json:"position,omitempty"`
}

// recordTold notes that the sink's people now know an incident as it stood on a page.
func (p *Pager) recordTold(page owed, receipt Receipt, now time.Time) {
	in := page.incident
	t := p.memory.Told[in.ID]
	alarmLoudness := min(fullLoudness(ForAlarm, in), page.concern.loudest)
	if !page.concern.callsOut {
		t.Mention = mention{Alarm: in.Alarm, Loudness: alarmLoudness, IsRelay: in.CoastOnly}
		p.setTold(in.ID, t)
		return
	}
	isNote := page.loudness() < alarmLoudness && page.reason != ForMissed
	if t.Alarm != in.Alarm || !isNote {
		if t.Lowered && page.concern.loudest == Loud {
			t.Floods = nil // they were of another group
		}
		t.Lowered = page.concern.loudest < Loud
	}
	isFirstWord := t.Alarm == 0
	if t.Alarm != in.Alarm {
		t.Run = p.run
		t.Alarm, t.At, t.Floods, t.Place.Corrections, t.Place.Doubts = in.Alarm, now, nil, 0, 0
		t.NoteOnly, t.PageFailed = isNote, isNote && t.Unreached == in.Alarm
	}
	t.Persons = in.Persons
	t.Cancelled, t.Acknowledged, t.Closed, t.Unreached = in.isCancelled(), in.Acknowledged != nil, in.isClosed(), 0
	if page.reason == ForPosition && t.Place.Jumped {
		t.Place.Corrections++
	}
	t.Place.Told, t.Place.At = in.Position, now
	t.Place.noteDoubt(in, page.reason, !isNote || isFirstWord)
	// A note wakes nobody. So it does not put off the next repeat, and those who were paged before are still owed a loud position.
	if !isNote {
		t.At, t.RepeatsFor, t.NoteOnly, t.PageFailed = now, receipt.RepeatsFor, false, false
	}
	if !isNote || isFirstWord {
		t.Place.Latest, t.Place.Jumped = in.Position, false
	}
	if present := p.chain.incidents[in.ID]; present != nil {
		t.Place.follow(present.Incident) // it may have moved while the page was on its way
	}
	p.setTold(in.ID, t)
}

// followPlace takes a casualty's present position, if the sink's people know of it.
func (p *Pager) followPlace(in *alert.Incident) {
	t, known := p.memory.Told[in.ID]
	if !known {
		return
	}
	if t.HadPosition {
		t.Place, t.HadPosition = place{Told: in.Position, At: t.At, Latest: in.Position}, false
	}
	t.Place.follow(in)
	p.setTold(in.ID, t)
}

func memoName(sink string) string { return "paging " + sink }

func toldPrefix(sink string) string { return "told " + strconv.Quote(sink) + " " }

// setTold is the one way to change what a sink's people know. Every sink must then look again, since one may take another's turn.
func (p *Pager) setTold(id string, t told) {
	p.memory.Told[id], p.unsaved[id] = t, true
	p.chain.touch(id)
}

func (p *Pager) forgetTold(id string) {
	if _, known := p.memory.Told[id]; known {
		delete(p.memory.Told, id)
		p.unsaved[id] = true
	}
	p.agenda.rest(id, time.Time{})
}

// load gives a sink's memory. If its pages now go to other people, they have been told nothing, and old tokens are void.
func (c *Chain) load(sink, recipient string) memory {
	hash := sha256.Sum256([]byte(recipient))
	fresh := memory{Recipient: hex.EncodeToString(hash[:4]), Secret: rand.Text(), Told: map[string]told{}, OldTold: map[string]told{}, Faults: map[string]*fault{}}
	var m memory
	err := json.Unmarshal(c.Store.Memo(memoName(sink)), &m)
	isSame := err == nil && m.Recipient == fresh.Recipient
	m.Told = map[string]told{}
	for id, saved := range c.Store.MemosUnder(toldPrefix(sink)) {
		var t told
		if isSame && json.Unmarshal(saved, &t) == nil {
			m.Told[id] = t
		} else {
			c.Store.SetMemo(toldPrefix(sink)+id, nil)
		}
	}
	if !isSame {
		return fresh
	}
	maps.Copy(m.Told, m.OldTold)
	m.OldTold = fresh.OldTold
	for id, t := range m.Told {
		t.At, t.Place.At = c.monotonic(t.At), c.monotonic(t.Place.At)
		m.Told[id] = t
	}
	for _, f := range m.Faults {
		if f.Told && f.Sounded.IsZero() { // an older version kept neither
			f.Sounded, f.Downtime = f.Since, downtime.Tally{Total: FaultAfter, IsLong: true}
		}
		f.Since, f.Eased, f.Sounded = c.monotonic(f.Since), c.monotonic(f.Eased), c.monotonic(f.Sounded)
	}
	return m
}

func (p *Pager) save() {
	for id := range p.unsaved {
		var data []byte
		if t, known := p.memory.Told[id]; known {
			data, _ = json.Marshal(t)
		}
		p.chain.Store.SetMemo(toldPrefix(p.Name)+id, data)
	}
	p.unsaved = map[string]bool{}
	data, _ := json.Marshal(&p.memory) // every field has a JSON form
	p.chain.Store.SetMemo(memoName(p.Name), data)
}
