package testkit

import (
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

// BenchLog is some 85,000 sentences: the file that SHOREWATCH_BENCH_LOG names, or else made-up traffic of a like mix.
var BenchLog = sync.OnceValue(func() []string {
	if path := os.Getenv("SHOREWATCH_BENCH_LOG"); path != "" {
		return slices.Collect(strings.Lines(string(Must(os.ReadFile(path)))))
	}
	var log []string
	for random := rand.New(rand.NewPCG(1, 2)); len(log) < 85_000; {
		mmsi := uint32([]int{211, 232, 244, 257, 366, 412}[random.IntN(6)]*1_000_000 + random.IntN(1800))
		if random.IntN(30) == 0 {
			log = append(log, sim.Voyage(mmsi, "EXAMPLE TRADER", "MZZA2").Fragments(len(log))...)
		}
		at := geo.Point{Lat: 50, Lon: -1}.Step(360*random.Float64(), 600*random.Float64())
		log = append(log, sim.Report{MMSI: mmsi, At: &at, Speed: 20 * random.Float64(), Course: 359 * random.Float64(), Second: random.IntN(60)}.String())
	}
	return log
})
