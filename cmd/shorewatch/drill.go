package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/base/sleep"
	"github.com/shorewatch/shorewatch/sink"
)

const pollForAnswer = 250 * time.Millisecond

type drillCommand struct {
	remoteFlags
	By   string `env:"USER" placeholder:"NAME" help:"Who is running the drill."`
	Wait string `placeholder:"TIME" help:"Succeed only if a person answers within this time, such as 2m."`
}

func (c *drillCommand) Run() error {
	wait, err := parseWait(cmp.Or(c.Wait, "0"))
	if err != nil {
		return err
	}
	client, err := c.client()
	if err != nil {
		return err
	}
	drill, err := runDrill(context.Background(), client, drillOptions{by: c.By, wait: wait, quiet: c.JSON})
	if err == nil && c.JSON {
		err = printJSON(drill)
	}
	if err == nil && !drill.OK {
		return errFinding
	}
	return err
}

func parseWait(text string) (time.Duration, error) {
	wait, ok := settings.ParseDuration(text)
	if !ok {
		return 0, errors.New("--wait must be a time with its unit, such as 2m")
	}
	return wait, nil
}

type drillOptions struct {
	by string
	// wait is how long a person has to answer. With 0, the drill needs no answer.
	wait  time.Duration
	quiet bool
	// pagers names the sinks that reach people, if they are known. If none of them takes the drill, no answer is awaited.
	pagers []string
}

// runDrill starts a drill, and prints how it goes. With a wait, it is OK only if it was also answered.
func runDrill(ctx context.Context, client api.Client, options drillOptions) (api.Drill, error) {
	deadline := time.Now().Add(options.wait)
	drill, err := api.Post[api.Drill](ctx, client, "/drills", api.Request{By: options.by})
	if err != nil {
		return drill, failure{err}
	}
	tookPage := func(link sink.Delivery) bool {
		return link.State == sink.Delivered && slices.Contains(options.pagers, link.Sink)
	}
	if options.pagers != nil && !slices.ContainsFunc(drill.Links, tookPage) {
		drill.OK, options.wait = false, 0
	}
	if !options.quiet {
		if err := printLinks(drill, options.wait); err != nil {
			return drill, err
		}
	}
	if options.wait == 0 {
		return drill, nil
	}
	drill.Incident, err = awaitAnswer(ctx, client, drill.Incident, deadline)
	if err != nil {
		return drill, failure{err}
	}
	if !options.quiet {
		fmt.Println(outcomeOf(drill, options.wait))
	}
	drill.OK = drill.OK && drill.Incident.Acknowledged != nil
	return drill, nil
}

func printLinks(drill api.Drill, wait time.Duration) error {
	fmt.Println("The drill is incident", drill.Incident.ID)
	var rows table
	for _, link := range drill.Links {
		rows.add("  "+link.Sink, link.State, link.Reason)
	}
	err := rows.print()
	if failed := failedLinks(drill); failed != "" {
		fmt.Printf("The drill FAILED at %s.\n", failed)
	}
	switch {
	case !drill.ReachesPerson:
		fmt.Println("notice:", config.NoPerson)
	case wait == 0 && drill.OK:
		fmt.Println("Only an answer shows that a person saw it. To wait for one: shorewatch drill --wait 2m")
	}
	if wait > 0 {
		fmt.Printf("Waiting up to %v for somebody to press Acknowledge.\n", wait)
	}
	return err
}

func failedLinks(drill api.Drill) string {
	var names []string
	for _, link := range drill.Links {
		if link.State != sink.Delivered {
			names = append(names, link.Sink)
		}
	}
	return strings.Join(names, ", ")
}

// awaitAnswer gives the drill as it stands when it is acknowledged or closed, or at the deadline.
// It waits out a daemon that restarts or a link that drops, and fails only if its last look does.
func awaitAnswer(ctx context.Context, client api.Client, drill alert.Incident, deadline time.Time) (alert.Incident, error) {
	for {
		latest, err := api.Get[alert.Incident](ctx, client, "/incidents/"+url.PathEscape(drill.ID))
		if err == nil {
			drill = latest
		}
		if drill.Acknowledged != nil || drill.Closed != nil || time.Now().After(deadline) {
			return drill, err
		}
		if !sleep.For(ctx, pollForAnswer) {
			return drill, ctx.Err()
		}
	}
}

func outcomeOf(drill api.Drill, wait time.Duration) string {
	in := &drill.Incident
	switch {
	case in.Acknowledged != nil:
		took := max(0, in.Acknowledged.Time.Sub(in.Opened)).Round(100 * time.Millisecond)
		text := fmt.Sprintf("Answered by %s after %v.", cmp.Or(in.Acknowledged.By, "somebody at the console"), took)
		if !drill.OK {
			text += " But a link above FAILED."
		}
		return text
	case in.Closed == nil:
		return fmt.Sprintf("NOBODY ANSWERED within %v.", wait)
	case in.Closed.Expired:
		return "NOBODY ANSWERED before the drill expired. To allow longer, raise test under close_after."
	}
	return fmt.Sprintf("NOBODY ANSWERED before %s closed the drill.", cmp.Or(in.Closed.By, "an operator"))
}
