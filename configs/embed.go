// Package configs holds the example files. The demo and setup each use one of them.
package configs

import _ "embed"

// Ships is the example register. Its ships are invented.
//
//go:embed ships.csv
var Ships []byte

// Packaged is the configuration that the package installs.
//
//go:embed shorewatch.yml
var Packaged []byte
