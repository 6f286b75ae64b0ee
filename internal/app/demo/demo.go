// Package demo plays an invented afternoon off the Isle of Wight into a daemon, over loopback UDP: sentences, and the sound of channel 70.
package demo

import (
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
)

// DrillAfter is when the demo runs a drill.
const DrillAfter = 20 * time.Second

const configuration = `station: demo-needles
position: {lat: 50.662, lon: -1.577}
data_dir: .
register: ships.csv
close_after: {test: 2m}
inputs:
  - {name: simulator, type: udp, address: "127.0.0.1:0", silent_after: 1m}
  - {name: channel-70, type: audio, address: "127.0.0.1:0", rate: 8000}
sinks:
  - {name: archive, type: jsonl, path: messages.jsonl, max_size_mb: 10, keep_files: 1}
  - {name: logbook, type: jsonl, path: incidents.jsonl, send: incidents, max_size_mb: 10, keep_files: 1}
`

// Prepare writes the demo's files into a folder, and gives the configuration's path.
func Prepare(folder string) (string, error) {
	path := filepath.Join(folder, "demo.yml")
	return path, errors.Join(
		os.WriteFile(path, []byte(configuration), 0o600),
		os.WriteFile(filepath.Join(folder, "ships.csv"), register(), 0o600),
	)
}

// Play waits until the daemon's inputs listen, calls begin, and sends the scenario until ctx ends.
func Play(ctx context.Context, inputs func() []ingest.InputStatus, begin func()) error {
	ticker := time.NewTicker(10 * time.Millisecond)
	defer ticker.Stop()
	tick := func() bool {
		select {
		case <-ticker.C:
			return true
		case <-ctx.Done():
			return false
		}
	}
	for slices.ContainsFunc(inputs(), func(in ingest.InputStatus) bool { return in.Address == "" }) {
		if !tick() {
			return nil
		}
	}
	sentences, err := net.Dial("udp", inputs()[0].Address)
	if err != nil {
		return err
	}
	defer sentences.Close()
	audio, err := net.Dial("udp", inputs()[1].Address)
	if err != nil {
		return err
	}
	defer audio.Close()

	begin()
	ticker.Reset(time.Second)
	for second := 0; second == 0 || tick(); second++ {
		now := time.Now()
		for _, text := range Scenario(second, now) {
			if _, err := sentences.Write([]byte(text)); err != nil && ctx.Err() == nil {
				return err
			}
		}
		for samples := range slices.Chunk(sound(second, now), datagramBytes) {
			if _, err := audio.Write(samples); err != nil && ctx.Err() == nil {
				return err
			}
		}
	}
	return nil
}
