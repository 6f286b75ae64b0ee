package paging

import (
	"cmp"
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

const (
	longestLine = 300
	// After nearbyFresh, the vessels in an event have sailed on.
	nearbyFresh = time.Minute
)

// incidentPage writes the page about one incident.
func (p *Pager) incidentPage(about owed, token string) *Page {
	event := p.shown(about.incident)
	in := &event.Data
	page := &Page{Reason: about.reason, Loudness: about.loudness(), Token: token, Event: event, Thread: in.ID}
	heading, lead := about.headline()
	page.Lines = []string{firstLine(about.why+lead, in)}
	if in.Position != nil && about.reason != ForClosed {
		page.Map = mapLink(in.Position.Point)
	}
	page.Console = p.consoleLink("/#incident/" + in.ID)
	if about.reason != ForClosed {
		page.Lines = append(page.Lines, p.details(about.reason, in)...)
	}
	if page.Loudness > Quiet && in.Position != nil && in.WhyPositionIsDoubted() == "" { // a pin on a map has no room for a caveat
		page.Position = &in.Position.Point
	}
	if page.Loudness > Quiet && about.asksAnswer() && token == "" {
		page.Lines = append(page.Lines, "Acknowledge it at the console.")
	}
	return p.finish(page, heading)
}

// firstLine is all that an SMS has. If it is too long, the names are shortened, so that the place and its doubt stay whole.
func firstLine(lead string, in *alert.Incident) string {
	line, where := lead+in.Summary, in.Where()
	who, when, hasPlace := strings.Cut(line, ", "+where)
	room := longestLine - utf8.RuneCountInString(", "+where+when)
	if !hasPlace || utf8.RuneCountInString(line) <= longestLine || room <= 0 {
		return line
	}
	return plaintext.Shorten(who, room) + ", " + where + when
}

// shown gives an incident's latest event as this sink may see it.
func (p *Pager) shown(in *incident) *alert.Event {
	event := *in.event
	if !p.Contacts {
		event.Data = event.Data.WithoutContacts()
	}
	if in.Position != nil && p.chain.now().Sub(in.changed) > nearbyFresh {
		p.chain.Watch.Refresh(&event.Data)
	}
	return &event
}

// headline gives the title's words, and what the first line says before the incident's summary.
func (about owed) headline() (heading, lead string) {
	in := about.incident
	level := strings.ToUpper(in.Level.String())
	if in.Drill {
		level = "EXERCISE"
	}
	switch about.reason {
	case ForPosition:
		if about.toldPlace == nil {
			return level + ", first position", "First position. "
		}
		if in.PositionDoubt != "" && !areApart(about.toldPlace, in.Position, motion(about.toldPlace, in.Position)) {
			return level + ", position in doubt", "Position in doubt. "
		}
		return level + ", corrected position", fmt.Sprintf("Corrected position, %.1f nm from the last. ", about.toldPlace.Range(in.Position.Point))
	case ForUpdate:
		if about.toldPlace.Range(in.Position.Point) <= driftMiles {
			return level + ", position confirmed", "Position confirmed. "
		}
		return level + ", moved", fmt.Sprintf("Moved %.1f nm. ", about.toldPlace.Range(in.Position.Point))
	case ForPersons:
		return level + ", persons aboard", "Persons aboard. "
	case ForRepeat:
		return level + ", still unanswered", "Still unanswered. "
	case ForMissed:
		return "Missed " + level, "Nobody answered, and this page could not be sent in time. "
	case ForAcknowledged:
		return level + " acknowledged", byWhom("Acknowledged", shortName(in.Acknowledged.By)) + ". "
	case ForCancelled:
		return level + ", cancel heard", "Cancel heard. "
	case ForClosed:
		if in.Closed.SameAs != "" {
			return level + ", one beacon and not two", "One beacon, not two: search at its earlier position. "
		}
		if in.Closed.Expired {
			return level + " expired", "Expired. "
		}
		return level + " closed", byWhom("Closed", plaintext.Shorten(in.Closed.By, longestWho)) + ": " + plaintext.Shorten(in.Closed.Reason, 2*longestWho) + ". "
	default:
	}
	if in.Alarm > 1 {
		return level + ", new alarm", "New alarm. "
	}
	return level, ""
}

func shortName(who string) string { return plaintext.Shorten(who, 2*longestWho) }

func byWhom(done, who string) string {
	if who == "" {
		return done
	}
	return done + " by " + who
}

// details gives the lines after the first, the most needed first.
func (p *Pager) details(reason Reason, in *alert.Incident) (lines []string) {
	if in.Drill {
		if in.Acknowledged == nil {
			lines = append(lines, "Answer it as you would a real alarm.")
		}
		return lines
	}
	if in.AlarmReason != "" && (reason == ForAlarm || reason == ForRepeat) {
		lines = append(lines, "What changed: "+in.AlarmReason)
	}
	if in.Level == alert.Suspect && in.Doubt != "" {
		lines = append(lines, "Why it is doubted: "+in.Doubt)
	}
	for _, ship := range in.Ships {
		if ship.Wearer != "" {
			lines = append(lines, fmt.Sprintf("Worn by %s, says the register of %s.", ship.Wearer, cmp.Or(ship.Name, ship.MMSI, "the ship")))
		}
	}
	if from := in.FromStation; from != nil {
		lines = append(lines, fmt.Sprintf("%s from %s.", offset(*from), p.chain.Station))
	}
	if len(in.Ships) == 0 {
		lines = append(lines, hints(in)...)
	}
	helpers := whoCanCome(in)
	soonest := min(1, len(helpers))
	lines = append(lines, helpers[:soonest]...)
	if in.Text != "" {
		lines = append(lines, `Its message: "`+in.Text+`"`)
	}
	if in.Acknowledged != nil && reason != ForAcknowledged && reason != ForAlarm {
		lines = append(lines, byWhom("Acknowledged", in.Acknowledged.By)+".")
	}
	for _, ship := range in.Ships {
		if contacts := ship.WhomToRing(); contacts != "" {
			lines = append(lines, fmt.Sprintf("Contacts of %s: %s", cmp.Or(ship.Name, ship.MMSI, "the ship"), contacts))
		}
	}
	if len(in.Ships) > 0 {
		lines = append(lines, hints(in)...) // they must not crowd out what the register says
	}
	lines = append(lines, helpers[soonest:]...)
	if len(in.RelayedBy) > 0 && in.MMSI != nil { // an unknown vessel's summary names the caller already
		lines = append(lines, "Relayed by "+in.CallerWords(in.RelayedBy...)+".")
	}
	if in.Drift != nil {
		lines = append(lines, "Drifting at "+in.Drift.String()+".")
	}
	if in.Estimate != nil {
		lines = append(lines, "By that drift, "+in.Estimate.String()+".")
	}
	return lines
}

func hints(in *alert.Incident) (lines []string) {
	if len(in.CameFrom) > 0 {
		lines = append(lines, "May have come from "+in.CameFrom[0].String()+".")
	}
	if in.MovingWith != nil {
		lines = append(lines, "Moving with "+in.MovingWith.String()+".")
	}
	return lines
}

func offset(o alert.Offset) string {
	return fmt.Sprintf("%.1f nm, bearing %03d°", o.RangeNM, o.Bearing)
}

// consoleLink gives "" if there is no address for the console, or if it would crowd out the page.
func (p *Pager) consoleLink(path string) string {
	if p.console == "" || len(p.console+path) > longestLine {
		return ""
	}
	return p.console + path
}

func mapLink(at alert.Point) string {
	return fmt.Sprintf("https://www.openstreetmap.org/?mlat=%.5[1]f&mlon=%.5[2]f#map=12/%.5[1]f/%.5[2]f", at.Lat, at.Lon)
}

// finish makes a page's text plain, and cuts it to [MaxText] from the last line up.
func (p *Pager) finish(page *Page, heading string) *Page {
	page.Station = p.chain.Station
	page.Title = Plain(heading + " (" + p.chain.Station + ")")
	for i, line := range page.Lines {
		page.Lines[i] = plaintext.Shorten(Plain(line), longestLine)
	}
	for utf8.RuneCountInString(page.Text()) > MaxText {
		page.Lines = page.Lines[:len(page.Lines)-1]
	}
	return page
}

// linkBreaker keeps a phone from making a link of an address that anybody can send by radio.
var linkBreaker = strings.NewReplacer("://", ": //", "](", "] (")

// Plain gives text on one line, with no control characters and no marks that reverse its direction.
func Plain(text string) string {
	printable := strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
	return linkBreaker.Replace(strings.TrimSpace(printable))
}
