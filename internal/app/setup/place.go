package setup

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"charm.land/huh/v2"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	// earshotNM is further than a station usually hears even its furthest ship, and only the nearest is held against it.
	earshotNM = 100
	// homeArea is the name of the crew's circle.
	homeArea = "home"
)

// askPosition goes on until the position fits the ships that were heard, or the user insists.
func (s *Setup) askPosition(ctx context.Context) (point *geo.Point, err error) {
	for try := range mostTries {
		if s.Interactive && s.Position == "" {
			err = ask(ctx, huh.NewInput().Title("Where is it?").
				Description("For the range and bearing to a casualty. Such as 50.6, -1.3 or 50 36.0 N 001 18.0 W. You may leave it empty.").
				Validate(func(typed string) error { _, err := parsePosition(typed); return err }).Value(&s.Position))
			if err != nil {
				return nil, err
			}
		}
		point, err = parsePosition(s.Position)
		if point == nil || s.isInEarshot(*point) {
			return point, err
		}
		doubt := s.doubtOf(*point)
		meant, isSlip := s.likelyMeant(*point)
		if !s.Interactive && isSlip {
			return nil, fmt.Errorf("the position %s: did you mean --position='%s'?", doubt, decimal(meant))
		}
		if !s.Interactive || try == mostTries-1 {
			s.say("notice: the position %s.", doubt)
			break
		}
		typed := s.Position
		options := []huh.Option[string]{huh.NewOption("Type it again", ""), huh.NewOption("Keep "+point.String(), typed)}
		s.Position = ""
		if isSlip {
			s.Position = decimal(meant)
			options = slices.Insert(options, 0, huh.NewOption("Use "+meant.String(), s.Position))
		}
		err = ask(ctx, huh.NewSelect[string]().Title("Is that position right?").Description(doubt+".").Options(options...).Value(&s.Position))
		if err != nil || s.Position == typed {
			break
		}
	}
	return point, err
}

func (s *Setup) doubtOf(position geo.Point) string {
	ship := s.nearestShip(position)
	return fmt.Sprintf("%s is %.0f miles from the nearest ship that was just heard, at %s", position, position.Range(ship), ship)
}

// checkPositionAt asks the running station for its ships, since setup itself listens only on serial ports.
// A wrong position would put the crew's area in the wrong sea, and make its pages quiet.
func (s *Setup) checkPositionAt(ctx context.Context, client api.Client, position *geo.Point) error {
	if position == nil || len(s.ships) > 0 {
		return nil // ships on a serial port have been held against it already
	}
	var err error
	s.ships, err = api.Get[[]geo.Point](ctx, client, "/vessels")
	if err != nil || s.isInEarshot(*position) {
		return err
	}
	if meant, isSlip := s.likelyMeant(*position); isSlip {
		return fmt.Errorf("the position %s: did you mean %s?", s.doubtOf(*position), decimal(meant))
	}
	s.say("notice: the position %s.", s.doubtOf(*position))
	return nil
}

func (s *Setup) mendPosition(ctx context.Context) error {
	point, err := s.askPosition(ctx)
	if point == nil {
		return err
	}
	s.say("Station: %s, at %s", s.Station, point)
	s.file, err = s.file.set("position", s.Position)
	return err
}

func decimal(p geo.Point) string { return fmt.Sprintf("%.5f, %.5f", p.Lat, p.Lon) }

func (s *Setup) nearestShip(to geo.Point) geo.Point {
	nearest := s.ships[0]
	for _, ship := range s.ships {
		if to.Range(ship) < to.Range(nearest) {
			nearest = ship
		}
	}
	return nearest
}

// isInEarshot is true of any place if no ship was heard.
func (s *Setup) isInEarshot(p geo.Point) bool {
	return len(s.ships) == 0 || p.Range(s.nearestShip(p)) <= earshotNM
}

// likelyMeant tries the usual slips: a forgotten minus sign, and the longitude first.
func (s *Setup) likelyMeant(typed geo.Point) (geo.Point, bool) {
	for _, p := range []geo.Point{typed, {Lat: typed.Lon, Lon: typed.Lat}} {
		for _, meant := range []geo.Point{p, {Lat: p.Lat, Lon: -p.Lon}, {Lat: -p.Lat, Lon: p.Lon}, {Lat: -p.Lat, Lon: -p.Lon}} {
			if geo.IsOnEarth(meant) && s.isInEarshot(meant) {
				return meant, true
			}
		}
	}
	return geo.Point{}, false
}

// parsePosition gives nil for an empty answer.
func parsePosition(typed string) (*geo.Point, error) {
	if strings.TrimSpace(typed) == "" {
		return nil, nil
	}
	point, ok := geo.ParsePoint(typed)
	if !ok || !geo.IsOnEarth(point) {
		return nil, errors.New("the position must be a latitude and then a longitude, such as 50.6, -1.3")
	}
	return &point, nil
}

// askRadius draws the crew's area around the station.
func (s *Setup) askRadius(ctx context.Context) error {
	hasPosition := strings.TrimSpace(s.Position) != ""
	if s.Interactive && hasPosition && s.RadiusNM == "" {
		err := ask(ctx, huh.NewInput().Title("How far does the crew go, in nautical miles?").
			Description("A casualty that is surely further away is paged quietly. One that may be within it, or that has no position, "+
				"wakes the crew. Leave it empty to be woken for everything.").
			Validate(func(typed string) error { _, err := parseRadius(typed); return err }).Value(&s.RadiusNM))
		if err != nil {
			return err
		}
	}
	radius, err := parseRadius(s.RadiusNM)
	if radius == 0 {
		return err
	}
	if !hasPosition {
		return errors.New("--radius-nm needs --position, which is the circle's middle")
	}
	s.radius, s.areas = radius, []string{homeArea}
	s.say("Area: %v miles around the station", radius)
	return nil
}

// parseRadius gives 0 for an empty answer.
func parseRadius(typed string) (float64, error) {
	typed = strings.TrimSpace(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(typed)), "nm"))
	if typed == "" {
		return 0, nil
	}
	if radius, err := strconv.ParseFloat(typed, 64); err == nil && radius > 0 && radius <= 1000 {
		return radius, nil
	}
	return 0, errors.New("the crew's range must be a number of nautical miles up to 1000, such as 20 or 7.5")
}
