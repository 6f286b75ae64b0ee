package register

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// People write who carries a beacon or a radio beside its number. A cleaned cell keeps that as 972015678(Ann).

var (
	// cellPart runs up to the next separator that is not in brackets.
	cellPart = regexp.MustCompile(`(?:\([^()]*\)|[^,;/&])+`)
	// carriedNumber also finds a mistyped number, so that its finding need not quote the name.
	carriedNumber = regexp.MustCompile(`(?i)\b(?:\d{3}[ .-]\d{3}[ .-]\d{3}|\d{3}[\dA-Z]{4,9}|[\dA-F]{14,24})\b`)
)

// carriedFields are those whose values may have a wearer.
var carriedFields = []int{fieldBeacons, fieldHandhelds, fieldHexIDs}

// withWearers gives a cleaner that keeps the name before or after each number.
func withWearers(clean func(string) string) func(string) string {
	return func(cell string) string {
		if madeOf(cell, alphanumerics+",") || !strings.ContainsFunc(cell, unicode.IsLetter) {
			return clean(cell)
		}
		var values []string
		for _, part := range cellPart.FindAllString(cell, -1) {
			numbers, around := carriedNumber.FindAllString(part, -1), carriedNumber.Split(part, -1)
			if len(numbers) == 0 || !slices.ContainsFunc(around, func(text string) bool { return wearerIn(text) != "" }) {
				numbers, around = []string{carriedText(part, numbers)}, []string{""}
			} else if wearerIn(around[0]) == "" {
				around = around[1:] // each name follows its number
			}
			for i, number := range numbers {
				value := clean(number)
				if wearer := wearerIn(around[i]); wearer != "" {
					value += "(" + wearer + ")"
				}
				if value != "" {
					values = append(values, value)
				}
			}
		}
		return strings.Join(values, ",")
	}
}

// carriedText gives a part that has no names without the word that joins its numbers.
func carriedText(part string, numbers []string) string {
	if len(numbers) > 1 && strings.Contains(part, " and ") {
		return strings.ReplaceAll(part, " and ", ",")
	}
	return strings.TrimSpace(part)
}

// wearerIn gives the name in the text beside a number, or "" if it has none.
func wearerIn(text string) string {
	words := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("()[],:=", r) })
	name := strings.TrimSuffix(strings.Trim(strings.Join(words, " "), " -–"), " and")
	if name == "and" || !strings.ContainsFunc(name, unicode.IsLetter) {
		return ""
	}
	return name
}

// cutWearer splits a cleaned value.
func cutWearer(value string) (number, wearer string) {
	number, wearer, _ = strings.Cut(value, "(")
	return number, strings.TrimSuffix(wearer, ")")
}

// wearerOf gives who carries the device with one of these keys. Devices can share a number, so there may be several.
func (r *row) wearerOf(keys []key) string {
	var wearers []string
	for _, field := range carriedFields {
		for value := range strings.SplitSeq(r[field], ",") {
			number, wearer := cutWearer(value)
			fields[field].keys(number, func(k key) {
				if wearer != "" && slices.Contains(keys, k) && !slices.Contains(wearers, wearer) {
					wearers = append(wearers, wearer)
				}
			})
		}
	}
	return strings.Join(wearers, " or ")
}
