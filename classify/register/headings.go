package register

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// formHeadings gives the field for each heading of ITU's form, as simplified by [headingKey].
var formHeadings = sync.OnceValue(func() map[string]int {
	known := map[string]int{"ac": fieldAction, "actioncode": fieldAction, "name": fieldName, "imo": fieldVesselID}
	for number, f := range fields {
		name := headingKey(f.name)
		known[name] = number
		if f.maxValues > 1 {
			known[strings.TrimSuffix(name, "s")] = number
		}
		if number == fieldAction || number == fieldBeacons {
			continue // these have no number on the form
		}
		digits := strconv.Itoa(number)
		for _, heading := range []string{digits, "0" + digits, "field" + digits, digits + name} {
			known[heading] = number
		}
	}
	return known
})

// clubHeading is a family of headings that clubs and harbours give one field.
type clubHeading struct {
	field   int
	pattern *regexp.Regexp
}

// clubHeadings are tried in order, on a heading as simplified by [headingKey].
var clubHeadings = sync.OnceValue(func() []clubHeading {
	const (
		boat   = `(?:(?:boat|yacht|vessel|ship)s?)`
		person = `(?:(?:skipper|owner|master|captain|member)s?)`
		kin    = `(?:(?:nextofkin|nok|emergency|ice|shore|ashore)s?(?:contacts?)?)`
		phone  = `(?:(?:mobile|mob|cell|home|work|day|daytime|evening|sat|satellite)?(?:phone|telephone|tel)|mobile|cell|landline)`
		number = `(?:no|nr|num|number)`
		// The ending allows "MMSI No.", "Phones" and "MOB beacon 2".
		ending = number + `?s?\d{0,2}`
	)
	heading := func(field int, pattern string) clubHeading {
		return clubHeading{field: field, pattern: regexp.MustCompile(`^(?:` + pattern + `)` + ending + `$`)}
	}
	return []clubHeading{
		heading(fieldMMSI, `(?:`+boat+`|dsc|ais|vhf|radio)?mmsi`),
		heading(fieldCallsign, `(?:`+boat+`|radio|vhf|international)?callsign|ircs|cs`),
		heading(fieldVesselID, `imo`),
		{field: fieldName, pattern: regexp.MustCompile(`^(?:` + boat + `(?:name)?|nameof` + boat + `)$`)},
		heading(fieldEmergencyPhone, kin+`(?:`+phone+`|mob|`+number+`)|`+phone+number+`?(?:of)?`+kin),
		heading(fieldEmergencyContact, kin+`(?:name|details)?`),
		heading(fieldPhone24h, `(?:`+person+`|`+boat+`|contact|24h|24hr|24hour)?`+phone+`|`+phone+person+`|contact`+number),
		{field: fieldOwner, pattern: regexp.MustCompile(`^` + boat + `?` + person + `{1,2}(?:name)?\d?$`)},
		heading(fieldEmail, `(?:`+person+`|`+kin+`|contact)?email(?:address)?`),
		heading(fieldPersons, `(?:max|maximum|usual)?(?:pob|(?:persons|people)(?:onboard|aboard)?)(?:max)?`),
		heading(fieldHexIDs, `(?:epirb|plb|beacon)?(?:15|23)?(?:hex|uin)(?:id|code)?`),
		heading(fieldBeacons, `(?:ais)?(?:mob|manoverboard|sart)(?:ais)?(?:(?:beacon|device)s?)?(?:mmsi|id)?|(?:ais)?beacon(?:mmsi)?`),
		heading(fieldHandhelds, `handheld(?:vhf|radio|dsc)?(?:mmsi)?`),
		heading(fieldCraft, `tendermmsi`),
	}
})

// headingKey keeps a heading's letters and digits, in lower case.
func headingKey(heading string) string {
	return strings.Map(func(r rune) rune {
		if (r >= 'a' && r <= 'z') || (r >= '0' && r <= '9') {
			return r
		}
		return -1
	}, strings.ToLower(heading))
}

// fieldFor gives the field that a heading names. A remark in brackets is tried with the rest, and then left off.
func fieldFor(heading string) (number int, known bool) {
	beforeRemark, _, _ := strings.Cut(heading, "(")
	for _, text := range slices.Compact([]string{heading, beforeRemark}) {
		key := headingKey(text)
		if number, known := formHeadings()[key]; known {
			return number, true
		}
		for _, club := range clubHeadings() {
			if club.pattern.MatchString(key) {
				return club.field, true
			}
		}
	}
	return 0, false
}

