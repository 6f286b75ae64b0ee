package judge

import (
	"slices"
	"strings"
	"time"
)

// A station has noticeRange to find that a receiver hears only its harbour, a short stop included.
const noticeRange = 4 * time.Hour

// holdToRange checks that a half deaf watch says so, and that no other does.
func (j *judge) holdToRange() {
	for _, receiver := range j.Receivers {
		saysSo := func(text string) bool { return strings.Contains(text, "input "+receiver.Name+" has lost its range") }
		for _, look := range j.Looks {
			lately := Span{From: look.At - noticeRange, To: look.At}
			isShown := slices.ContainsFunc(look.Problems, saysSo)
			if receiver.HalfDeaf.covered(lately) == noticeRange && (look.Ready || !isShown) {
				j.breach(Truthful, look.At, "receiver %s is half deaf, and the console does not say so", receiver.Name)
			}
		}
		for _, route := range j.Routes {
			var told []Time
			for _, page := range route.Pages {
				if begun, _ := faultLines(page, receiver); begun && saysSo(page.Text) {
					told = append(told, page.At)
				}
			}
			j.checkToldOfRange(receiver, route, told)
		}
	}
}

func (j *judge) checkToldOfRange(receiver *Receiver, route *Route, told []Time) {
	for _, at := range told {
		if !receiver.HalfDeaf.Touches(Span{From: at - time.Hour, To: at}) {
			j.breach(Restful, at, "%s was told that receiver %s has lost its range, which it has not", route.Name, receiver.Name)
		}
	}
	for _, spell := range receiver.HalfDeaf {
		due := Span{From: spell.From, To: spell.From + noticeRange + route.After}
		if route.TakesFaults && due.To < min(spell.To, j.End) && !slices.ContainsFunc(told, due.has) {
			j.breach(Truthful, due.To, "receiver %s is half deaf, and %s does not know", receiver.Name, route.Name)
		}
	}
}
