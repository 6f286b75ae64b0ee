package setup

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/config"
)

func TestAConsoleWithAPasswordIsLeftToTheDrillCommand(t *testing.T) {
	console := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) }))
	defer console.Close()
	err := newRun(t).drillAt(t.Context(), api.Client{URL: console.URL, HTTP: console.Client()}, &config.Config{WebConfigFile: "web.yml"})
	if err == nil || !strings.Contains(err.Error(), "shorewatch drill --wait 2m --http-config") {
		t.Errorf("got %v", err)
	}
}
