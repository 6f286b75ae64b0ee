// Command coastline converts Natural Earth's 1:10m land polygons, as the npm
// package world-atlas has them, into the console's compact form. It needs npm.
//
// The form, little-endian: four float64 (the scale and then the origin of
// longitude and latitude), then for each ring a varint count and that many
// pairs of signed varints, each a step from the point before.
package main

import (
	"archive/tar"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const source, member = "world-atlas@2.0.2", "package/land-10m.json"

type point [2]int64

type topology struct {
	Arcs      [][]point
	Transform struct{ Scale, Translate [2]float64 }
	Objects   struct {
		Land struct{ Geometries []struct{ Arcs [][][]int } }
	}
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: coastline OUTPUT")
	}
	land, err := fetch()
	if err == nil {
		err = os.WriteFile(os.Args[1], land.encode(), 0o644)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func fetch() (*topology, error) {
	folder, err := os.MkdirTemp("", "coastline")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	name, err := exec.Command("npm", "pack", "--silent", "--pack-destination", folder, source).Output()
	if err != nil {
		return nil, fmt.Errorf("npm pack %s: %w", source, err)
	}
	file, err := os.Open(filepath.Join(folder, strings.TrimSpace(string(name))))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	for archive := tar.NewReader(unzipped); ; {
		if header, err := archive.Next(); err != nil {
			return nil, fmt.Errorf("%s: %w", member, err)
		} else if header.Name == member {
			land := new(topology)
			return land, json.NewDecoder(archive).Decode(land)
		}
	}
}

// ring joins arcs, and keeps longitude running on across the 180th meridian.
func (t *topology) ring(arcs []int) (ring []point) {
	for _, index := range arcs {
		var at point
		var arc []point
		for _, step := range t.Arcs[max(index, ^index)] {
			at = point{at[0] + step[0], at[1] + step[1]}
			arc = append(arc, at)
		}
		if index < 0 {
			slices.Reverse(arc)
		}
		ring = append(ring, arc...)
	}
	turn := int64(math.Round(360 / t.Transform.Scale[0]))
	for i := 1; i < len(ring); i++ {
		ring[i][0] -= turn * int64(math.Round(float64(ring[i][0]-ring[i-1][0])/float64(turn)))
	}
	// Antarctica goes once round the globe, and closes through the pole.
	if first, last := ring[0], ring[len(ring)-1]; first[0] != last[0] {
		pole := int64((-90 - t.Transform.Translate[1]) / t.Transform.Scale[1])
		ring = append(ring, point{last[0], pole}, point{first[0], pole})
	}
	return ring
}

func (t *topology) encode() (data []byte) {
	for _, number := range slices.Concat(t.Transform.Scale[:], t.Transform.Translate[:]) {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(number))
	}
	for _, geometry := range t.Objects.Land.Geometries {
		for _, arcs := range slices.Concat(geometry.Arcs...) {
			ring, previous := t.ring(arcs), point{}
			data = binary.AppendVarint(data, int64(len(ring)))
			for _, at := range ring {
				data, previous = binary.AppendVarint(binary.AppendVarint(data, at[0]-previous[0]), at[1]-previous[1]), at
			}
		}
	}
	return data
}
