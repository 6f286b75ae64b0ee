package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"charm.land/huh/v2"

	"github.com/shorewatch/shorewatch/internal/app/config"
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
	name, kind string
	keys       []key
	// old has the present values of a route that is being mended, and is nil for a new one. An empty answer then changes nothing.
	old map[string]string
	// place gives the file with the answers in it. It is nil for a route that takes no keys from the file.
	place func(answers entry) (document, error)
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
		if k.isAsked() && !k.Optional && k.answer() == "" && r.old == nil {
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
	sink := entry{name: r.name, kind: r.kind}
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

// advise says what the crew must do for a route to reach them.
func (s *Setup) advise(r *route) {
	if r.Advice == nil {
		return
	}
	answers := map[string]string{}
	for _, k := range r.keys {
		answers[k.Name] = cmp.Or(k.answer(), r.old[k.Name])
	}
	for _, advice := range r.Advice(answers, s.Interactive) {
		s.say("%s", strings.TrimSuffix(advice, "\n"))
		s.advised = true
	}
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
		r.name = cmp.Or(s.Name, r.name)
		r.applyDefaults()
		if err := s.askRoute(ctx, &r); err != nil {
			return err
		}
		s.say("Route: %s", r.name)
		sink := r.sink()
		if len(s.areas) > 0 {
			sink.lines = append(sink.lines, listSetting("areas", s.areas))
		}
		s.sinks, s.asked = append(s.sinks, sink), append(s.asked, r)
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

// adviseOnRoutes looks at all the routes of the file that was written.
func (s *Setup) adviseOnRoutes(settings *config.Config) {
	kinds, takesAnswers := map[string]bool{}, false
	for _, sink := range settings.Sinks {
		if sink.ReachesPerson() {
			kinds[sink.Type] = true
			r := s.routeOf(item{Type: sink.Type})
			takesAnswers = takesAnswers || (r != nil && r.TakesAnswers)
		}
	}
	if len(kinds) == 1 {
		s.say("notice: any one route can fail. Run setup again to add a second that has nothing in common with it, such as a siren or SMS.")
	}
	if len(kinds) > 0 && !takesAnswers {
		s.say("notice: nobody can answer through these routes, so they repeat until somebody acknowledges at the console.")
	}
	for _, r := range s.asked {
		s.advise(&r)
	}
}
