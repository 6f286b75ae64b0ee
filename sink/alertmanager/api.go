package alertmanager

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/post"
)

const (
	alertsRoute        = "/api/v2/alerts"
	alertsInOneRequest = 200
	// maxListing bounds what is read of the list of firing alerts.
	maxListing = 64 << 20
)

type postedAlert struct {
	Labels       map[string]string `json:"labels"`
	Annotations  map[string]string `json:"annotations"`
	StartsAt     time.Time         `json:"startsAt"`
	EndsAt       time.Time         `json:"endsAt"`
	GeneratorURL string            `json:"generatorURL,omitempty"`
}

func (a *Alertmanager) alertsURL() *url.URL {
	if strings.HasSuffix(a.URL.Path, alertsRoute) {
		return new(*a.URL)
	}
	return a.URL.JoinPath(alertsRoute)
}

// post makes at least one request, even with no alerts.
func (a *Alertmanager) post(ctx context.Context, alerts []postedAlert) error {
	if len(alerts) == 0 {
		return post.Do(ctx, a.Client, post.Request{URL: a.alertsURL(), JSON: []postedAlert{}})
	}
	for batch := range slices.Chunk(alerts, alertsInOneRequest) {
		if err := post.Do(ctx, a.Client, post.Request{URL: a.alertsURL(), JSON: batch}); err != nil {
			return err
		}
	}
	return nil
}

// listing is what Alertmanager says is firing.
type listing struct {
	// available is false if the server takes alerts but does not list them, as a proxy may decide.
	available bool
	alerts    []listedAlert
	// now is the time by the server's clock.
	now time.Time
}

type listedAlert struct {
	Labels      map[string]string `json:"labels"`
	Annotations struct {
		Incident string `json:"incident"`
	} `json:"annotations"`
}

// list asks for the firing alerts that fit every matcher, such as mmsi="972011234".
func (a *Alertmanager) list(ctx context.Context, matchers ...string) (listing, error) {
	target := a.alertsURL()
	query := target.Query()
	query["filter"] = matchers
	target.RawQuery = query.Encode()
	response, err := post.Send(ctx, a.Client, post.Request{URL: target})
	if err != nil {
		return listing{}, err
	}
	defer response.Body.Close()

	result := listing{now: time.Now().UTC()}
	if date, err := http.ParseTime(response.Header.Get("Date")); err == nil {
		result.now = date
	}
	switch status := response.StatusCode; {
	case status == http.StatusOK:
		result.alerts, err = readAlerts(io.LimitReader(response.Body, maxListing))
		result.available = err == nil
		return result, ctx.Err()
	case status == http.StatusTooManyRequests, status >= http.StatusBadGateway:
		return listing{}, post.Refusal(target.Host, response) // it may list them later
	}
	return result, nil
}

// readAlerts decodes one alert at a time, so that a flood's annotations are never all in memory.
func readAlerts(body io.Reader) (alerts []listedAlert, err error) {
	decoder := json.NewDecoder(body)
	first, err := decoder.Token()
	if err != nil || first != json.Delim('[') {
		return nil, errors.New("the answer is not a list")
	}
	for decoder.More() {
		var listed listedAlert
		if err := decoder.Decode(&listed); err != nil {
			return nil, err
		}
		alerts = append(alerts, listed)
	}
	_, err = decoder.Token() // the closing bracket, which a list that was cut short lacks
	return alerts, err
}