// column is a column of a sheet that is read.
type column struct {
	at      int // from 1
	field   int
	heading string
	// onForm is set for a heading of ITU's form. Only then does the form's limit on the length of free text apply.
	onForm bool
	// beaconOrPhone is set for the heading "MOB", which is short for both man overboard and mobile.
	beaconOrPhone bool
}

// layout is what a sheet's header says.
type layout struct {
	sheet   string
	columns []column
	// first gives each field's first column, or 0 if the sheet lacks it.
	first [fieldCount]int
	// unnamed lists the columns that have no heading, and have been empty so far.
	unnamed []int
	width   int
}

func (l *loader) readHeader(cells []string) {
	l.layout.width = len(cells)
	for _, c := range l.nameColumns(cells) {
		switch {
		case l.layout.first[c.field] == 0:
			l.layout.first[c.field] = c.at
		case joiner(c.field) == "":
			l.ignoreColumn(c.at, c.heading)
			l.report(Finding{Column: c.at, Field: fields[c.field].name, Text: "a second column with this heading is ignored"})
			continue
		}
		l.layout.columns = append(l.layout.columns, c)
	}
	// Findings come in the order of the form, whatever the order of the columns.
	slices.SortStableFunc(l.layout.columns, func(a, b column) int { return a.field - b.field })
	if l.layout.first[fieldMMSI] == 0 {
		l.warn("there is no mmsi column, so a ship's own distress call cannot lead to its row")
	}
	if l.layout.first[fieldAdministration] == 0 {
		l.report(Finding{Notice: true, Text: "there is no administration column, which ITU requires in a notification"})
	}
}

// nameColumns finds each column's field, and reports the columns that have none.
func (l *loader) nameColumns(cells []string) (columns []column) {
	namesBoat := slices.ContainsFunc(cells, func(heading string) bool {
		number, known := fieldFor(heading)
		return known && number == fieldName && headingKey(heading) != "name"
	})
	hasEmergencyPhone := slices.ContainsFunc(cells, func(heading string) bool {
		number, _ := fieldFor(heading)
		return number == fieldEmergencyPhone
	})
	for i, cell := range cells {
		c := column{at: i + 1, heading: cleanCell(cell)}
		number, known := fieldFor(c.heading)
		if !known {
			l.skipColumn(c)
			continue
		}
		key := headingKey(c.heading)
		_, c.onForm = formHeadings()[key]
		c.field = number
		c.beaconOrPhone = slices.Contains([]string{"mob", "mobno", "mobnumber"}, key)

		var toTheLeft column
		if last := len(columns) - 1; last >= 0 && columns[last].at == i {
			toTheLeft = columns[last]
		}
		switch {
		case key == "name" && namesBoat: // a list of members
			c.field = fieldOwner
		case toTheLeft.field == fieldEmergencyContact && !hasEmergencyPhone && slices.Contains([]string{"phone", "telephone", "tel", "mobile"}, key):
			c.field = fieldEmergencyPhone
		}
		columns = append(columns, c)
	}
	return columns
}

func (l *loader) skipColumn(c column) {
	switch {
	case c.heading == "":
		l.layout.unnamed = append(l.layout.unnamed, c.at)
	case !strings.HasPrefix(c.heading, "#"):
		l.ignoreColumn(c.at, c.heading)
		l.report(Finding{Column: c.at, Notice: true, Text: fmt.Sprintf("the column %.50q is ignored: %s", c.heading, columnAdvice)})
	}
}

const columnAdvice = "if it matters, give it a heading from the manual, such as mmsi, beacons or emergency phone; if not, start its heading with #"

// joiner gives what goes between the cells of several columns for one field, such as Mobile and Phone.
// It is empty for a field that can have only one column.
func joiner(field int) string {
	switch {
	case fields[field].maxValues > 1:
		return ","
	case isPhone(field), field == fieldOwner, field == fieldEmergencyContact, field == fieldEmail:
		return " / "
	}
	return ""
}

func isPhone(field int) bool { return field == fieldEmergencyPhone || field == fieldPhone24h }
