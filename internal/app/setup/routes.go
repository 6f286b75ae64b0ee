package setup

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"charm.land/huh/v2"
)

const (
	howToPick = "Space ticks or unticks one. Enter goes on."
	// mostTries ends the questions if the input has ended, which the form library does not report.
	mostTries = 10
)

// route is one way to reach the crew: a type of sink, and its keys.
type route struct {
	kind, label string
	// takesAnswers is set if a person can acknowledge a page through it.
	takesAnswers bool
	keys         []key
}

// key is one setting of a route. Its flag is the route's kind and its own name.
type key struct {
	name  string
	value *string
	// question is "" for a key that only its flag sets.
	question, help     string
	optional, isSecret bool
	// format writes the value as YAML. With nil it is written as text.
	format func(string) string
}

func (a *Answers) routes() []route {
	return []route{
		{kind: "pushover", label: "Pushover: a phone app that rings until somebody answers", takesAnswers: true, keys: []key{
			{
				name: "token", value: &a.Pushover.Token, question: "Pushover's API token",
				help: "Create an application at pushover.net to get one.", isSecret: true,
			},
			{name: "user", value: &a.Pushover.User, question: "The crew's user or group key", isSecret: true},
			{name: "url", value: &a.Pushover.URL},
		}},
		{kind: "ntfy", label: "ntfy: a phone app, with a public server or your own", takesAnswers: true, keys: []key{
			{name: "url", value: &a.Ntfy.URL, question: "The ntfy server's address", help: "The public one is https://ntfy.sh. " + ntfyTerms},
			{name: "token", value: &a.Ntfy.Token, question: "Its access token", help: "Leave it empty for an open server.", optional: true, isSecret: true},
			{name: "topic", value: &a.Ntfy.Topic},
			{name: "ack_topic", value: &a.Ntfy.AckTopic},
		}},
		{kind: "telegram", label: "Telegram: a chat or a group. It does not wake a muted phone", takesAnswers: true, keys: []key{
			{
				name: "token", value: &a.Telegram.Token, question: "The bot's token",
				help: "BotFather gives it. Each station needs its own bot.", isSecret: true,
			},
			{name: "chat", value: &a.Telegram.Chat, question: "The chat's number or @name", help: "Such as -1001234567890. Add the bot to the chat first."},
			{name: "url", value: &a.Telegram.URL},
		}},
		{kind: "email", label: "Email. It takes no answer", keys: []key{
			{name: "server", value: &a.Email.Server, question: "The mail server and its port", help: "Such as smtp.example.org:587."},
			{name: "from", value: &a.Email.From, question: "The sender's address"},
			{name: "to", value: &a.Email.To, question: "The crew's addresses", help: "Put commas between them.", format: addressList},
			{name: "username", value: &a.Email.Username, question: "The name for the server", help: "Leave it empty if none is needed.", optional: true},
			{name: "password", value: &a.Email.Password, question: "Its password", optional: true, isSecret: true},
			{name: "tls", value: &a.Email.TLS},
		}},
		{kind: "command", label: "A program of your own, for a siren or an SMS modem. It takes no answer", keys: []key{
			{name: "command", value: &a.Command, question: "The program to run for each page", help: "Such as /usr/local/bin/siren.", format: programList},
		}},
	}
}

const ntfyTerms = "The terms of ntfy.sh forbid making it your only or main route."

func addressList(typed string) string {
	var quoted []string
	for address := range strings.FieldsFuncSeq(typed, func(r rune) bool { return r == ',' || r == ';' }) {
		if strings.TrimSpace(address) != "" {
			quoted = append(quoted, strconv.Quote(strings.TrimSpace(address)))
		}
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// programList gives a program's whole path, since the daemon has another folder and another PATH than this shell.
func programList(program string) string {
	if found, err := exec.LookPath(program); err == nil {
		program, _ = filepath.Abs(found) // it fails only without a working folder, and the check then refuses it
	}
	return "[" + strconv.Quote(program) + "]"
}

func (r *route) isBegun() bool {
	return slices.ContainsFunc(r.keys, func(k key) bool { return k.question != "" && *k.value != "" })
}

// missingFlags lists the flags of the keys that are needed, and have no value.
func (r *route) missingFlags() (flags []string) {
	for _, k := range r.keys {
		if k.question == "" || k.optional || strings.TrimSpace(*k.value) != "" {
			continue
		}
		if k.name == r.kind {
			flags = append(flags, "--"+r.kind)
		} else {
			flags = append(flags, "--"+r.kind+"-"+k.name)
		}
	}
	return flags
}

func (r *route) sink() entry {
	sink := entry{name: r.kind, kind: r.kind}
	for _, k := range r.keys {
		value := strings.TrimSpace(*k.value)
		if value != "" && k.format != nil {
			sink.lines = append(sink.lines, k.name+": "+k.format(value))
		} else if value != "" {
			sink.lines = append(sink.lines, setting(k.name, value))
		}
	}
	return sink
}

// chosenRoutes gives the routes that Page names.
func (s *Setup) chosenRoutes() []route {
	return slices.DeleteFunc(s.routes(), func(r route) bool { return !slices.Contains(s.Page, r.kind) })
}

func (s *Setup) askRoutes(ctx context.Context) error {
	if err := s.chooseRoutes(ctx); err != nil {
		return err
	}
	// On an open server, a topic's name is all that protects it.
	if s.Ntfy.Topic == "" {
		s.Ntfy.Topic = randomTopic("crew-")
	}
	if s.Ntfy.AckTopic == "" {
		s.Ntfy.AckTopic = randomTopic("answers-")
	}
	for _, r := range s.chosenRoutes() {
		if err := s.askRoute(ctx, &r); err != nil {
			return err
		}
		s.say("Route: %s", r.kind)
		s.sinks = append(s.sinks, r.sink())
	}
	return nil
}

// randomTopic has 100 random bits, in letters that can be typed on a phone.
func randomTopic(prefix string) string { return prefix + strings.ToLower(rand.Text()[:20]) }

func (s *Setup) chooseRoutes(ctx context.Context) error {
	var kinds []string
	var options []huh.Option[string]
	for _, r := range s.routes() {
		kinds = append(kinds, r.kind)
		options = append(options, huh.NewOption(r.label, r.kind))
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
			if k.question != "" && (isCorrection || *k.value == "") {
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
	input := huh.NewInput().Title(k.question).Description(k.help).Value(k.value)
	if k.isSecret {
		input.EchoMode(huh.EchoModePassword)
	}
	if !k.optional {
		input.Validate(huh.ValidateNotEmpty())
	}
	return input
}

func (s *Setup) adviseOnRoutes() {
	routes := s.chosenRoutes()
	if len(routes) == 1 {
		s.say("notice: any one route can fail. Add a second that has nothing in common with it, such as a siren or SMS.")
	}
	if !slices.ContainsFunc(routes, func(r route) bool { return r.takesAnswers }) {
		s.say("notice: nobody can answer through these routes, so they repeat until somebody acknowledges at the console.")
	}
	if !slices.Contains(s.Page, "ntfy") {
		return
	}
	server, _ := url.Parse(strings.TrimSpace(s.Ntfy.URL)) // it has been checked
	if server.Hostname() == "ntfy.sh" {
		s.say("notice: %s", ntfyTerms)
	}
	s.say("\nIn the ntfy app on each phone, subscribe to this topic on %s:\n\n    %s\n", server.Host, s.Ntfy.Topic)
}
