package sinktype

import (
	"context"

	"github.com/shorewatch/shorewatch/internal/paging"
)

// Setup says how the setup command offers a type that pages, and what it asks.
type Setup struct {
	// Label is the type's line in the menu. Rank orders the menu, lowest first.
	Label string
	Rank  int
	// TakesAnswers is set if a person can acknowledge a page through it.
	TakesAnswers bool
	// Keys are asked, and written to the configuration, in this order.
	Keys []SetupKey
	// Person names the key that says who is paged. It is "" if people join by themselves, or the type knows none.
	Person string
	// Advice gives what to tell the user once the configuration is written. It may be nil.
	// It gets the checked answers, by the names of their keys, and whether a person is at the screen.
	Advice func(answers map[string]string, atTerminal bool) []string
}

// SetupKey is one key that the setup command can write.
type SetupKey struct {
	// Name is the key in the configuration. Its flag is --<type>-<name>, or --<type> if the two are the same.
	Name string
	// FlagHelp and Placeholder describe the flag. Env names a variable that can stand in for it.
	FlagHelp, Placeholder, Env string

	// Question is "" for a key that only its flag sets. Hint is shown under the question.
	Question, Hint string
	// Optional lets the answer be empty. Secret hides it as it is typed.
	Optional, Secret bool

	// Default gives the value of a key that has none. It may be nil.
	Default func() string
	// List turns the answer into a list. With nil, the answer is written as one text.
	List func(answer string) []string

	// Try asks the service, which is the type's own, whether this key and those before it are right. It pages nobody, and may be nil.
	Try func(context.Context, paging.Service) error
	// StandIn is a value of the right form, with which the service is made until this key has been asked.
	StandIn string
	// Find learns the value from the service, with the user's help. It may be nil.
	Find func(context.Context, paging.Service, Dialogue) (string, error)
}

// TryByProbe is a [SetupKey.Try] for a service whose probe checks the key.
func TryByProbe(ctx context.Context, service paging.Service) error {
	return service.Traits().Probe(ctx)
}

// Dialogue is how [SetupKey.Find] talks to the user.
type Dialogue struct {
	Say     func(text string)
	Confirm func(question string) (bool, error)
}
