// Package coast is what stations and hubs share on NATS JetStream: subjects, streams and records.
package coast

import (
	"fmt"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// Topic is the middle of a subject, shorewatch.<topic>.<station>.
type Topic string

// The topics.
const (
	// Traffic carries batches of ordinary sentences, and Signals one message each, as tagged NMEA lines.
	// Signals also carries a station's own actions: see [EncodeStationAction].
	Traffic Topic = "traffic"
	Signals Topic = "signals"
	// Actions carries a hub's [Action], and Heartbeats a [Heartbeat], as JSON.
	Actions    Topic = "actions"
	Heartbeats Topic = "heartbeat"
)

// Subject gives a station's subject for the topic.
func (t Topic) Subject(station string) string {
	return "shorewatch." + string(t) + "." + Token(station)
}

// Wildcard gives the subject that matches every station's.
func (t Topic) Wildcard() string { return "shorewatch." + string(t) + ".*" }

// Stream gives the name of the stream that keeps the topic.
func (t Topic) Stream() string {
	switch t {
	case Traffic:
		return TrafficStream
	case Heartbeats:
		return StationStream
	default:
		return SignalStream
	}
}

// Token escapes a name so that it is one token of a subject, and a valid consumer name.
// Different names give different tokens.
func Token(name string) string {
	var token strings.Builder
	for _, c := range []byte(name) {
		isAlphanumeric := c < unicode.MaxASCII && (unicode.IsLetter(rune(c)) || unicode.IsDigit(rune(c)))
		if isAlphanumeric || c == '-' || c == '_' {
			token.WriteByte(c)
		} else {
			fmt.Fprintf(&token, "~%02X", c)
		}
	}
	return token.String()
}

const maxNameBytes = 64

// ParseSubject gives a subject's topic and station.
// A station's name is taken from the subject and not the payload, because NATS permissions can guard subjects.
func ParseSubject(subject string) (topic Topic, station string) {
	name, token, _ := strings.Cut(strings.TrimPrefix(subject, "shorewatch."), ".")
	station, err := url.PathUnescape(strings.ReplaceAll(token, "~", "%"))
	if err != nil || strings.ContainsFunc(station, func(r rune) bool { return !unicode.IsPrint(r) }) {
		station = Token(token)
	}
	return Topic(name), plaintext.Cut(station, maxNameBytes)
}

// HeartbeatEvery is how often a station says that it is there.
const HeartbeatEvery = 10 * time.Second

// Heartbeat is a station's report on its own health.
type Heartbeat struct {
	// Listening is set while at least one input is up.
	Listening bool `json:"listening"`
	// Problems are for people to read, and ProblemKeys has a key for each.
	// An older hub finds an input's problem by the word "input" that starts its text, so that word must stay.
	Problems    []string     `json:"problems,omitempty"`
	ProblemKeys []ProblemKey `json:"problem_keys,omitempty"`
	// Position is the station's, if it is configured.
	Position *geo.Point `json:"position,omitempty"`
	// LongRange is set if one of its inputs hears calls from beyond VHF range.
	LongRange bool `json:"long_range,omitempty"`
	// Run is different each time the station starts. It shows a hub that two stations share a name.
	Run string `json:"run,omitempty"`
}
