// Package command pages by running a program: for a siren, a relay or an SMS modem.
package command

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/sink"
)

const (
	// killAfter is how long a program that has run out of time may take to clean up, such as to switch a siren off.
	killAfter = time.Second
	// keptOutput is how much of the end of its standard error explains a failure.
	keptOutput = 300
	prefix     = "SHOREWATCH_"
)

// command is a program and its arguments. It is a [paging.Service] and a [paging.Prober].
type command []string

func (c command) Traits() paging.Traits {
	return paging.Traits{Recipient: strings.Join(c, " "), DiffersByLoudness: true, Burst: 20, Every: time.Second}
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
	var output tail
	program := exec.CommandContext(ctx, c[0], c[1:]...)
	program.Env = environment(page)
	program.Stdin = bytes.NewReader(append(input, '\n'))
	program.Stderr = &output
	program.WaitDelay = killAfter
	killRest := stopAsGroup(program)

	err = program.Run()
	name := filepath.Base(c[0]) // its arguments may hold a secret
	switch {
	case err == nil, errors.Is(err, exec.ErrWaitDelay): // it succeeded, and left something running in the background
		return paging.Receipt{}, nil
	case ctx.Err() != nil:
		killRest()
		return paging.Receipt{}, fmt.Errorf("%s was stopped: %w: %w", name, sink.ErrUnanswered, ctx.Err())
	case len(output) > 0:
		return paging.Receipt{}, fmt.Errorf("%s: %w: %s", name, err, paging.Plain(string(output)))
	}
	return paging.Receipt{}, fmt.Errorf("%s: %w", name, err)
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

func environment(page *paging.Page) []string {
	// The program must not speak to systemd in the daemon's name.
	variables := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "NOTIFY_SOCKET=") || strings.HasPrefix(variable, "WATCHDOG_")
	})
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

// tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(data []byte) (int, error) {
	all := slices.Concat(*t, data)
	*t = all[max(0, len(all)-keptOutput):]
	return len(data), nil
}
