package alert

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

var kindWords = [...]string{
	KindText:  "call for help by AIS text",
	KindDSC:   "DSC alert",
	KindSART:  "AIS-SART",
	KindMOB:   "man overboard beacon",
	KindEPIRB: "EPIRB",
}

// summarize gives one sentence for a pager: what, who, where, when. It holds no personal field.
func (in *Incident) summarize() string {
	if in.Drill {
		return "EXERCISE: this is a drill and nobody is in distress" + clock(", started ", in.Opened) + in.outcome() + "."
	}
	where := in.Where()
	if in.ShipPosition != nil {
		where += ", the ship now at " + in.ShipPosition.String()
	}
	when := clock(", heard ", in.LastHeard)
	if in.Late {
		when = clock(", received late, sent ", in.LastSent)
	}
	return fmt.Sprintf("%s: %s, %s, %s%s%s.", strings.ToUpper(in.Level.String()), in.What(), in.who(), where, when, in.outcome())
}

// What gives the incident's kind and nature in words.
func (in *Incident) What() string {
	what := kindWords[in.Kind]
	if in.Kind == KindDSC && in.Level == Test {
		return "DSC test call"
	}
	if in.Kind == KindDSC && in.Secondhand {
		if len(in.RelayedBy) > 0 {
			what = "DSC relay"
		} else if len(in.AckedBy) > 0 {
			what = "DSC acknowledgement"
		}
	}
	if in.isFromOverboardSystem() {
		what = "crew-overboard system"
	}
	if in.Urgency {
		return "DSC urgency call (PAN PAN)"
	}
	nature := natureWords(in.Nature)
	if nature == "" || nature == unknownNature || strings.Contains(strings.ToLower(what), nature) {
		return what
	}
	return nature + " (" + what + ")"
}

// who names the casualty, says how many are aboard, and names the station that relayed its call.
func (in *Incident) who() string {
	who := in.casualtyWords()
	if in.Persons > 0 {
		who += fmt.Sprintf(", %d aboard", in.Persons)
	} else if len(in.Ships) == 1 && in.Ships[0].PersonsOnBoard > 0 {
		who += fmt.Sprintf(", up to %d aboard", in.Ships[0].PersonsOnBoard)
	}
	if in.MMSI != nil && in.Secondhand && len(in.RelayedBy) > 0 {
		if name := in.callerName(in.RelayedBy[0]); name != "" {
			who += ", relayed by " + name
		}
	}
	return who
}

func (in *Incident) casualtyWords() string {
	if in.MMSI == nil {
		// The station that spoke of it is the only one who can say more.
		if callers := in.callers(); len(callers) > 0 {
			return "unknown vessel, reported by " + in.CallerWords(callers[0])
		}
		return "unknown vessel"
	}
	who := in.MMSI.String()
	switch in.Identity.Class {
	case classify.Unknown:
		who += " (invalid identity)"
	case classify.Handheld, classify.Craft:
		who = in.Identity.Class.String() + " " + who
	default:
	}
	if len(in.Ships) == 0 && in.CodedShip != nil {
		return who + in.codedShipWords()
	}
	if len(in.Ships) == 0 {
		return strings.TrimSpace(named(in.Vessel.Name, in.Vessel.Callsign) + " " + who)
	}
	ship := in.Ships[0]
	name := cmp.Or(named(ship.Name, ship.Callsign), ship.MMSI, "a registered ship")
	if others := len(in.Ships) - 1; others == 1 {
		name += " or " + cmp.Or(named(in.Ships[1].Name, in.Ships[1].Callsign), "another ship")
	} else if others > 1 {
		name += fmt.Sprintf(" or %d other ships", others)
	}
	if ship.MMSI == in.MMSI.String() {
		who = name + " " + who
	} else {
		who += " of " + name + in.codedShipWords()
	}
	return who
}

func named(name, callsign string) string {
	if name == "" || callsign == "" {
		return name + callsign
	}
	return name + " (" + callsign + ")"
}

func (in *Incident) outcome() string {
	switch {
	case in.State == Silent:
		return "; silent since then, and still open"
	case in.State == Cancelled:
		return "; a cancel was heard, and it is still open"
	case in.State == Closed && in.Closed.SameAs != "":
		return "; the emergency goes on as " + in.Closed.SameAs
	case in.State == Closed && in.Closed.Expired && in.Level > Test:
		return "; expired, which does not mean rescued"
	case in.State == Closed:
		return "; closed"
	}
	return ""
}

func clock(label string, at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return label + plaintext.Clock(at)
}

// spoken gives 24h for 24h0m0s.
func spoken(d time.Duration) string {
	text := strings.Replace(d.String(), "m0s", "m", 1)
	return strings.Replace(text, "h0m", "h", 1)
}

// codedShipWords follows an EPIRB's number in the summary. A ship from the register is named already.
func (in *Incident) codedShipWords() (words string) {
	ship := in.CodedShip
	if ship == nil {
		return ""
	}
	name := named(in.Vessel.Name, cmp.Or(in.Vessel.Callsign, ship.Callsign))
	if ship.MMSI != nil {
		name = strings.TrimSpace(name + " " + ship.MMSI.String())
	}
	if name != "" && len(in.Ships) == 0 {
		words = " of " + name
	}
	// The register's ship may be another than the one that the beacon was coded for, so the flag is given as the beacon's.
	if ship.Flag != "" {
		words += ", coded for " + ship.Flag
	}
	return words
}

// Caveat gives a word or two to put before an incident's name, where there is no room for its summary. It is empty for a distress.
func (in *Incident) Caveat() string {
	switch {
	case in.Drill:
		return "EXERCISE"
	case in.Level == Test:
		return "TEST"
	case in.Urgency:
		return "PAN PAN"
	case in.Level == Suspect:
		return "UNCONFIRMED"
	}
	return ""
}

func natureWords(nature string) string { return strings.ReplaceAll(nature, "_", " ") }
