//go:build !linux

package can

import (
	"context"
	"errors"

	"github.com/shorewatch/shorewatch/ingest"
)

func (bus) Receive(context.Context, *ingest.Link) error { return errors.New(needsLinux) }
