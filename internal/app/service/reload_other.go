//go:build !linux

package service

import (
	"context"
	"errors"
)

func listenForReloads(func() error) (serve func(context.Context), err error) {
	return func(context.Context) {}, nil
}

// AskToReload works only on Linux.
func AskToReload(int) error {
	return errors.New("this command works only on Linux: send the daemon SIGHUP or restart it, and then run 'shorewatch status'")
}
