package judge

import "time"

const (
	// A receiver is mostly deaf if it was deaf for deafShare of deafWindow.
	deafWindow = 12 * time.Minute
	deafShare  = 0.8
	// A receiver that has been down for goneForGood is no longer flapping.
	goneForGood = 25 * time.Minute
	// A fault that stands is told again each day, give or take an hour.
	day = 24 * time.Hour
)

func (j *judge) isMostlyDeaf(receiver *Receiver, at Time) bool {
	window := Span{From: at - deafWindow, To: at}
	return !j.Stopped.Touches(window) && receiver.Deaf.covered(window).Seconds() >= deafShare*deafWindow.Seconds()
}

// holdToFaults checks that people hear of a deaf receiver, once for each spell and each day, and hear when it is over.
func (j *judge) holdToFaults() {
	for _, receiver := range j.Receivers {
		for _, route := range j.Routes {
			if route.TakesFaults {
				j.followFault(receiver, route)
			}
		}
	}
}

func (j *judge) followFault(receiver *Receiver, route *Route) {
	// known is when the route's people believe that the receiver is deaf, and have been reminded within a day.
	var known Spans
	var standing, woken *Page
	for _, page := range route.Pages {
		begun, over := faultLines(page, receiver)
		if begun && page.Loudness > Quiet {
			if woken != nil && j.isSameSpell(receiver, route, woken.At, page.At) {
				j.breach(Restful, page.At, "%s was woken twice for one spell of trouble with receiver %s", route.Name, receiver.Name)
			}
			woken = &page
		}
		if begun {
			untilReminded := Span{From: page.At, To: page.At + day + time.Hour}
			if j.mayHaveLostTime(untilReminded) {
				untilReminded.To += day
			}
			known, standing = append(known, untilReminded), &page
		}
		if over && standing != nil {
			for i := range known {
				known[i].To = min(known[i].To, page.At)
			}
			standing = nil
		}
	}
	if standing != nil && j.CameToRest && j.forgetsAt(standing.At) == Never {
		j.breach(Truthful, j.End, "%s was never told that the fault of receiver %s is over", route.Name, receiver.Name)
	}
	if route.After > 0 {
		return
	}
	for _, spell := range receiver.Troubles {
		for at := spell.From + deafWindow; at < spell.To; at += deafWindow {
			couldBeTold := j.working[route].lasted(at-deafWindow, deafWindow) == at
			if couldBeTold && j.isMostlyDeaf(receiver, at) && !known.Touches(Span{From: at - soon, To: at}) {
				j.breach(Truthful, at, "receiver %s is mostly deaf, and %s does not know", receiver.Name, route.Name)
				break
			}
		}
	}
}

// isSameSpell reports whether two pages, less than a day apart, are about one spell of trouble.
func (j *judge) isSameSpell(receiver *Receiver, route *Route, first, second Time) bool {
	between := Span{From: first, To: second}
	if second-first > day-time.Hour || j.mayHaveLostTime(between) || j.Stopped.Touches(between) || j.mayNotKnowItSent(Page{At: first}, route) {
		return false
	}
	// A receiver that came and went, and has now been gone for long, is news.
	lately := Span{From: second - goneForGood, To: second}
	hasWorsened := receiver.Dead.Touches(lately) || receiver.Deaf.covered(lately) > goneForGood-time.Minute
	wasFlapping := len(receiver.Deaf.within(between)) > 1
	return receiver.Troubles.covered(between) == second-first && (!wasFlapping || !hasWorsened)
}
