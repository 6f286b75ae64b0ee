package daemon

import (
	"encoding/json"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/coast"
)

const maxClockLag = time.Minute

// verbs has the types of action that pass between stations and hubs. Any other type stays among the hubs.
var verbs = map[coast.ActionType]string{
	coast.Acknowledge: "acknowledged",
	coast.Close:       "closed",
	coast.Unmute:      "mute ended",
}

// share queues an operator's action for the rest of the coast: as a hub's on a hub's own link, and as a station's on an uplink.
func (d *Daemon) share(action coast.Action) {
	body, _ := json.Marshal(action) // every field has a JSON form
	for _, out := range d.wiring.Load().sinks {
		switch {
		case out.forActions:
			out.Keep(body)
		case out.isUplink() && verbs[action.Type] != "":
			out.Keep(coast.EncodeStationAction(body))
		}
	}
}

// actRemotely repeats what an operator did on another hub.
func (d *Daemon) actRemotely(action coast.Action) {
	if action.Type == coast.AddNote {
		d.takeNote(action)
	}
	if verbs[action.Type] == "" {
		return
	}
	d.watch.With(func(tracker *alert.Tracker, _ *alert.Point) {
		if !repeatAction(tracker, action, d.sentAsAtHub) {
			d.Logger.Info("another hub's action fits no incident here", "action", action.Type, "incident", action.Incident.ID)
		}
	})
}

// sentAsAtHub gives the name under which the other hubs have a station's signals. What a hub's own receivers hear stays with it.
func (d *Daemon) sentAsAtHub(station string) string {
	if d.roster.Has(station) || station != d.wiring.Load().config.Station {
		return station
	}
	return ""
}

// repeatAction applies a hub's action here, unless it could hide something that its operator had not seen.
func repeatAction(tracker *alert.Tracker, action coast.Action, sentAs func(station string) string) (done bool) {
	answered := action.Answered(sentAs)
	id, found := tracker.CounterpartOf(answered, action.Type == coast.Unmute)
	if !found {
		return false
	}
	if action.Type == coast.Close && action.MuteSeconds == 0 && tracker.CalledSince(id, action.Time) {
		return false // on the other hub, that newer call opens a new incident
	}
	if ours, _ := tracker.Get(id); action.Type == coast.Close && action.Incident.Position == nil && ours.Incident.Position != nil {
		return false // whoever closed it did not know where the casualty is
	}
	action.Alarm = 0 // hubs number alarms differently, and Counterpart has checked that the action covers our latest
	return perform(tracker, id, action, &answered) == nil
}

// showStationAction puts what a station's operator did in the hub's timeline. A station never silences a hub.
func (d *Daemon) showStationAction(action coast.Action) {
	if action.Type == coast.Ask {
		d.answerAgain(action.Station, &action.Incident)
	}
	verb := verbs[action.Type]
	if verb == "" {
		return
	}
	d.watch.With(func(tracker *alert.Tracker, _ *alert.Point) {
		tracker.ShowAction(&action.Incident, "at a station: "+verb, action.Action, true)
	})
}

// askHubs follows a signal that has raised an alarm here on its way to the hubs.
func askHubs(out *output, raised *alert.Incident) {
	body, _ := json.Marshal(coast.Action{Type: coast.Ask, Incident: raised.Outline()}) // every field has a JSON form
	out.Keep(coast.EncodeStationAction(body))
}

// answerAgain sends an operator's answer once more, now that it also covers the signal which raised a station's alarm.
func (d *Daemon) answerAgain(station string, theirs *alert.Incident) {
	var record alert.Record
	found := false
	d.watch.With(func(tracker *alert.Tracker, _ *alert.Point) { record, found = tracker.StandingAnswer(theirs) })
	if !found {
		return
	}
	in := &record.Incident
	again := coast.Action{Type: coast.Acknowledge, Incident: in.Outline(), Read: record.Reading().Only(station)}
	if in.Closed == nil {
		again.Action = *in.Acknowledged
	} else {
		again.Type, again.Action = coast.Close, in.Closed.Action
		again.MuteSeconds = int(max(0, in.MutedUntil.Sub(in.Closed.Time)) / time.Second)
	}
	// Each hub speaks for its own operators, so that an answer comes once, and with the right name.
	if again.Station == "" {
		d.share(again)
	}
}

// tellOfLateCancel follows the alarm that a cancel has raised. Only a hub has anybody to tell.
func (d *Daemon) tellOfLateCancel(id string, sent time.Time) {
	var record alert.Record
	found := false
	d.watch.With(func(tracker *alert.Tracker, _ *alert.Point) { record, found = tracker.Get(id) })
	if found {
		d.share(coast.Action{Type: coast.LateCancel, Action: alert.Action{Time: sent}, Incident: record.Incident.Outline(), Read: record.Reading()})
	}
}

// hearOfLateCancel ends a hub's old answer here, and asks whether there is a newer one.
func (d *Daemon) hearOfLateCancel(action coast.Action) {
	var raised *alert.Incident
	d.watch.With(func(tracker *alert.Tracker, _ *alert.Point) {
		raised = tracker.HearOfLateCancel(action.Answered(d.sentAsAtStation))
	})
	for _, out := range d.wiring.Load().sinks {
		if raised != nil && out.made.FollowsHubs {
			askHubs(out, raised)
		}
	}
}

// sentAsAtStation gives the name under which the hubs have all of this station's signals.
func (d *Daemon) sentAsAtStation(string) string { return d.wiring.Load().config.Station }

// TakeHubAction implements [coast.Desk].
func (d *Daemon) TakeHubAction(action coast.Action, follow bool) {
	if action.Type == coast.LateCancel && follow {
		d.hearOfLateCancel(action)
	}
	verb := verbs[action.Type]
	if verb == "" {
		return
	}
	d.watch.With(func(tracker *alert.Tracker, _ *alert.Point) {
		// An older hub's action covers the alarms that were raised before its time. If our clock is far behind
		// that hub's, every alarm here would seem to be that old, so the action is only shown.
		if follow && (action.Read != nil || action.Time.Sub(d.Machine.now()) < maxClockLag) {
			repeatAction(tracker, action, d.sentAsAtStation)
		}
		// This adds nothing if the action has just been applied, and so is in the timeline.
		tracker.ShowAction(&action.Incident, "at a hub: "+verb, action.Action, false)
	})
}

// HasIncidents implements [coast.Desk].
func (d *Daemon) HasIncidents() (some, unanswered bool) {
	d.watch.With(func(tracker *alert.Tracker, _ *alert.Point) {
		for record := range tracker.Live() {
			in := &record.Incident
			some = some || !in.Drill
			if in.Level == alert.Distress && in.State != alert.Closed && in.Acknowledged == nil {
				unanswered = true
				return
			}
		}
	})
	return some, unanswered
}
