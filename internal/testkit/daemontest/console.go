package daemontest

import (
	"context"
	"net/url"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// This file asks the running daemon what the console asks it, through its HTTP routes.

func get[T any](s *Station, route string) T {
	s.t.Helper()
	answer, err := api.Get[T](context.Background(), s.API, route)
	testkit.Check(s.t, err)
	return answer
}

// Status gives the daemon's status.
func (s *Station) Status() api.Status { return get[api.Status](s, "/status") }

// Open lists the open incidents, the most urgent and newest first.
func (s *Station) Open() []*alert.Incident { return get[[]*alert.Incident](s, "/incidents") }

// Incident gives an incident with its history, and how it stands with each sink.
func (s *Station) Incident(id string) api.Detail {
	s.t.Helper()
	return get[api.Detail](s, "/incidents/"+url.PathEscape(id))
}

// Acknowledge answers the alarm that the operator saw, or with 0 the present one.
func (s *Station) Acknowledge(id, by string, alarm int) error {
	return s.act(id, "ack", api.Request{By: by}, alarm)
}

// Close closes an incident, and mutes it unless mute is 0. alarm is as for [Station.Acknowledge].
func (s *Station) Close(id, by, reason string, mute time.Duration, alarm int) error {
	request := api.Request{By: by, Reason: reason}
	if mute > 0 {
		request.Mute = mute.Truncate(time.Second).String()
	}
	return s.act(id, "close", request, alarm)
}

func (s *Station) act(id, action string, request api.Request, alarm int) error {
	if alarm > 0 {
		request.Alarm = &alarm
	}
	_, err := api.Post[alert.Incident](context.Background(), s.API, "/incidents/"+url.PathEscape(id)+"/"+action, request)
	synctest.Wait()
	return err
}

// Drill starts an exercise and gives its id, without waiting for the links' outcome. For that, post to /drills through [Station.API].
func (s *Station) Drill() (id string) {
	s.t.Helper()
	ctx, leave := context.WithCancel(context.Background())
	client := s.API
	go func() { _, _ = api.Post[api.Drill](ctx, client, "/drills", api.Request{By: "Chris"}) }()
	synctest.Wait()
	leave()
	synctest.Wait()
	for _, in := range s.Open() {
		if in.Drill {
			return in.ID
		}
	}
	s.t.Fatal("no drill is open")
	return ""
}
