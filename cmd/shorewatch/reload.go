package main

import (
	"fmt"

	"github.com/shorewatch/shorewatch/internal/app/service"
)

type reloadCommand struct {
	PID int `arg:"" name:"pid" help:"The daemon's process number. For the service, use 'systemctl reload shorewatch' instead."`
}

func (c *reloadCommand) Run() error {
	if err := service.AskToReload(c.PID); err != nil {
		return failure{err}
	}
	fmt.Println("Reloaded.")
	return nil
}
