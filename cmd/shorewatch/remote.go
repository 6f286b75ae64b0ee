package main

import (
	"fmt"
	"net/http"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// remoteFlags say how to reach a running daemon.
type remoteFlags struct {
	URL        string `name:"url" env:"SHOREWATCH_URL" default:"http://127.0.0.1:8585" help:"The daemon's address."`
	HTTPConfig string `name:"http-config" placeholder:"FILE" help:"Passwords and certificates, in the form that promtool takes."`
	JSON       bool   `name:"json" help:"Print JSON."`
}

// ask makes one request, and prints its answer as JSON or with show.
func ask[T any](f *remoteFlags, request func(api.Client) (T, error), show func(T) error) (answer T, err error) {
	client, err := f.client()
	if err != nil {
		return answer, err
	}
	answer, err = request(client)
	if err != nil {
		return answer, failure{err}
	}
	if f.JSON {
		return answer, printJSON(answer)
	}
	return answer, show(answer)
}

func (f *remoteFlags) client() (api.Client, error) {
	if f.HTTPConfig == "" {
		return api.Client{URL: f.URL, HTTP: http.DefaultClient}, nil
	}
	loaded, _, err := promconfig.LoadHTTPConfigFile(f.HTTPConfig)
	if err != nil {
		return api.Client{}, fmt.Errorf("--http-config: %s", settings.WithoutQuoted(err))
	}
	client, err := promconfig.NewClientFromConfig(*loaded, "shorewatch")
	return api.Client{URL: f.URL, HTTP: client}, err
}
