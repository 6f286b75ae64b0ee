package web

import (
	"cmp"
	"net"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

const restrictedReason = "the HTTP address is not loopback and no authentication is set up, so only /metrics, /-/healthy and /-/ready are served: " +
	"set web_config_file to a file with basic_auth_users or client certificates"

// contentPolicy lets the page ask nothing of any other host, except pictures of the tile servers.
func contentPolicy(tileOrigins string) string {
	images := strings.TrimSpace("'self' " + tileOrigins)
	return "default-src 'none'; script-src 'self'; style-src 'self'; img-src " + images + "; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
}

// guard keeps strangers and other sites' pages out.
type guard struct {
	Options
	loopback bool
	machine  string
}

func newGuard(options Options, bound net.Addr) *guard {
	address, _ := netip.ParseAddrPort(bound.String()) // a TCP listener's address always parses
	machine, _ := os.Hostname()
	return &guard{Options: options, loopback: address.Addr().IsLoopback(), machine: strings.ToLower(machine)}
}

// toolkitSettings is the part of exporter-toolkit's file that says whether it checks who asks.
type toolkitSettings struct {
	Users map[string]string `yaml:"basic_auth_users"`
	TLS   struct {
		Cert       string `yaml:"cert"`
		CertFile   string `yaml:"cert_file"`
		ClientAuth string `yaml:"client_auth_type"`
	} `yaml:"tls_server_config"`
}

func (s toolkitSettings) usesTLS() bool { return s.TLS.Cert != "" || s.TLS.CertFile != "" }

// settings reads the file each time, as the toolkit does. Otherwise, once the last user had been removed
// from it, the toolkit would let everybody in and the guard would still take them for authenticated.
func (g *guard) settings() (settings toolkitSettings) {
	if g.ConfigFile == "" {
		return settings
	}
	text, err := os.ReadFile(g.ConfigFile)
	if err != nil || yaml.Unmarshal(text, &settings) != nil {
		return toolkitSettings{}
	}
	return settings
}

func (s toolkitSettings) checksCertificates() bool {
	return s.usesTLS() && s.TLS.ClientAuth == "RequireAndVerifyClientCert"
}

func (g *guard) restricted() bool {
	settings := g.settings()
	return !g.loopback && len(settings.Users) == 0 && !settings.checksCertificates()
}

// knowsHost refuses a name that a stranger's DNS could have pointed here.
func (g *guard) knowsHost(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	host = strings.TrimSuffix(strings.ToLower(strings.Trim(host, "[]")), ".")
	if _, err := netip.ParseAddr(host); err == nil {
		return true
	}
	return host == "" || host == "localhost" || host == g.machine || host == g.machine+".local" ||
		slices.ContainsFunc(g.Hosts(), func(allowed string) bool { return strings.EqualFold(allowed, host) })
}

func (g *guard) wrap(next http.Handler) http.Handler {
	var sameOrigin http.CrossOriginProtection
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy(g.Chart().Origins()))
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cache-Control", "no-store")

		settings := g.settings()
		hasCertificate := settings.checksCertificates() && r.TLS != nil && len(r.TLS.VerifiedChains) > 0
		// An authenticated request needs no check of its host name: a browser gives a password
		// only to the name that it was typed for, and checks a certificate's name itself.
		authenticated := len(settings.Users) > 0 || hasCertificate
		public := r.URL.Path == "/metrics" || r.URL.Path == "/-/healthy" || r.URL.Path == "/-/ready"
		switch {
		case !authenticated && !g.loopback && !public:
			refuse(w, http.StatusForbidden, restrictedReason)
		case !authenticated && !g.knowsHost(r.Host):
			refuse(w, http.StatusForbidden, "this host name is not known to be ours: use the IP address, or add the name to hosts in the configuration")
		case sameOrigin.Check(r) != nil:
			refuse(w, http.StatusForbidden, "another site's page cannot act here")
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// userOf gives the name under which the server has let a request in, or "" if it asked for none.
// A name in a header that nobody checked does not count.
func (g *guard) userOf(r *http.Request) string {
	settings := g.settings()
	if name, _, given := r.BasicAuth(); given && settings.Users[name] != "" {
		return name // the toolkit has checked its password
	}
	if r.TLS == nil || len(r.TLS.VerifiedChains) == 0 {
		return ""
	}
	certificate := r.TLS.VerifiedChains[0][0]
	otherNames := slices.Concat(certificate.EmailAddresses, certificate.DNSNames)
	return cmp.Or(certificate.Subject.CommonName, cmp.Or(otherNames...), certificate.Subject.String())
}
