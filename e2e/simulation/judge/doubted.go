package judge

import (
	"cmp"
	"slices"
	"time"
)

// Contest is a time in which the station heard false positions under a casualty's number, from jamming or from another ship.
type Contest struct {
	Name string
	Span
}

// addContests lets people be woken once when a casualty's position is first contested.
func (j *judge) addContests(m *matter) {
	for _, contest := range j.Contests {
		if contest.Name == m.Name && contest.From > m.Signals[0].Heard {
			m.news = append(m.news, news{Signal: Signal{Sent: contest.From, Heard: contest.From}, weight: newPlace})
		}
	}
	slices.SortStableFunc(m.news, func(a, b news) int { return cmp.Compare(a.Heard, b.Heard) })
}

// holdToDoubts checks that whoever was woken soon hears of a contest, and is not given the position as sure while it lasts.
func (j *judge) holdToDoubts(m *matter) {
	for _, contest := range j.Contests {
		if contest.Name != m.Name {
			continue
		}
		during := Span{From: contest.From + time.Second, To: contest.To}
		for _, said := range m.mentions {
			if during.has(said.At) && said.place() != nil && !doubtWords.MatchString(said.line) {
				j.breach(Located, said.At, "%s was given %s as sure, though it is contested", said.route.Name, said.place())
			}
		}
		for _, route := range j.Routes {
			due := j.working[route].lasted(contest.From, soon)
			wasWoken := slices.ContainsFunc(m.mentions, func(said mention) bool {
				return said.route == route && said.sounds() && said.At < contest.From
			})
			wasTold := slices.ContainsFunc(m.mentions, func(said mention) bool {
				return said.route == route && said.At <= due && doubtWords.MatchString(said.line)
			})
			if wasWoken && !wasTold && due < contest.To {
				j.breach(Located, due, "%s had been woken for %s, and was not told that its position is in doubt", route.Name, m.Name)
			}
		}
	}
}
