package settings

import (
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Typed is an entry whose key "type" decides which other keys it takes.
type Typed interface {
	// KeysFor gives pointers to the structs that hold the keys of a type. For an
	// unknown type it gives those that every type has.
	KeysFor(typeName string) (structs []any, known bool)
}

// Key is a key of the file, and the field that holds its value.
type Key struct {
	Name  string
	Field reflect.Value
}

// KeysOf lists the keys of the structs that its arguments point to.
func KeysOf(structs ...any) (keys []Key) {
	for _, pointer := range structs {
		value := reflect.ValueOf(pointer).Elem()
		for _, field := range reflect.VisibleFields(value.Type()) {
			name, _, _ := strings.Cut(field.Tag.Get("yaml"), ",")
			if name != "" && name != "-" {
				keys = append(keys, Key{Name: name, Field: value.FieldByIndex(field.Index)})
			}
		}
	}
	return keys
}

// pair is a key of a YAML mapping, with its value.
type pair struct{ key, value *yaml.Node }

func (c *Checker) decodeMapping(node *yaml.Node, value reflect.Value) {
	pairs := c.pairs(node, 0)
	structs, knownType := []any{value.Addr().Interface()}, true
	if typed, ok := structs[0].(Typed); ok {
		structs, knownType = typed.KeysFor(typeNameIn(pairs))
	}
	keys := KeysOf(structs...)
	for _, p := range pairs {
		at := slices.IndexFunc(keys, func(key Key) bool { return key.Name == p.key.Value })
		switch {
		case at >= 0:
			c.decode(p.value, keys[at].Field, p.key.Value, p.key.Line)
		case knownType || strings.Contains(p.key.Value, ":") || startsWithLongDash(p.key.Value):
			c.refuseKey(p.key, keys)
		default:
			// The unknown type is reported later, and no key can be judged without it.
		}
	}
}

func typeNameIn(pairs []pair) (name string) {
	for _, p := range pairs {
		if p.key.Value != "type" {
			continue
		}
		name = p.value.Value
		if p.value.Alias != nil {
			name = p.value.Alias.Value
		}
	}
	return strings.ToLower(strings.TrimSpace(name))
}

// pairs gives a mapping's keys and values, with those that it merges in first.
func (c *Checker) pairs(node *yaml.Node, depth int) (pairs []pair) {
	const deepestMerge = 4
	seen := map[string]int{}
	for nodes := range slices.Chunk(node.Content, 2) {
		key, value := nodes[0], nodes[1]
		if line, twice := seen[key.Value]; twice {
			fix := "keep one"
			if value.Kind == yaml.SequenceNode {
				fix = "merge the two lists, by moving these entries under that line and deleting this one"
			}
			c.refuse(key.Line, "%s is set on line %d already: %s", key.Value, line, fix)
		}
		seen[key.Value] = key.Line
		merges := key.Value == "<<" && value.Alias != nil && value.Alias.Kind == yaml.MappingNode
		if merges && depth < deepestMerge {
			pairs = append(c.pairs(value.Alias, depth+1), pairs...)
		} else {
			pairs = append(pairs, pair{key: key, value: value})
		}
	}
	return pairs
}

func (c *Checker) refuseKey(key *yaml.Node, keys []Key) {
	// A missing space turns "password:abc" into one key.
	if name, _, joined := strings.Cut(key.Value, ":"); joined {
		c.refuse(key.Line, "put a space after the colon of %s", name)
		return
	}
	// "lat: 50,6" makes a key of the 6.
	if strings.IndexAny(key.Value, "0123456789") == 0 {
		c.refuse(key.Line, "write a number with a decimal point and no comma, such as 50.6 or 38400")
		return
	}
	if startsWithLongDash(key.Value) {
		c.refuse(key.Line, longDashFix)
		return
	}
	names := make([]string, len(keys))
	for i, known := range keys {
		names[i] = known.Name
	}
	c.refuse(key.Line, "unknown key %q: %s", key.Value, advise(key.Value, names))
}
