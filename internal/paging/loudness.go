package paging

import "github.com/shorewatch/shorewatch/classify/alert"

// This file says how loud a page is, and which page goes first.

// loudness gives how loud this sink's page about one incident is.
func (p *Pager) loudness(reason Reason, in *incident) Loudness {
	return min(fullLoudness(reason, in), max(Quiet, p.concern(in.Incident).loudest))
}

func (about owed) loudness() Loudness {
	return min(fullLoudness(about.reason, about.incident), about.concern.loudest)
}

// fullLoudness gives how loud a page is where neither areas nor relays lower it.
func fullLoudness(reason Reason, in *incident) Loudness {
	switch {
	case reason == ForAcknowledged, reason == ForCancelled, reason == ForClosed, reason == ForUpdate, reason == ForPersons:
		return Quiet
	case reason == ForMissed, in.Level == alert.Suspect:
		return Warning
	case in.Level == alert.Distress, in.Drill:
		return Loud // a drill must show that the phone would wake its owner
	}
	return Quiet
}

// priority orders the pages that are due, and says how much of the quota each may use.
type priority int

const (
	distressNews priority = iota
	distressReminder
	sounding
	faultNews
	quietNote
)

func (p *Pager) priority(reason Reason, in *incident) priority {
	switch {
	case p.loudness(reason, in) == Quiet:
		return quietNote
	case in.Level != alert.Distress, p.concern(in.Incident).loudest < Loud:
		return sounding
	case reason == ForRepeat:
		return distressReminder
	}
	return distressNews
}
