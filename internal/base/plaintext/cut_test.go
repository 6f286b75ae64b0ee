package plaintext

import "testing"

func TestCutKeepsWholeCharactersWithinTheLimit(t *testing.T) {
	for _, c := range []struct {
		text string
		most int
		want string
	}{
		{"MAYDAY", 6, "MAYDAY"},
		{"MAYDAY", 3, "MAY"},
		{"Tromsø", 6, "Troms"},
		{"⚓", 2, ""},
		{"⚓", 0, ""},
		{"", 0, ""},
		{"\x80\x80north\xff", 9, "?north?"}, // not "north", which may be another station's name
	} {
		if got := Cut(c.text, c.most); got != c.want {
			t.Errorf("Cut(%q, %d) = %q, want %q", c.text, c.most, got, c.want)
		}
	}
}

func TestShortenKeepsBothEnds(t *testing.T) {
	for most, want := range map[int]string{10: "Ærø at 54°", 9: "Ærø … 54°", 2: "Æ…", 1: "…"} {
		if got := Shorten("Ærø at 54°", most); got != want {
			t.Errorf("in %d characters: %q, want %q", most, got, want)
		}
	}
}
