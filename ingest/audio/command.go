package audio

import (
	"fmt"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/child"
)

// command is a feed from a program's standard output.
type command struct {
	*child.Output
	name string
}

func startCommand(words []string) (feed, error) {
	output, err := child.Open(words)
	return command{Output: output, name: child.Name(words)}, err
}

func (c command) Address() string { return c.name }

func (c command) Stalled(quiet time.Duration) (reopen bool, fault error) {
	return true, c.Fault(fmt.Sprintf("gave no audio for %v, and is started again (if it has a squelch, set squelch: true)", quiet))
}
