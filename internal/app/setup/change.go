package setup

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"charm.land/huh/v2"

	"github.com/shorewatch/shorewatch/internal/app/config"
)

// change makes one change to a configuration that exists.
func (s *Setup) change(ctx context.Context) error {
	if s.Station+s.Position+s.RadiusNM+s.HeartbeatURL+s.DrillEvery+s.DrillAt != "" || s.OnlineChart != nil {
		return fmt.Errorf("%s exists, and there setup changes only routes, people and receivers: leave out the flags for the station and the watch", s.target.path)
	}
	before, err := config.Parse(s.target.text, s.target.path, config.Flags{})
	if err != nil {
		return fmt.Errorf("mend this with an editor first: %w", err)
	}
	s.file, err = parseDocument(s.target.text)
	if err != nil {
		return fmt.Errorf("%s: %w", s.target.path, err)
	}
	s.Station = before.Station
	unchanged := s.file.String()

	step := s.addFromFlags
	if !s.Add {
		step = s.chooseChange
	}
	if err := step(ctx); err != nil {
		return err
	}
	if s.file.String() == unchanged {
		s.say("\n%s is unchanged.", s.target.path)
		return nil
	}
	after, err := s.check(s.file.String())
	if err != nil {
		return err
	}
	if before.ReachesPerson() && !after.ReachesPerson() {
		return errors.New("nobody would be paged for a distress, so nothing was changed: add another route first")
	}
	return s.save(s.file.String(), after)
}

func (s *Setup) chooseChange(ctx context.Context) error {
	changes := []struct {
		label string
		make  func(context.Context) error
	}{
		{"Add a route", s.addRoutes},
		{"Add a person to a route", s.addPerson},
		{"Add a receiver", s.addInputs},
		{"Mend a route or a person", s.mendRoute},
		{"Mend a receiver", s.mendInput},
		{"Remove a route or a person", s.removeRoute},
		{"Remove a receiver", s.removeInput},
		{"Correct the station's position", s.mendPosition},
		{"Change nothing, and run a drill", func(context.Context) error { return nil }},
	}
	var options []huh.Option[int]
	for i, change := range changes {
		options = append(options, huh.NewOption(change.label, i))
	}
	var chosen int
	err := ask(ctx, huh.NewSelect[int]().Title(s.Station+" is set up already. What would you like to do?").
		Description("Your comments in "+s.target.path+" stay, and a copy of it is kept.").Options(options...).Value(&chosen))
	if err != nil {
		return err
	}
	return changes[chosen].make(ctx)
}

func (s *Setup) addFromFlags(ctx context.Context) error {
	hasInputs := s.namesInputs() || s.Audio || s.AISCatcher || len(s.Probe) > 0
	hasRoutes := len(s.Page) > 0 || slices.ContainsFunc(s.routes, func(r route) bool { return r.isBegun() })
	if !hasInputs && !hasRoutes {
		return errors.New("--add needs the flags of a route or a receiver: see 'shorewatch setup --help'")
	}
	if hasInputs {
		if err := s.addInputs(ctx); err != nil {
			return err
		}
	}
	if hasRoutes {
		return s.addRoutes(ctx)
	}
	return nil
}

func (s *Setup) addInputs(ctx context.Context) error {
	if err := s.chooseInputs(ctx); err != nil {
		return err
	}
	return s.addToFile(inputsKey, s.inputs)
}

func (s *Setup) addRoutes(ctx context.Context) error {
	s.areas = s.crewsAreas()
	if err := s.askRoutes(ctx); err != nil {
		return err
	}
	if len(s.areas) > 0 {
		s.say("Like the other routes, it pages loudly only for %s.", strings.Join(s.areas, " and "))
	}
	return s.addToFile(sinksKey, s.sinks)
}

func (s *Setup) addToFile(list string, entries []entry) (err error) {
	for _, e := range entries {
		if s.file, err = s.file.add(list, e.text(s.file.freeName(list, e.name))); err != nil {
			return err
		}
	}
	return nil
}

// crewsAreas gives the areas that all the routes have in common, if they have no others. With none, a new route takes everything.
func (s *Setup) crewsAreas() []string {
	routes := s.routeItems()
	if len(routes) == 0 || slices.ContainsFunc(routes, func(it item) bool { return !slices.Equal(it.Areas, routes[0].Areas) }) {
		return nil
	}
	return routes[0].Areas
}

// routeItems gives the file's sinks that setup can ask about.
func (s *Setup) routeItems() []item {
	return slices.DeleteFunc(s.file.items(sinksKey), func(it item) bool { return s.routeOf(it) == nil })
}

// routeOf gives the questions for a sink of the file, with no answers yet. It gives nil for a type that has none.
func (s *Setup) routeOf(it item) *route {
	at := slices.IndexFunc(s.routes, func(r route) bool { return r.kind == it.Type })
	if at < 0 {
		return nil
	}
	r := s.routes[at]
	r.name, r.old, r.keys = it.Name, it.values, slices.Clone(r.keys)
	for i := range r.keys {
		r.keys[i].value = new(string)
	}
	return &r
}

