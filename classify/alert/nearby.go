package alert

import (
	"bytes"
	"encoding/json"
)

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
