package setup

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strconv"
	"strings"

	"charm.land/huh/v2"

	"github.com/shorewatch/shorewatch/internal/app/drills"
)

// ask shows some questions, one at a time.
func ask(ctx context.Context, fields ...huh.Field) error {
	for _, field := range fields {
		// The terminal's own sixteen colours can be read on any background.
		err := huh.NewForm(huh.NewGroup(field)).WithTheme(huh.ThemeFunc(huh.ThemeBase16)).RunWithContext(ctx)
		if errors.Is(err, huh.ErrUserAborted) || ctx.Err() != nil {
			return ErrStopped
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func confirm(ctx context.Context, title, description string, answer *bool) error {
	return ask(ctx, huh.NewConfirm().Title(title).Description(description).Value(answer))
}

// accepts gives a check that the daemon would take a typed value for a key, such as "station: ". An empty answer passes.
func (s *Setup) accepts(key string) func(string) error {
	return func(typed string) error {
		if strings.TrimSpace(typed) == "" {
			return nil
		}
		_, err := s.check(key + strconv.Quote(typed))
		return err
	}
}

func (s *Setup) askStation(ctx context.Context) error {
	host, _ := os.Hostname() // a machine without a name can still stand watch
	if s.Interactive && s.Station == "" {
		err := ask(ctx, huh.NewInput().Title("What is the station called?").
			Description("The name shows in every page.").Placeholder(host).Validate(s.accepts("station: ")).Value(&s.Station))
		if err != nil {
			return err
		}
	}
	s.Station = cmp.Or(strings.TrimSpace(s.Station), host, "shorewatch")
	point, err := s.askPosition(ctx)
	if err != nil {
		return err
	}
	// Show it with N, S, E or W, so that the user notices a forgotten minus sign.
	where := "with no position"
	if point != nil {
		where = "at " + point.String()
	}
	s.say("Station: %s, %s", s.Station, where)
	return nil
}

func (s *Setup) askAssurance(ctx context.Context) error {
	var fields []huh.Field
	if s.Interactive && s.HeartbeatURL == "" {
		fields = append(fields, huh.NewInput().Title("Address of a dead man's switch?").
			Description("A station without power or internet cannot page you. A service such as healthchecks.io or Uptime Kuma "+
				"can, when its calls stop. Paste the address that the service gave you, or leave it empty.").
			Validate(s.accepts("heartbeat:\n  url: ")).Value(&s.HeartbeatURL))
	}
	if s.Interactive && s.DrillEvery == "" {
		fields = append(fields, huh.NewSelect[string]().Title("How often should the station drill the crew?").
			Description("It does so at "+cmp.Or(s.DrillAt, drills.DefaultAt)+". A drill that nobody answers is a fault.").
			Options(huh.NewOption("Every week", "7d"), huh.NewOption("Every four weeks", "28d"), huh.NewOption("Never", "0")).
			Value(&s.DrillEvery))
	}
	return ask(ctx, fields...)
}

func (s *Setup) askChart(ctx context.Context) error {
	if !s.Interactive || s.OnlineChart != nil {
		return nil
	}
	s.OnlineChart = new(bool)
	return confirm(ctx, "Show OpenStreetMap, with OpenSeaMap's marks, on the console's chart?",
		"The built-in coastline is too coarse for a harbour. Each browser then fetches the map from those two volunteer projects, "+
			"which see which waters you look at, and allow only light use. It is not for navigation, and no alarm depends on it.", s.OnlineChart)
}
