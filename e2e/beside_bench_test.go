//go:build linux

package e2e

import (
	"os"
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

// turn does a little of a job, and gives what that cost.
type turn func() (cost float64)

// BenchmarkBeside compares this build with another. The two take short turns, so that a machine whose speed wanders slows both alike.
func BenchmarkBeside(b *testing.B) {
	other := os.Getenv("SHOREWATCH_BENCH_BESIDE")
	if other == "" {
		b.Skip("set SHOREWATCH_BENCH_BESIDE to the program to compare with")
	}
	for _, job := range []struct {
		name    string
		turns   int
		prepare func(b *testing.B, program string) turn
	}{
		{"decode", 30, decodeTurn},
		{"udp-200000", 30, udpTurn(200_000)},
		{"udp-50", 30, udpTurn(50)},
		{"hub-50000", 20, hubTurn},
		{"webhook", 1000, webhookTurn},
		{"flood", 10, floodTurn},
	} {
		b.Run(job.name, func(b *testing.B) {
			for b.Loop() {
				ours, theirs := job.prepare(b, plainBinary()), job.prepare(b, other)
				var ratios []float64
				for range job.turns {
					ratios = append(ratios, ours()/theirs())
				}
				slices.Sort(ratios)
				b.ReportMetric(ratios[len(ratios)/2], "times-the-other's-cost")
			}
		})
	}
}

func decodeTurn(b *testing.B, program string) turn {
	log := writeLog(b, 1)
	return func() float64 {
		seconds, _ := timeRun(b, 1, log, program, "decode")
		return seconds
	}
}

func udpTurn(perSecond int) func(*testing.B, string) turn {
	return func(b *testing.B, program string) turn {
		s := newStation(b, program, wholeStation(b)).up()
		return func() float64 { return s.processorTimeOf(func() { s.stream(perSecond, time.Second) }) }
	}
}

func hubTurn(b *testing.B, program string) turn {
	url := "nats://" + testkit.NewNATS(b, 1, "")[0].Start().Address
	hub := newStation(b, program, toArchive+hubConfig("hub", url, "")).up()
	hub.await("ready", 1)
	s := newStation(b, program, stationConfig("north-head", url, "")).up()
	return func() float64 { return hub.processorTimeOf(func() { s.stream(50_000, time.Second) }) }
}

func webhookTurn(b *testing.B, program string) turn {
	hook, arrived := timedWebhook(b, 1)
	s, mmsi := newStation(b, program, toWebhook(hook, "")).up(), uint32(970_100_000)
	return func() float64 {
		time.Sleep(5 * time.Millisecond) // lets the other finish
		mmsi++
		datagram, began := beacon(mmsi), time.Now()
		s.send(datagram)
		return (<-arrived).Sub(began).Seconds()
	}
}

func floodTurn(b *testing.B, program string) turn {
	return func() float64 {
		s := newStation(b, program, "").up()
		defer s.Kill()
		return s.processorTimeOf(func() { s.flood(10_000) })
	}
}
