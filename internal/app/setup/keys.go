package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"
	"time"

	"charm.land/huh/v2"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink"
)

const (
	// tryKeyIn is how long a service has to say whether a key is good.
	tryKeyIn = 15 * time.Second
	// findKeyIn is how long the user has to do what a search asks of them.
	findKeyIn = 3 * time.Minute
)

// askRoute asks for what the flags have left out. It stops at each key that the service can judge, until that one is right.
func (s *Setup) askRoute(ctx context.Context, r *route) error {
	missing := r.missingFlags()
	if len(missing) > 0 && !s.Interactive {
		return fmt.Errorf("%s needs %s", r.kind, strings.Join(missing, " and "))
	}
	first := 0
	for i, k := range r.keys {
		if k.Try == nil && i < len(r.keys)-1 {
			continue
		}
		if err := s.settle(ctx, r, r.keys[first:i+1], len(missing) > 0 || r.old != nil); err != nil {
			return err
		}
		first = i + 1
	}
	return nil
}

// settle asks for some keys, has the service judge the last, and asks for them all again if it says no.
func (s *Setup) settle(ctx context.Context, r *route, keys []key, asksAtOnce bool) (err error) {
	for try := range mostTries {
		for _, k := range keys {
			if k.isAsked() && (try > 0 || (asksAtOnce && *k.value == "")) {
				if err := s.askKey(ctx, r, &k); err != nil {
					return err
				}
			}
		}
		err = s.tryKey(ctx, r, &keys[len(keys)-1])
		if ctx.Err() != nil {
			return ErrStopped
		}
		if _, unreached := errors.AsType[net.Error](err); unreached {
			if keep, err := s.keepUnchecked(ctx, r, err); keep || err != nil {
				return err
			}
		}
		if err == nil || !s.Interactive {
			break
		}
		s.say("That will not work: %v.", err)
		for _, k := range keys {
			if k.Secret {
				*k.value = "" // nobody can correct what they cannot see
			}
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.kind, err)
	}
	return nil
}

// keepUnchecked lets a station be set up while its internet is down.
func (s *Setup) keepUnchecked(ctx context.Context, r *route, why error) (keep bool, err error) {
	keep = !s.Interactive
	if s.Interactive {
		err = confirm(ctx, "The service cannot be reached. Keep the answer unchecked?", why.Error(), &keep)
	}
	if keep {
		s.say("notice: the answers for %s could not be checked: %v", r.kind, why)
	}
	return keep, err
}

func (s *Setup) askKey(ctx context.Context, r *route, k *key) error {
	// To listen beside a running sink would take its answers away.
	isInUse := slices.ContainsFunc(s.file.items(sinksKey), func(it item) bool { return it.Type == r.kind }) && s.target.mayBeRunning()
	canFind := k.Find != nil && s.Dial != nil
	hint := k.Hint
	switch {
	case r.old != nil:
		hint += " Enter keeps the present one."
	case canFind && isInUse:
		hint += " Setup can find it for you only while the station is stopped."
	case canFind:
		hint += " If you do not know it, press Enter, and setup will find it."
	}
	finds := canFind && !isInUse && r.old == nil
	input := huh.NewInput().Title(k.Question).Description(strings.TrimSpace(hint)).Value(k.value)
	if k.Secret {
		input.EchoMode(huh.EchoModePassword)
	}
	if !k.Optional && !finds && r.old == nil {
		input.Validate(huh.ValidateNotEmpty())
	}
	if err := ask(ctx, input); err != nil || !finds || k.answer() != "" {
		return err
	}
	err := s.findKey(ctx, r, k)
	if err != nil && !errors.Is(err, ErrStopped) {
		s.say("It was not found: %v.", err)
		return nil // the key is still empty, and so is asked for again
	}
	return err
}

func (s *Setup) findKey(ctx context.Context, r *route, k *key) error {
	service, err := s.serviceOf(r)
	if err != nil {
		return err
	}
	defer service.Close()
	search, cancel := context.WithTimeout(ctx, findKeyIn)
	defer cancel()
	*k.value, err = k.Find(search, service, sinktype.Dialogue{
		Say: func(text string) { s.say("%s", text) },
		Confirm: func(question string) (yes bool, err error) {
			err = confirm(ctx, question, "", &yes)
			return yes, err
		},
	})
	return err
}

// tryKey checks the answers so far as the daemon would, and then asks the service about one of them.
func (s *Setup) tryKey(ctx context.Context, r *route, k *key) error {
	if k.isAsked() && !k.Optional && k.answer() == "" && r.old == nil {
		return errors.New("an answer is needed")
	}
	service, err := s.serviceOf(r)
	if err != nil {
		return err
	}
	defer service.Close()
	if k.Try == nil || s.Dial == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, tryKeyIn)
	defer cancel()
	return k.Try(ctx, service)
}

// serviceOf makes the route's real sender. Keys that are yet to be asked have their stand-ins.
func (s *Setup) serviceOf(r *route) (paging.Service, error) {
	draft := *r
	draft.keys = slices.Clone(r.keys)
	for i, k := range draft.keys {
		if r.old == nil {
			draft.keys[i].value = new(cmp.Or(k.answer(), k.StandIn))
		}
	}
	text := listOf(sinksKey, []entry{draft.sink()})
	if r.place != nil {
		file, err := r.place(draft.sink())
		if err != nil {
			return nil, err
		}
		text = file.String()
	}
	settings, err := s.check(text)
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(settings.Sinks, func(other config.Sink) bool { return other.Name == r.name })
	if at < 0 {
		return nil, fmt.Errorf("the sink %s cannot be used as it is: see 'shorewatch check'", r.name)
	}
	options := sink.EventOptions{Options: sink.Options{Name: r.name, Logger: slog.New(slog.DiscardHandler)}}
	output, err := settings.Sinks[at].Settings.NewOutput(sinktype.Env{Events: options, Dial: s.Dial})
	if err != nil {
		return nil, err
	}
	return output.Route.Service, nil
}