func pick(ctx context.Context, title string, items []item) (item, error) {
	if len(items) == 0 {
		return item{}, errors.New("the file has none yet: run setup again, and add one")
	}
	var options []huh.Option[int]
	for i, it := range items {
		label := strings.TrimSpace(fmt.Sprintf("%s (%s) %s", it.Name, it.Type, it.values["device"]))
		options = append(options, huh.NewOption(label, i))
	}
	var chosen int
	err := ask(ctx, huh.NewSelect[int]().Title(title).Options(options...).Value(&chosen))
	return items[chosen], err
}

// addPerson copies a route under the person's name, so that each person can be mended, removed and seen to fail alone.
func (s *Setup) addPerson(ctx context.Context) error {
	model, err := pick(ctx, "Which route should reach them?", s.routeItems())
	if err != nil {
		return err
	}
	r := s.routeOf(model)
	if r.Person == "" {
		s.say("This route does not list its people, so the file needs no change.")
		s.advise(r)
		return nil
	}
	var name string
	err = ask(ctx, huh.NewInput().Title("What is the person called?").Validate(huh.ValidateNotEmpty()).Value(&name))
	if err != nil {
		return err
	}
	name = regexp.MustCompile(`[^a-z0-9]+`).ReplaceAllString(strings.ToLower(name), "-")
	r.name, r.old = s.file.freeName(sinksKey, strings.Trim(name+"-"+r.kind, "-")), nil
	r.keys = slices.DeleteFunc(r.keys, func(k key) bool { return k.Name != r.Person })
	return s.askInFile(ctx, r, func(answers entry) (document, error) {
		text, err := s.file.changed(model, append(answers.lines, setting("name", r.name)))
		if err != nil {
			return document{}, err
		}
		return s.file.add(sinksKey, text)
	})
}

func (s *Setup) mendRoute(ctx context.Context) error {
	old, err := pick(ctx, "Which one needs mending?", s.routeItems())
	if err != nil {
		return err
	}
	r := s.routeOf(old)
	return s.askInFile(ctx, r, func(answers entry) (document, error) {
		if len(answers.lines) == 0 {
			return s.file, nil
		}
		return s.file.mend(old, answers.lines)
	})
}

// askInFile asks about a route whose other keys are in the file, and puts the answers there.
func (s *Setup) askInFile(ctx context.Context, r *route, place func(answers entry) (document, error)) (err error) {
	r.place = place
	if err := s.askRoute(ctx, r); err != nil {
		return err
	}
	s.say("Route: %s", r.name)
	s.asked = append(s.asked, *r)
	s.file, err = place(r.sink())
	return err
}

func (s *Setup) mendInput(ctx context.Context) error {
	old, err := pick(ctx, "Which receiver needs mending?", s.file.items(inputsKey))
	if err != nil {
		return err
	}
	if readsStick(old.Command) {
		serial, ppm := optionOf(old.Command, "-d"), optionOf(old.Command, "-p")
		use := stickUse{purpose: old.Name}
		for _, other := range s.file.items(inputsKey) {
			if taken := optionOf(other.Command, "-d"); taken != "" && other.Name != old.Name && readsStick(other.Command) {
				use.others = append(use.others, taken)
			}
		}
		which := huh.NewInput().Title("The stick's serial number").Description("'AIS-catcher -l' or 'rtl_test' lists them.").Value(&serial).
			Validate(func(typed string) error { return use.check(strings.TrimSpace(typed), nil) })
		if err := ask(ctx, which, ppmQuestion(old.Name, &ppm)); err != nil {
			return err
		}
		command := withOption(withOption(old.Command, "-p", strings.TrimSpace(ppm)), "-d", strings.TrimSpace(serial))
		s.file, err = s.file.mend(old, []string{listSetting("command", command)})
		return err
	}

	var changes []string
	keys := slices.DeleteFunc([]string{"device", "baud", "address"}, func(key string) bool { return old.values[key] == "" })
	if len(keys) == 0 {
		return fmt.Errorf("setup has no questions for %s: change it with an editor, or remove it and add another", old.Name)
	}
	for _, key := range keys {
		typed := old.values[key]
		change := func(typed string) string {
			if number, err := strconv.Atoi(strings.TrimSpace(typed)); err == nil && key == "baud" {
				return key + ": " + strconv.Itoa(number)
			}
			return setting(key, typed)
		}
		works := func(typed string) error {
			mended, err := s.file.mend(old, []string{change(typed)})
			if err == nil {
				_, err = s.check(mended.String())
			}
			return err
		}
		if err := ask(ctx, huh.NewInput().Title("Its "+key).Validate(works).Value(&typed)); err != nil {
			return err
		}
		changes = append(changes, change(typed))
	}
	s.file, err = s.file.mend(old, changes)
	return err
}

func (s *Setup) removeRoute(ctx context.Context) error { return s.remove(ctx, s.routeItems()) }

func (s *Setup) removeInput(ctx context.Context) error {
	inputs := s.file.items(inputsKey)
	if len(inputs) == 1 {
		return errors.New("the station would hear nothing, so nothing was changed: add another receiver first")
	}
	return s.remove(ctx, inputs)
}

func (s *Setup) remove(ctx context.Context, items []item) error {
	old, err := pick(ctx, "Which one should go?", items)
	if err != nil {
		return err
	}
	var sure bool
	if err := confirm(ctx, "Remove "+old.Name+"?", "", &sure); err != nil || !sure {
		return err
	}
	s.say("Removed: %s", old.Name)
	s.file, err = s.file.remove(old)
	return err
}
