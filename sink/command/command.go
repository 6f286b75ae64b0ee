// Package command pages by running a program: for a siren, a relay or an SMS modem.
package command

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/child"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/sink"
)

const prefix = "SHOREWATCH_"

// command is a program and its arguments. It is a [paging.Service].
type command []string

func (c command) Traits() paging.Traits {
	return paging.Traits{Recipient: strings.Join(c, " "), DiffersByLoudness: true, Burst: 20, Every: time.Second, Probe: c.Probe}
}

func (c command) Close() error { return nil }

func (c command) Probe(context.Context) error {
	_, err := exec.LookPath(c[0])
	return err
}

func (c command) Send(ctx context.Context, page *paging.Page) (paging.Receipt, error) {
	input, err := eventJSON(page)
	if err != nil {
		return paging.Receipt{}, err
	}
	err = child.Run(ctx, c, environment(page), append(input, '\n'))
	switch {
	case err == nil:
		return paging.Receipt{}, nil
	case ctx.Err() != nil:
		return paging.Receipt{}, fmt.Errorf("%s was stopped: %w: %w", child.Name(c), sink.ErrUnanswered, ctx.Err())
	}
	return paging.Receipt{}, errors.New(paging.Plain(err.Error()))
}

// faultEvent stands in for the event on a page that is about no incident.
type faultEvent struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Data      struct {
		Summary string `json:"summary"`
	} `json:"data"`
}

func eventJSON(page *paging.Page) ([]byte, error) {
	if page.Event != nil {
		return json.Marshal(page.Event)
	}
	event := faultEvent{Type: "watch." + string(page.Reason), Timestamp: time.Now().UTC()}
	event.Data.Summary = page.Lines[0]
	return json.Marshal(event)
}

func environment(page *paging.Page) (variables []string) {
	set := func(name, value string) { variables = append(variables, prefix+name+"="+value) }
	set("TEXT", page.Text())
	set("LINE", page.Lines[0])
	set("TITLE", page.Title)
	set("REASON", string(page.Reason))
	set("LOUDNESS", page.Loudness.String())
	set("STATION", page.Station)
	set("MAP", page.Map)
	set("DRILL", strconv.FormatBool(page.Event != nil && page.Event.Data.Drill))
	if page.Event == nil {
		return variables
	}
	set("ALARM", strconv.Itoa(page.Event.Data.Alarm))
	for _, fact := range sink.Facts(&page.Event.Data) {
		name := strings.ToUpper(fact.Name)
		if name == "TEXT" {
			name = "MESSAGE" // TEXT is the page's
		}
		set(name, paging.Plain(fact.Text))
	}
	return variables
}
