package setup

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"charm.land/huh/v2"

	"github.com/shorewatch/shorewatch/internal/sinktype"
)

const (
	howToPick = "Space ticks or unticks one. Enter goes on."
	// mostTries limits how often a question is asked again. The form library does not report the end of the input, so it could go on for ever.
	mostTries = 10
)

// route is one way to reach the crew: a type of sink, and the answers to its questions.
type route struct {
	*sinktype.Setup
	kind string
	keys []key
}

// key is one setting of a route. Its flag or its question fills in value.
type key struct {
	sinktype.SetupKey
	flag  string
	value *string
}

func (k *key) answer() string { return strings.TrimSpace(*k.value) }

func (k *key) isAsked() bool { return k.Question != "" }

func (r *route) isBegun() bool {
	return slices.ContainsFunc(r.keys, func(k key) bool { return k.isAsked() && *k.value != "" })
}

// missingFlags lists the flags of the keys that are needed, and have no value.
func (r *route) missingFlags() (flags []string) {
	for _, k := range r.keys {
		if k.isAsked() && !k.Optional && k.answer() == "" {
			flags = append(flags, "--"+k.flag)
		}
	}
	return flags
}

func (r *route) applyDefaults() {
	for _, k := range r.keys {
		if k.Default != nil && *k.value == "" {
			*k.value = k.Default()
		}
	}
}

func (r *route) sink() entry {
	sink := entry{name: r.kind, kind: r.kind}
	for _, k := range r.keys {
		switch {
		case k.answer() == "":
		case k.List != nil:
			sink.lines = append(sink.lines, listSetting(k.Name, k.List(k.answer())))
		default:
			sink.lines = append(sink.lines, setting(k.Name, k.answer()))
		}
	}
	return sink
}

func (r *route) advice() []string {
	if r.Advice == nil {
		return nil
	}
	answers := map[string]string{}
	for _, k := range r.keys {
		answers[k.Name] = k.answer()
	}
	return r.Advice(answers)
}

// chosenRoutes gives the routes that Page names.
func (s *Setup) chosenRoutes() []route {
	return slices.DeleteFunc(slices.Clone(s.routes), func(r route) bool { return !slices.Contains(s.Page, r.kind) })
}

func (s *Setup) askRoutes(ctx context.Context) error {
	if err := s.chooseRoutes(ctx); err != nil {
		return err
	}
	for _, r := range s.chosenRoutes() {
		r.applyDefaults()
		if err := s.askRoute(ctx, &r); err != nil {
			return err
		}
		s.say("Route: %s", r.kind)
		s.sinks = append(s.sinks, r.sink())
	}
	return nil
}

func (s *Setup) chooseRoutes(ctx context.Context) error {
	var kinds []string
	var options []huh.Option[string]
	for _, r := range s.routes {
		kinds = append(kinds, r.kind)
		options = append(options, huh.NewOption(r.Label, r.kind))
		if r.isBegun() {
			s.Page = append(s.Page, r.kind)
		}
	}
	for _, kind := range s.Page {
		if !slices.Contains(kinds, kind) {
			return fmt.Errorf("--page cannot be %q: use %s", kind, strings.Join(kinds, ", "))
		}
	}
	needsOne := func(chosen []string) error {
		if len(chosen) == 0 {
			return errors.New("choose at least one way to reach the crew")
		}
		return nil
	}
	if s.Interactive && len(s.Page) == 0 {
		err := ask(ctx, huh.NewMultiSelect[string]().Title("How should the station reach the crew?").
			Description("Two routes are safer than one. "+howToPick).Options(options...).Height(len(options)+2).Validate(needsOne).Value(&s.Page))
		if err != nil {
			return err
		}
	}
	if err := needsOne(s.Page); err != nil {
		return fmt.Errorf("%w, such as --pushover-token and --pushover-user: see 'shorewatch setup --help'", err)
	}
	return nil
}

// askRoute asks for what the flags have left out. If the answers do not make a valid sink, it says why and asks again.
func (s *Setup) askRoute(ctx context.Context, r *route) error {
	err := s.checkRoute(r)
	for try := 0; err != nil && s.Interactive && try < mostTries; try++ {
		isCorrection := try > 0 || len(r.missingFlags()) == 0
		if isCorrection {
			s.say("That will not work: %v.", err)
		}
		var fields []huh.Field
		for _, k := range r.keys {
			if k.isAsked() && (isCorrection || *k.value == "") {
				fields = append(fields, k.field())
			}
		}
		if err := ask(ctx, fields...); err != nil {
			return err
		}
		err = s.checkRoute(r)
	}
	return err
}

func (s *Setup) checkRoute(r *route) error {
	if missing := r.missingFlags(); len(missing) > 0 {
		return fmt.Errorf("%s needs %s", r.kind, strings.Join(missing, " and "))
	}
	if _, err := s.check(listOf("sinks", []entry{r.sink()})); err != nil {
		return fmt.Errorf("%s: %w", r.kind, err)
	}
	return nil
}

func (k *key) field() huh.Field {
	input := huh.NewInput().Title(k.Question).Description(k.Hint).Value(k.value)
	if k.Secret {
		input.EchoMode(huh.EchoModePassword)
	}
	if !k.Optional {
		input.Validate(huh.ValidateNotEmpty())
	}
	return input
}

func (s *Setup) adviseOnRoutes() {
	routes := s.chosenRoutes()
	if len(routes) == 1 {
		s.say("notice: any one route can fail. Add a second that has nothing in common with it, such as a siren or SMS.")
	}
	if !slices.ContainsFunc(routes, func(r route) bool { return r.TakesAnswers }) {
		s.say("notice: nobody can answer through these routes, so they repeat until somebody acknowledges at the console.")
	}
	for _, r := range routes {
		for _, advice := range r.advice() {
			s.say("%s", advice)
		}
	}
}
