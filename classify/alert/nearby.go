package alert

import (
	"bytes"
	"encoding/json"
)

// Description says what sort of craft it is, or nothing if that is not known.
func (n Nearby) Description() string {
	switch {
	case n.Aircraft:
		return "rescue aircraft"
	case n.Lifeboat:
		return "lifeboat"
	}
	return n.ShipType
}

// MarshalJSON leaves out an age that is not known.
func (n Nearby) MarshalJSON() ([]byte, error) {
	type plain Nearby // without this method
	if n.AgeSeconds >= 0 {
		return marshalText(plain(n))
	}
	return marshalText(struct {
		plain
		Omitted *int `json:"age_seconds,omitempty"`
	}{plain: plain(n)})
}

// marshalText leaves it to the caller's encoder whether & and < are escaped.
func marshalText(value any) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return text.Bytes(), err
}
