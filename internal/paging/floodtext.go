package paging

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// The most characters of a vessel's name, and of its message, on a flood page.
const longestName, longestQuote = 24, 48

var floodWords = [groupCount]struct{ heading, first string }{
	distressGroup:  {heading: "DISTRESS, a flood", first: "DISTRESS: %d incidents at once"},
	suspectGroup:   {heading: "SUSPECT, a flood", first: "SUSPECT: %d incidents at once"},
	relayGroup:     {heading: "DISTRESS relays, a flood", first: "DISTRESS: %d incidents at once, known only from coast stations"},
	elsewhereGroup: {heading: "Outside your areas", first: "Outside your areas: %d incidents at once"},
	missedGroup:    {heading: "Missed incidents", first: "%d incidents expired with no answer before a page could be sent"},
	quietGroup:     {heading: "Notes", first: "Notes on %d incidents"},
}

// listing is what one flood page holds.
type listing struct {
	*flood
	at time.Time
	// named are on the page by name, the rarest first. counted holds one incident of each kind whose count stands for it.
	named, counted []owed
}

// floodPage writes a page with as much of a flood as fits, and gives the incidents that it names or counts.
// Its first line covers them all by itself, since an SMS or a mail's subject is only that line.
func (p *Pager) floodPage(f *flood, token string) (page *Page, covered []owed) {
	ranked := f.ranked()
	page = &Page{Reason: ForFlood, Loudness: ranked[0].loudness(), Console: p.consoleLink("")}
	var howToAnswer []string
	if page.Loudness > Quiet && slices.ContainsFunc(f.due, owed.asksAnswer) {
		howToAnswer = []string{"Acknowledge them at the console."}
		if p.takesAnswer(page.Loudness) {
			page.Token, howToAnswer = token, []string{"An answer acknowledges only those named or counted here."}
		}
	}

	list := listing{flood: f, at: p.chain.now()}
	// take makes a listing the page's, if it fits. The first always does.
	take := func(longer listing) (fits bool) {
		trial := *page
		trial.Lines = append(longer.lines(), howToAnswer...)
		trial.Map = ""
		if at := longer.first().Position; at != nil && page.Loudness > Quiet {
			trial.Map = mapLink(at.Point)
		}
		fits = page.Lines == nil || trial.fits()
		if fits {
			*page, list = trial, longer
		}
		return fits
	}
	for _, member := range ranked {
		if !list.counts(member) && !take(list.with(member)) {
			break
		}
	}
	// Whatever room is left names some of those that are counted.
	for _, member := range ranked {
		if list.counts(member) && !take(list.with(member)) {
			break
		}
	}
	page.Event = p.shown(list.first().incident)
	covered = slices.DeleteFunc(ranked, func(member owed) bool { return !list.counts(member) && !slices.Contains(list.named, member) })
	return p.finish(page, floodWords[f.group].heading), covered
}

func (p *Page) fits() bool {
	return utf8.RuneCountInString(p.Lines[0]) <= longestLine && utf8.RuneCountInString(p.Text()) <= MaxText
}

func (l listing) first() owed { return slices.Concat(l.named, l.counted)[0] }

func (l listing) counts(member owed) bool {
	return slices.ContainsFunc(l.counted, func(other owed) bool { return kindOf(other) == kindOf(member) })
}

// with gives the listing with one more incident's name, or with the count of its kind if that is large and not yet there.
func (l listing) with(member owed) listing {
	if l.sizes[kindOf(member)] > mostUncounted && !l.counts(member) {
		l.counted = append(slices.Clip(l.counted), member)
	} else {
		l.named = append(slices.Clip(l.named), member)
		slices.SortStableFunc(l.named, func(a, b owed) int { return cmp.Compare(l.sizes[kindOf(a)], l.sizes[kindOf(b)]) })
	}
	return l
}

// lines gives the first line, and then one for each incident that is named.
func (l listing) lines() []string {
	lines := []string{l.firstLine()}
	for _, member := range l.named {
		line := member.name() + ", " + member.Where()
		if member.Kind == alert.KindText {
			line += `: "` + plaintext.Shorten(member.Text, longestQuote) + `"`
		}
		lines = append(lines, Plain(line))
	}
	return lines
}

// firstLine gives the numbers of each sort of incident, or the name and position of the only one of its sort.
func (l listing) firstLine() string {
	total := len(l.due) + len(l.reminders)
	leftOut := total
	var labels, parts []string
	byLabel := map[string][]owed{}
	for _, member := range l.named {
		if l.counts(member) {
			continue
		}
		label := member.label()
		if byLabel[label] == nil {
			labels = append(labels, label)
		}
		byLabel[label] = append(byLabel[label], member)
		leftOut--
	}
	for _, label := range labels {
		var names []string
		for _, member := range byLabel[label] {
			names = append(names, member.number())
		}
		if only := byLabel[label][0]; len(names) == 1 {
			names = []string{only.name(), only.Where()}
		}
		parts = append(parts, label+": "+strings.Join(names, ", "))
	}
	for _, member := range l.counted {
		what := member.What()
		if kindOf(member).isAwaitedPosition {
			what = "new position of " + what
		}
		parts = append(parts, fmt.Sprintf("%d × %s", l.sizes[kindOf(member)], what))
		leftOut -= l.sizes[kindOf(member)]
	}
	if leftOut > 0 {
		parts = append(parts, fmt.Sprintf("%d more on other pages", leftOut))
	}
	return Plain(fmt.Sprintf(floodWords[l.group].first+", as of %s: %s.", total, plaintext.Clock(l.at), strings.Join(parts, "; ")))
}

// label says what sort of incident it is, and what is new about it.
func (about owed) label() string {
	label := about.What()
	if about.reason != ForAlarm && about.reason != ForRepeat {
		heading, _ := about.headline()
		label = heading + ", " + label
	}
	if about.isCancelled() && about.reason != ForCancelled {
		label += ", cancel heard"
	}
	return label
}

func (in *incident) number() string {
	if in.MMSI != nil {
		return in.MMSI.String()
	}
	if callers := slices.Concat(in.RelayedBy, in.AckedBy, in.ReportedBy); len(callers) > 0 {
		return "unknown vessel reported by " + in.CallerWords(callers[0])
	}
	return "unknown vessel"
}

// name gives the casualty's number, after the name of its ship if that is known.
func (in *incident) name() string {
	ship := in.Vessel.Name
	if len(in.Ships) == 1 {
		ship = cmp.Or(in.Ships[0].Name, ship)
	}
	return strings.TrimSpace(plaintext.Shorten(ship, longestName) + " " + in.number())
}
