package web

import (
	"bytes"
	"encoding"
	"encoding/json"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/coverage"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// declaredField is a field in records.d.ts, and sentField one that the daemon sends.
type (
	declaredField struct {
		typeName string
		optional bool
	}
	sentField struct {
		goType   reflect.Type
		optional bool
	}
)

// records compares the interfaces in records.d.ts with Go types.
type records struct {
	t        *testing.T
	declared map[string]map[string]declaredField
	compared map[string]bool
}

func TestRecordsDeclaresWhatTheDaemonSends(t *testing.T) {
	r := readRecords(t)
	for name, sent := range map[string]any{
		"Status": api.Status{}, "Detail": api.Detail{}, "Drill": api.Drill{}, "Lookup": api.Identity{},
		"Coverage": coverage.Report{}, "Mismatch": traffic.Mismatch{}, "Shared": traffic.Shared{}, "ChartSettings": chartSettings{}, "Area": areaShape{},
	} {
		r.compareRecord(name, fieldsOf(reflect.TypeOf(sent)))
	}
	r.compareRecord("Traffic", fieldsOfSamples(sampleVessels()))

	consolesOwn := []string{"Pixel", "Target"}
	for name := range r.declared {
		if !r.compared[name] && !slices.Contains(consolesOwn, name) {
			t.Errorf("%s is compared with no Go type", name)
		}
	}
}

func (r *records) compareRecord(name string, sent map[string]sentField) {
	r.compared[name] = true
	for key := range r.declared[name] {
		if _, isSent := sent[key]; !isSent {
			r.t.Errorf("%s.%s is in records.d.ts, but is never sent", name, key)
		}
	}
	for key, field := range sent {
		declared, isDeclared := r.declared[name][key]
		switch {
		case !isDeclared:
			r.t.Errorf("%s.%s (%s) is sent, but is not in records.d.ts", name, key, field.goType)
		case field.optional && !declared.optional:
			r.t.Errorf("%s.%s may be left out, so it needs a ? in records.d.ts", name, key)
		case !r.fits(declared.typeName, field.goType):
			r.t.Errorf("%s.%s is %s in records.d.ts, but %s in Go", name, key, declared.typeName, field.goType)
		}
	}
}

// fits reports whether a Go type's JSON has the declared type. It goes on into the records inside.
func (r *records) fits(typeName string, goType reflect.Type) bool {
	if goType.Kind() == reflect.Pointer {
		goType = goType.Elem()
	}
	element, isList := strings.CutSuffix(typeName, "[]")
	switch {
	case typeName == "unknown": // tsc keeps the console from looking inside
		return true
	case goType.Implements(reflect.TypeFor[encoding.TextMarshaler]()), goType.Kind() == reflect.String:
		return typeName == "string" || strings.HasPrefix(typeName, "'")
	case goType.Kind() == reflect.Bool:
		return typeName == "boolean"
	case goType.ConvertibleTo(reflect.TypeFor[float64]()):
		return typeName == "number"
	case goType.Kind() == reflect.Slice:
		return isList && r.fits(element, goType.Elem())
	case goType.Kind() == reflect.Map:
		value, isRecord := strings.CutPrefix(typeName, "Record<string, ")
		return isRecord && r.fits(strings.TrimSuffix(value, ">"), goType.Elem())
	case goType.Kind() == reflect.Struct && r.declared[typeName] != nil:
		r.compareRecord(typeName, fieldsOf(goType))
		return true
	}
	return false
}

// fieldsOf gives the fields of a struct's JSON.
func fieldsOf(goType reflect.Type) map[string]sentField {
	if goType == reflect.TypeFor[classify.Identity]() {
		return fieldsOfSamples(sampleIdentities())
	}
	fields := map[string]sentField{}
	for _, field := range reflect.VisibleFields(goType) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		isFlattened := field.Anonymous && name == ""
		if field.IsExported() && name != "-" && !isFlattened {
			// A time is left out only for a saved log without times, which the console never shows.
			alwaysSet := field.Type == reflect.TypeFor[time.Time]() && slices.Contains([]string{"time", "opened", "last_heard"}, name)
			fields[name] = sentField{goType: field.Type, optional: strings.Contains(options, "omit") && !alwaysSet}
		}
	}
	return fields
}

// fieldsOfSamples gives the fields in a JSON list of records. It is for JSON that is written by hand, which has no tags.
func fieldsOfSamples(list []byte) map[string]sentField {
	var samples []map[string]any
	if err := json.Unmarshal(list, &samples); err != nil {
		panic(err)
	}
	fields := map[string]sentField{}
	for _, sample := range samples {
		for key, value := range sample {
			lacksIt := func(other map[string]any) bool { return other[key] == nil }
			fields[key] = sentField{goType: reflect.TypeOf(value), optional: slices.ContainsFunc(samples, lacksIt)}
		}
	}
	return fields
}

func sampleIdentities() []byte {
	var identities []classify.Identity
	for _, mmsi := range []classify.MMSI{232001234, 972011234, 111232101, 123456789} {
		identities = append(identities, classify.Builtin().Lookup(mmsi))
	}
	return testkit.Must(json.Marshal(identities))
}

// sampleVessels lists a lifeboat in distress, and an aircraft of which only the position is known.
func sampleVessels() []byte {
	const lifeboat, searchAndRescue = 232001234, 51
	at, now, table := &geo.Point{Lat: 50.5, Lon: -1.25}, time.Now(), traffic.NewTable(10)
	aircraft := sim.Header(9, 123456789).Add(12, 100).Add(10, 1023).Add(1, 0).Place(at).Add(12, 3600).Add(20, 0).Add(20, 0)
	heard := sim.Report{MMSI: lifeboat, At: at}.String() + sim.VoyageOfType(lifeboat, "ALPHA", "MABC1", searchAndRescue).String() + aircraft.String()
	for _, message := range testkit.Messages(heard, now) {
		table.Observe(message, now)
	}
	table.MarkSuspected(lifeboat, 1)
	var list bytes.Buffer
	_ = table.WriteVessels(&list, traffic.World, now) // a buffer takes everything
	return list.Bytes()
}

// readRecords reads as much of TypeScript as the file uses. An interface has no braces inside, and comes after those that it extends.
func readRecords(t *testing.T) *records {
	r := &records{t: t, declared: map[string]map[string]declaredField{}, compared: map[string]bool{}}
	text := regexp.MustCompile(`//.*|/\*.*\*/`).ReplaceAllString(string(testkit.Must(os.ReadFile("records.d.ts"))), "")
	for _, match := range regexp.MustCompile(`interface (\w+)(?: extends ([\w, ]+))? \{([^}]*)\}`).FindAllStringSubmatch(text, -1) {
		name, bases, body := match[1], match[2], match[3]
		if strings.Contains(body, "{") {
			t.Fatalf("%s has a record inside: give that a name of its own", name)
		}
		fields := map[string]declaredField{}
		for base := range strings.SplitSeq(bases, ", ") {
			maps.Copy(fields, r.declared[base])
			r.compared[base] = true // as a part of this one
		}
		for _, field := range regexp.MustCompile(`(\w+)(\??): ([^;]+)`).FindAllStringSubmatch(body, -1) {
			fields[field[1]] = declaredField{optional: field[2] == "?", typeName: strings.TrimSpace(field[3])}
		}
		r.declared[name] = fields
	}
	return r
}
