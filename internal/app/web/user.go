package web

import (
	"cmp"
	"net/http"
	"slices"
)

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
