package main

import (
	"context"
	"fmt"
	"net/http"
	"os"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// daemonFlags say how to reach a running daemon.
type daemonFlags struct {
	URL        string `name:"url" env:"SHOREWATCH_URL" default:"http://127.0.0.1:8585" help:"The daemon's address."`
	HTTPConfig string `name:"http-config" placeholder:"FILE" help:"Passwords and certificates, in the form that promtool takes."`
}

// remoteFlags are for the commands that print what the daemon answers.
type remoteFlags struct {
	daemonFlags
	JSON bool `name:"json" help:"Print JSON."`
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

// download prints a route's answer as it is. flag names the flag that asked for it.
func (f *remoteFlags) download(flag string, findRoute func(api.Client) (string, error)) error {
	if f.JSON {
		return fmt.Errorf("--json and --%s can't be used together", flag)
	}
	client, err := f.client()
	if err != nil {
		return err
	}
	route, err := findRoute(client)
	if err == nil {
		err = api.Download(context.Background(), client, route, os.Stdout)
	}
	if err != nil {
		return failure{err}
	}
	return nil
}

func (f *daemonFlags) client() (api.Client, error) {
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
