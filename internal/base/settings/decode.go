package settings

import (
	"cmp"
	"net/netip"
	"reflect"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// Decode fills the struct that target points to. The YAML library's own decoding
// cannot tie keys to a type, say what would be right, or keep a secret out of its errors.
func (c *Checker) Decode(text string, target any) {
	if root := c.parse(text); root != nil {
		c.decode(root, reflect.ValueOf(target).Elem(), "the file", root.Line)
	}
}

func (c *Checker) decode(node *yaml.Node, value reflect.Value, key string, line int) {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	field := value.Addr().Interface()
	c.lines[field] = line
	if node.Tag == "!!null" {
		return
	}
	var fits bool
	var wanted string
	switch target := field.(type) {
	case *time.Duration:
		*target, fits = ParseDuration(node.Value)
		wanted = "a duration with its unit, such as 30s, 15 min, 24h or 7d"
	case *geo.Point:
		fits = c.decodePoint(node, target, key, line)
		wanted = "a latitude and a longitude, such as 50°36.0'N 001°18.0'W or {lat: 50.6, lon: -1.3}"
	case *netip.Prefix:
		*target, fits = parsePrefix(node.Value)
		wanted = "addresses or networks, such as [192.168.1.0/24]"
	default:
		fits = c.decodeByKind(node, value, key, line)
		wanted = cmp.Or(wantedByKind[value.Kind()], "another value")
	}
	if !fits {
		c.refuse(line, "%s must be %s", key, wanted)
	}
}

var wantedByKind = map[reflect.Kind]string{
	reflect.Bool:    "true or false",
	reflect.Int:     "a whole number, not negative",
	reflect.Float64: "a number with a decimal point, such as 50.6",
	reflect.String:  "text",
	reflect.Struct:  "keys with values, such as {key: value}",
	reflect.Map:     "keys with values, such as {key: value}",
}

// decodeByKind reports whether the node is of the value's kind.
func (c *Checker) decodeByKind(node *yaml.Node, value reflect.Value, key string, line int) (fits bool) {
	switch kind := value.Kind(); {
	case kind == reflect.Pointer:
		value.Set(reflect.New(value.Type().Elem()))
		c.decode(node, value.Elem(), key, line)
		return true
	case kind == reflect.Struct && node.Kind == yaml.MappingNode:
		c.decodeMapping(node, value)
		return true
	case kind == reflect.Slice:
		c.decodeList(node, value, key)
		return true
	}
	return decodeScalar(node, value)
}

func (c *Checker) decodeList(node *yaml.Node, value reflect.Value, key string) {
	items := []*yaml.Node{node} // one value may stand for a list of one
	if node.Kind == yaml.SequenceNode {
		items = node.Content
	}
	value.Set(reflect.MakeSlice(value.Type(), len(items), len(items)))
	for i, item := range items {
		c.decode(item, value.Index(i), key, item.Line)
	}
}

func parsePrefix(text string) (netip.Prefix, bool) {
	if address, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(address, address.BitLen()), true
	}
	prefix, err := netip.ParsePrefix(text)
	return prefix, err == nil
}
