package main

import (
	"context"
	"fmt"

	"github.com/shorewatch/shorewatch/internal/app/api"
)

type drillCommand struct {
	remoteFlags
	By string `env:"USER" placeholder:"NAME" help:"Who is running the drill."`
}

func (c *drillCommand) Run() error {
	drill, err := ask(&c.remoteFlags, func(client api.Client) (api.Drill, error) {
		return api.Post[api.Drill](context.Background(), client, "/drills", api.Request{By: c.By})
	}, func(drill api.Drill) error {
		fmt.Println("The tracker opened", drill.Incident.ID)
		var rows table
		for _, link := range drill.Links {
			rows.add("  "+link.Sink, link.State, link.Reason)
		}
		return rows.print()
	})
	if err == nil && !drill.OK {
		return errFinding
	}
	return err
}
