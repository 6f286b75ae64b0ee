// Package configs holds the example files. The demo uses one of them.
package configs

import _ "embed"

// Ships is the example register. Its ships are invented.
//
//go:embed ships.csv
var Ships []byte
