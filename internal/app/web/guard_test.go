package web

import (
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/app/tiles"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestWhoIsLetIn(t *testing.T) {
	folder := t.TempDir()
	passwords, onlyTLS := testkit.Write(t, folder, "users.yml", "basic_auth_users: {ann: hash}"), testkit.Write(t, folder, "tls.yml", "tls_server_config: {cert_file: c}")
	certificates := testkit.Write(t, folder, "mutual.yml", "tls_server_config: {cert_file: c, client_auth_type: RequireAndVerifyClientCert}")
	const local, public = "127.0.0.1", "0.0.0.0"
	for _, c := range []struct {
		bound, configFile, request, header, refusal string
	}{
		{local, "", "GET http://localhost:8585/api/v1/incidents", "", ""},
		{local, "", "GET http://[::1]:8585/", "", ""},
		{local, "", "GET http://Watch.example/", "", ""},
		{local, "", "POST http://127.0.0.1/api/v1/drills", "Origin: http://127.0.0.1", ""},
		{local, "", "POST http://127.0.0.1/api/v1/drills", "Origin: http://other.example", "another site"},
		{local, "", "POST http://127.0.0.1/api/v1/drills", "Sec-Fetch-Site: same-site", "another site"},
		{local, "", "GET http://rebound.example:8585/api/v1/incidents", "", "host name"},
		{local, "", "GET http://localhost.rebound.example/metrics", "", "host name"},
		{public, "", "GET http://127.0.0.1/metrics", "", ""},
		{public, "", "GET http://127.0.0.1/-/ready", "", ""},
		{public, "", "GET http://127.0.0.1/", "", "no authentication"},
		{public, onlyTLS, "GET https://127.0.0.1/api/v1/status", "", "no authentication"},
		{public, certificates, "GET http://127.0.0.1/api/v1/status", "", "no authentication"},
		{public, folder + "/gone.yml", "GET http://127.0.0.1/", "", "no authentication"},
		{public, passwords, "GET http://any.example/api/v1/status", "", ""},
		{public, passwords, "POST http://any.example/api/v1/drills", "Sec-Fetch-Site: cross-site", "another site"},
	} {
		options := Options{ConfigFile: c.configFile, Hosts: func() []string { return []string{"watch.example"} }, Logger: slog.Default()}
		options.Chart = func() tiles.Source { return tiles.Source{} }
		method, url, _ := strings.Cut(c.request, " ")
		request, response := httptest.NewRequest(method, url, nil), httptest.NewRecorder()
		if name, value, ok := strings.Cut(c.header, ": "); ok {
			request.Header.Set(name, value)
		}
		newGuard(options, &net.TCPAddr{IP: net.ParseIP(c.bound)}).wrap(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})).ServeHTTP(response, request)
		if (response.Code == http.StatusOK) != (c.refusal == "") || !strings.Contains(response.Body.String(), c.refusal) || response.Header().Get("Access-Control-Allow-Origin") != "" {
			t.Errorf("%+v: %d %s", c, response.Code, response.Body)
		}
	}
}
