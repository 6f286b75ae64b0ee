package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
	"github.com/shorewatch/shorewatch/internal/coast"
)

type statusCommand struct{ remoteFlags }

func (c *statusCommand) Run() error {
	status, err := ask(&c.remoteFlags, func(client api.Client) (api.Status, error) {
		return api.Get[api.Status](context.Background(), client, "/status")
	}, printStatus)
	if err == nil && (!status.Ready || status.ReloadRefused) {
		return errFinding
	}
	return err
}

func printStatus(s api.Status) error {
	verdict := "ready"
	if !s.Ready {
		verdict = "NOT READY"
	}
	if s.ReloadRefused {
		verdict += " on its OLD CONFIGURATION"
	}
	fmt.Printf("%s is %s, with %s. Version %s, running since %s.\n",
		s.Station, verdict, plaintext.Counted(s.OpenIncidents, "open incident"), s.Version, plaintext.Stamp(s.Started))
	for _, line := range append(s.Problems, s.Notices...) {
		fmt.Println("  " + line)
	}
	state := map[bool]string{true: "up", false: "DOWN"}
	ago := func(at time.Time) string {
		if at.IsZero() {
			return "never"
		}
		return s.Time.Sub(at).Round(time.Second).String() + " ago"
	}
	rows := table{{}, {"", "NAME", "STATE", "LAST WORKED", "SO FAR"}}
	for _, in := range s.Inputs {
		soFar := fmt.Sprintf("%s, %d rejected, %d dropped", plaintext.Counted(in.Sentences, "sentence"), in.Rejected, in.Dropped)
		if in.Audio != nil {
			soFar = fmt.Sprintf("%s, last call %s; %s", audioLevel(in.Audio), ago(in.Audio.LastCall), soFar)
		}
		if in.SilenceLimitSeconds > 0 {
			limit := time.Duration(in.SilenceLimitSeconds) * time.Second
			soFar += fmt.Sprintf("; a fault after %v of silence", model.Duration(limit))
		}
		rows.add("input", in.Name, state[in.Up], ago(in.LastSentence), soFar, in.Notice)
	}
	for _, out := range s.Sinks {
		rows.add("sink", strings.TrimSpace(out.Name+" "+out.Target), state[out.Up], ago(out.LastSent),
			fmt.Sprintf("%d sent, %d waiting, %d dropped", out.Sent, out.Pending, out.Dropped), out.Notice)
	}
	listed, leftOut := stationsToList(s.Stations)
	for _, station := range listed {
		rows.add("station", station.Name, state[station.Up], ago(station.LastHeard), plaintext.Counted(len(station.Problems), "problem"))
	}
	if leftOut > 0 {
		rows.add("station", fmt.Sprintf("(%d more)", leftOut), state[true], "", "no problems; --json lists them")
	}
	for _, mute := range s.Mutes {
		rows.add("mute", mute.MMSI, "", "",
			fmt.Sprintf("%s; until %s; incident %s", plaintext.Counted(mute.Signals, "signal"), plaintext.Stamp(mute.Until), mute.Incident))
	}
	if heartbeat := s.Heartbeat; heartbeat != nil {
		rows.add("heartbeat", "", state[heartbeat.Reason == ""], ago(heartbeat.LastSent),
			plaintext.Counted(int(heartbeat.Failures), "failure"), heartbeat.Reason)
	}
	if drills := s.Drills; drills != nil {
		soFar := "the next is at " + plaintext.Stamp(drills.Next)
		if drills.AnsweredBy != "" {
			soFar = "answered by " + drills.AnsweredBy + "; " + soFar
		}
		rows.add("drill", "", state[!drills.Unanswered], ago(drills.Answered), soFar)
	}
	return rows.print()
}

// stationsToList leaves the healthy stations out of a long list, so that the others can be found.
func stationsToList(all []coast.Station) (listed []coast.Station, leftOut int) {
	const longList = 20
	if len(all) <= longList {
		return all, 0
	}
	for _, station := range all {
		if !station.Up || !station.Listening || len(station.Problems) > 0 {
			listed = append(listed, station)
		}
	}
	return listed, len(all) - len(listed)
}

func audioLevel(audio *ingest.AudioStatus) string {
	if audio.LevelDBFS == nil {
		return "no audio"
	}
	return fmt.Sprintf("level %.0f dBFS", *audio.LevelDBFS)
}
