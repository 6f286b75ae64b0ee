package settings

import "go.yaml.in/yaml/v3"

// What a file spells out is limited by its bytes. Aliases let a small file stand for a vast one, so the work that
// they add has a limit of its own: about as many values as the largest file could spell out. The unit is a byte of text.
const (
	mostAddedWork = 32 * MaxFileBytes
	workPerValue  = 64
)

// refuseSwelling reports whether a document is far more work to read than its size suggests.
func (c *Checker) refuseSwelling(document *yaml.Node) (refused bool) {
	left := int64(mostAddedWork)
	if spend(document, 0, &left) {
		return false
	}
	c.refuse(document.Line, "the file stands for too many values: use fewer aliases (*name), and fewer keys in one place")
	return true
}

// spend takes the work that a node adds from what is left, and reports whether that was enough.
// aliases counts those that led to the node. Each makes it dearer, which soon ends an alias that holds itself.
func spend(node *yaml.Node, aliases int64, left *int64) (enough bool) {
	if aliases > 0 {
		*left -= workPerValue + int64(len(node.Value)) + aliases
	}
	if node.Kind == yaml.MappingNode {
		*left -= workOfKeys(node)
	}
	if *left < 0 {
		return false
	}
	if node.Alias != nil {
		return spend(node.Alias, aliases+1, left)
	}
	for _, child := range node.Content {
		if !spend(child, aliases, left) {
			return false
		}
	}
	return true
}

// workOfKeys is for the YAML library, which compares each key of a mapping with every other, and words an error for each equal pair.
func workOfKeys(mapping *yaml.Node) int64 {
	const pairsPerUnit = 8
	keys := int64(len(mapping.Content) / 2)
	work := keys * keys / pairsPerUnit
	seen := map[string]int64{}
	for i := 0; i < len(mapping.Content); i += 2 {
		key := mapping.Content[i].Value
		work += seen[key] * (workPerValue + int64(len(key)))
		seen[key]++
	}
	return work
}
