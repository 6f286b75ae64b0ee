package main

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
	"github.com/shorewatch/shorewatch/sink"
)

type incidentsCommand struct {
	remoteFlags
	List   listCommand   `cmd:"" default:"withargs" help:"List the open incidents."`
	Show   showCommand   `cmd:"" help:"Show one incident with its timeline and notes."`
	Note   noteCommand   `cmd:"" help:"Write a note in an incident's log."`
	Ack    ackCommand    `cmd:"" help:"Acknowledge an incident."`
	Close  closeCommand  `cmd:"" help:"Close an incident, with a reason."`
	Unmute unmuteCommand `cmd:"" help:"End a closed incident's mute."`
}

type listCommand struct {
	All   bool   `help:"Closed incidents too."`
	Since string `placeholder:"WHEN" help:"Those opened since a date in UTC, such as 2026-01-01, or in the last while, such as 30d. Closed ones too."`
	Until string `placeholder:"WHEN" help:"Those opened up to the end of a date, or so long ago. Closed ones too."`
	CSV   bool   `name:"csv" help:"CSV for a spreadsheet: kind, place, time to answer, who answered and how it ended."`
}

func (c *listCommand) Run(parent *incidentsCommand) error {
	if _, err := api.ParsePeriod(c.Since, c.Until, time.Now()); err != nil {
		return err
	}
	query := url.Values{"since": {c.Since}, "until": {c.Until}}
	if c.All {
		query.Set("state", "all")
	}
	if c.CSV {
		return parent.download("csv", func(api.Client) (string, error) { return "/incidents.csv?" + query.Encode(), nil })
	}
	route := "/incidents?" + query.Encode()
	_, err := ask(&parent.remoteFlags, func(client api.Client) ([]alert.Incident, error) {
		return api.Get[[]alert.Incident](context.Background(), client, route)
	}, func(incidents []alert.Incident) error {
		rows := table{{"ID", "STATE", "ALARM", "SUMMARY"}}
		if len(incidents) == 0 {
			rows = table{{"No incidents."}}
		}
		for _, in := range incidents {
			state := string(in.State)
			if in.Acknowledged != nil && in.State != alert.Closed {
				state += ", acknowledged"
			}
			rows.add(in.ID, state, strconv.Itoa(in.Alarm), in.Summary)
		}
		return rows.print()
	})
	return err
}

type incidentArgument struct {
	ID string `arg:"" help:"The incident's id, or the MMSI of the one open incident that has it (for unmute, the one muted)."`
}

// route gives the incident's path in the API. An MMSI stands for its one open incident.
// With mutedFirst, it stands for its one muted incident if there is one.
func (a incidentArgument) route(client api.Client, mutedFirst bool) (string, error) {
	if alert.Casualty(a.ID) != a.ID {
		return "/incidents/" + url.PathEscape(a.ID), nil
	}
	if mutedFirst {
		status, err := api.Get[api.Status](context.Background(), client, "/status")
		if err != nil {
			return "", err
		}
		mutes := slices.DeleteFunc(status.Mutes, func(m api.Mute) bool { return m.MMSI != a.ID })
		if len(mutes) == 1 {
			return "/incidents/" + mutes[0].Incident, nil
		}
	}
	open, err := api.Get[[]alert.Incident](context.Background(), client, "/incidents")
	if err != nil {
		return "", err
	}
	open = slices.DeleteFunc(open, func(in alert.Incident) bool { return alert.Casualty(in.ID) != a.ID })
	if len(open) != 1 {
		return "", fmt.Errorf("%q fits %s: give an id from 'shorewatch incidents --all'", a.ID, plaintext.Counted(len(open), "open incident"))
	}
	return "/incidents/" + open[0].ID, nil
}

// askAbout makes one request about an incident, and prints the answer. mutedFirst is as for [incidentArgument.route].
func askAbout[T any](parent *incidentsCommand, incident incidentArgument, mutedFirst bool,
	request func(client api.Client, route string) (T, error), show func(T) error,
) error {
	_, err := ask(&parent.remoteFlags, func(client api.Client) (answer T, err error) {
		route, err := incident.route(client, mutedFirst)
		if err != nil {
			return answer, err
		}
		return request(client, route)
	}, show)
	return err
}

type showCommand struct {
	incidentArgument
	Sitrep  bool `xor:"form" help:"Print a SAR situation report."`
	GPX     bool `name:"gpx" xor:"form" help:"Print the position and the tracks as GPX, for a plotter."`
	GeoJSON bool `name:"geojson" xor:"form" help:"Print the position and the tracks as GeoJSON."`
	Report  bool `xor:"form" help:"Print a report as HTML, to open in a browser."`
}

// form gives the end of the route that the flags ask for, or nothing.
func (c *showCommand) form() string {
	switch {
	case c.Sitrep:
		return "sitrep"
	case c.GPX:
		return "gpx"
	case c.GeoJSON:
		return "geojson"
	case c.Report:
		return "report"
	}
	return ""
}

func (c *showCommand) Run(parent *incidentsCommand) error {
	if c.form() != "" {
		return parent.download(c.form(), func(client api.Client) (string, error) {
			route, err := c.route(client, false)
			return route + "/" + c.form(), err
		})
	}
	return askAbout(parent, c.incidentArgument, false, func(client api.Client, route string) (api.Detail, error) {
		return api.Get[api.Detail](context.Background(), client, route)
	}, printDetail)
}

