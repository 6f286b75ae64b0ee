package api_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/app/api"
)

func TestADaemonBehindTLSIsNotTakenForAStoppedOne(t *testing.T) {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	server.StartTLS()
	defer server.Close()

	for address, advice := range map[string]string{server.Listener.Addr().String(): "starts with https://", server.URL: "ca_file"} {
		_, err := api.Get[api.Status](t.Context(), api.Client{URL: address, HTTP: new(http.Client)}, "/status")
		if err == nil || !strings.Contains(err.Error(), advice) {
			t.Errorf("%s gave %v, and not the advice %q", address, err, advice)
		}
	}
}
