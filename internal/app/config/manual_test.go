package config

import (
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// ownKeys lists the keys of some structs, and of the project's own structs within them.
func ownKeys(structs ...any) (names []string) {
	for _, key := range settings.KeysOf(structs...) {
		names = append(names, key.Name)
		inner := key.Field.Type()
		for inner.Kind() == reflect.Pointer || inner.Kind() == reflect.Slice {
			inner = inner.Elem()
		}
		if inner.Kind() == reflect.Struct && strings.Contains(inner.PkgPath(), "shorewatch") {
			names = append(names, ownKeys(reflect.New(inner).Interface())...)
		}
	}
	return names
}

func keysInTheCode() []string {
	structs := []any{new(Config)}
	for _, t := range inputTypes {
		own, _ := new(Input).KeysFor(t.Name)
		structs = append(structs, own...)
	}
	for _, t := range sinkTypes {
		own, _ := new(Sink).KeysFor(t.Name)
		structs = append(structs, own...)
	}
	return ownKeys(structs...)
}

// keysInTheManual reads the first column of every table in the reference that is headed "Key".
func keysInTheManual(t *testing.T) (keys []string) {
	quoted := regexp.MustCompile("`[a-z0-9_]+`")
	for _, row := range testkit.ReferenceRows(t, "Key") {
		for _, key := range quoted.FindAllString(row[0], -1) {
			keys = append(keys, strings.Trim(key, "`"))
		}
	}
	return keys
}

func TestTheManualListsExactlyTheKeysThatThereAre(t *testing.T) {
	inCode, listed := keysInTheCode(), keysInTheManual(t)
	for _, key := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(inCode, listed)))) {
		if !slices.Contains(inCode, key) || !slices.Contains(listed, key) {
			t.Errorf("%s is in the code or in the manual, but not in both", key)
		}
	}
}
