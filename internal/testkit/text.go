package testkit

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
)

// Contains fails the test for each wanted piece that the text lacks.
func Contains(t testing.TB, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%.2000s", want, text)
		}
	}
}

// AwaitText waits until the source's text has a piece in it.
func AwaitText(t testing.TB, source func() string, want string) {
	t.Helper()
	Eventually(t, fmt.Sprintf("%q has come", want), func() bool { return strings.Contains(source(), want) })
}

// Metric gives the value of one of Shorewatch's series on a page of metrics, or NaN.
func Metric(page, series string) float64 {
	_, rest, found := strings.Cut(page, "\nshorewatch_"+series+" ")
	if !found {
		return math.NaN()
	}
	value, _, _ := strings.Cut(rest, "\n")
	return Must(strconv.ParseFloat(value, 64))
}