func printDetail(detail api.Detail) error {
	fmt.Printf("%s\n\n", detail.Summary)
	var rows table
	for _, fact := range sink.Facts(&detail.Incident) {
		label := strings.ReplaceAll(fact.Name, "_", " ")
		switch fact.Name {
		case "ships", "contacts": // these follow in full
		case "came_from", "nearby":
			for vessel := range strings.SplitSeq(fact.Text, "; ") {
				rows.add(label, vessel)
				label = ""
			}
		default:
			rows.add(label, fact.Text)
		}
	}
	rows.addIf("muted until", plaintext.Stamp(detail.MutedUntil))
	rows.addIf("identity", detail.Meaning)
	for _, ship := range detail.Ships {
		rows.addShip("", &ship)
	}
	for _, delivery := range detail.Delivery {
		rows.addIf("sink "+delivery.Sink, delivery.State, delivery.Reason)
	}
	rows.add()
	for _, moment := range detail.Timeline {
		rows.addIf(plaintext.Stamp(moment.Time), strings.TrimSuffix(moment.What+", "+moment.Station, ", "))
		for _, sentence := range moment.NMEA {
			rows.add("", fmt.Sprintf("  %q", sentence))
		}
	}
	if len(detail.Notes) > 0 {
		rows.add()
	}
	for _, note := range detail.Notes {
		rows.addIf(plaintext.Stamp(note.Time), strings.TrimSuffix("note by "+note.By, " by ")+":", note.Text)
	}
	return rows.print()
}

type actionFlags struct {
	incidentArgument
	By string `env:"USER" placeholder:"NAME" help:"Who is acting."`
}

// alarmFlags are for the actions that cover one alarm.
type alarmFlags struct {
	actionFlags
	Alarm *int `placeholder:"N" help:"The alarm that you saw in the list. The action is refused if there is a newer one. Default: the present one."`
}

// post sends an action, and gives the incident afterwards.
func (f *alarmFlags) post(client api.Client, route, verb string, request api.Request) (alert.Incident, error) {
	request.By, request.Alarm = f.By, f.Alarm
	if request.Alarm == nil {
		present, err := api.Get[alert.Incident](context.Background(), client, route)
		if err != nil {
			return alert.Incident{}, err
		}
		if present.Alarm > 0 { // a daemon of an earlier release counts none
			request.Alarm = &present.Alarm
		}
	}
	return api.Post[alert.Incident](context.Background(), client, route+"/"+verb, request)
}

func (f *alarmFlags) act(parent *incidentsCommand, verb, done string, request api.Request) error {
	return askAbout(parent, f.incidentArgument, false, func(client api.Client, route string) (alert.Incident, error) {
		return f.post(client, route, verb, request)
	}, func(in alert.Incident) error {
		if !in.MutedUntil.IsZero() {
			done += ", and muted until " + plaintext.Stamp(in.MutedUntil)
		}
		text := fmt.Sprintf("%s is %s.\n", in.ID, done)
		if f.Alarm == nil && in.Alarm > 1 {
			// This alarm may have come after the operator last looked, so say what it was.
			text += fmt.Sprintf("That covers alarm %d: %s.\n%s\n", in.Alarm, in.AlarmReason, in.Summary)
		}
		_, err := fmt.Print(text)
		return err
	})
}

type ackCommand struct{ alarmFlags }

func (c *ackCommand) Run(parent *incidentsCommand) error {
	return c.act(parent, "ack", "acknowledged", api.Request{})
}

type closeCommand struct {
	alarmFlags
	Reason string `required:"" placeholder:"TEXT" help:"Why, for the record."`
	Mute   string `placeholder:"DURATION" help:"Only count this casualty's signals for so long, such as 24h; 7d at most."`
}

func (c *closeCommand) Run(parent *incidentsCommand) error {
	return c.act(parent, "close", "closed", api.Request{Reason: c.Reason, Mute: c.Mute})
}

type unmuteCommand struct{ actionFlags }

func (c *unmuteCommand) Run(parent *incidentsCommand) error {
	return askAbout(parent, c.incidentArgument, true, func(client api.Client, route string) (alert.Incident, error) {
		return api.Post[alert.Incident](context.Background(), client, route+"/unmute", api.Request{By: c.By})
	}, func(in alert.Incident) error {
		_, err := fmt.Printf("%s is not muted now.\n", in.ID)
		return err
	})
}

type noteCommand struct {
	actionFlags
	Words []string `arg:"" optional:"" name:"text" help:"The note."`
	Text  string   `placeholder:"TEXT" help:"The note, as a flag."`
}

func (c *noteCommand) Run(parent *incidentsCommand) error {
	text := strings.TrimSpace(c.Text + " " + strings.Join(c.Words, " "))
	if text == "" {
		return fmt.Errorf(`give the note after the id, as in: shorewatch incidents note %s "Lifeboat launched"`, c.ID)
	}
	return askAbout(parent, c.incidentArgument, false, func(client api.Client, route string) (api.Detail, error) {
		return api.Post[api.Detail](context.Background(), client, route+"/notes", api.Request{By: c.By, Text: text})
	}, func(detail api.Detail) error {
		_, err := fmt.Printf("%s now has %s.\n", detail.ID, plaintext.Counted(len(detail.Notes), "note"))
		return err
	})
}
