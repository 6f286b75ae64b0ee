package pagetest

import (
	"fmt"
	"strings"
)

// Want is a page that a test expects.
type Want struct {
	Loudness string
	// Starts is how its text starts, and Has what else it holds.
	Starts string
	Has    []string
}

// Loud expects a page at the service's loudest.
func Loud(starts string, has ...string) Want { return Want{Loudness: "loud", Starts: starts, Has: has} }

// Warning expects a page one step less loud.
func Warning(starts string, has ...string) Want {
	return Want{Loudness: "warning", Starts: starts, Has: has}
}

// Quiet expects a note.
func Quiet(starts string, has ...string) Want {
	return Want{Loudness: "quiet", Starts: starts, Has: has}
}

// Unread gives the pages that have come since it, or [Service.Expect], was last called.
func (s *Service) Unread() []Page {
	all := s.Pages()
	unread := all[s.seen:]
	s.seen = len(all)
	return unread
}

// Expect ends the test unless the unread pages are exactly these, and gives them.
func (s *Service) Expect(wanted ...Want) []Page {
	s.t.Helper()
	got := s.Unread()
	fits := len(got) == len(wanted)
	for i := 0; fits && i < len(got); i++ {
		fits = got[i].Loudness == s.Shows(wanted[i].Loudness) && strings.HasPrefix(got[i].Text, wanted[i].Starts)
		for _, part := range wanted[i].Has {
			fits = fits && strings.Contains(got[i].Text, part)
		}
	}
	if !fits {
		var texts strings.Builder
		for _, page := range got {
			fmt.Fprintf(&texts, "[%s %s] %s\n", page.At.Format("15:04:05"), page.Loudness, page.Text)
		}
		s.t.Fatalf("wanted %q, and got %d pages:\n%s", wanted, len(got), &texts)
	}
	return got
}
