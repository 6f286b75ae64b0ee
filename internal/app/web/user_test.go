package web

import (
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestOnlyACheckedNameIsTheUsers(t *testing.T) {
	passwords := testkit.Write(t, t.TempDir(), "users.yml", "basic_auth_users: {ann: hash}")
	ben, nameless := &x509.Certificate{Subject: pkix.Name{CommonName: "Ben"}}, &x509.Certificate{EmailAddresses: []string{"cy@example.org"}}
	for _, c := range []struct {
		configFile, login string
		tls               *tls.ConnectionState
		want              string
	}{
		{configFile: passwords, login: "ann", want: "ann"},
		{login: "ann"},
		{login: "ann", tls: &tls.ConnectionState{VerifiedChains: [][]*x509.Certificate{{ben}}}, want: "Ben"},
		{tls: &tls.ConnectionState{VerifiedChains: [][]*x509.Certificate{{nameless}}}, want: "cy@example.org"},
		{tls: &tls.ConnectionState{PeerCertificates: []*x509.Certificate{ben}}},
	} {
		request := httptest.NewRequest(http.MethodPost, "/api/v1/drills", nil)
		request.TLS = c.tls
		request.SetBasicAuth(c.login, "tide")
		if got := (&guard{Options: Options{ConfigFile: c.configFile}}).userOf(request); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
