package sinktype

// Setup says how the setup command offers a type that pages, and what it asks.
type Setup struct {
	// Label is the type's line in the menu. Rank orders the menu, lowest first.
	Label string
	Rank  int
	// TakesAnswers is set if a person can acknowledge a page through it.
	TakesAnswers bool
	// Keys are asked, and written to the configuration, in this order.
	Keys []SetupKey
	// Advice gives what to tell the user once the configuration is written. It may be nil.
	// It gets the checked answers, by the names of their keys.
	Advice func(answers map[string]string) []string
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
}
