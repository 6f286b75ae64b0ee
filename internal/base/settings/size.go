package settings

import "go.yaml.in/yaml/v3"

// Aliases let a small file stand for a vast one, so the work of reading it is limited as well as its bytes.
// The unit is a byte of text.
const (
	mostWork     = 8 * MaxFileBytes
	workPerValue = 64
	// The YAML library compares each key of a mapping with every other.
	workPerPairOfKeys = 16
)

// refuseSwelling reports whether a document is too much to read, with its aliases written out.
func (c *Checker) refuseSwelling(document *yaml.Node) (refused bool) {
	left := int64(mostWork)
	if spend(document, &left) {
		return false
	}
	c.refuse(document.Line, "the file has too many values, with each alias (*name) counted as all that it stands for: make it smaller")
	return true
}

// spend takes a node's work from what is left, and reports whether that was enough. It also ends an alias that holds itself.
func spend(node *yaml.Node, left *int64) (enough bool) {
	*left -= workPerValue + int64(len(node.Value))
	if keys := int64(len(node.Content) / 2); node.Kind == yaml.MappingNode {
		*left -= workPerPairOfKeys * keys * keys
	}
	if *left < 0 {
		return false
	}
	if node.Alias != nil {
		return spend(node.Alias, left)
	}
	for _, child := range node.Content {
		if !spend(child, left) {
			return false
		}
	}
	return true
}
