package webhook

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	promconfig "github.com/prometheus/common/config"
	"golang.org/x/net/http/httpguts"

	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// ownHeaders are set by the sink or by HTTP itself.
var ownHeaders = []string{
	"Connection", "Content-Length", "Host", "Transfer-Encoding", "User-Agent",
	"Webhook-Id", "Webhook-Signature", "Webhook-Timestamp",
}

// checkHeaders fills s.header. Its errors quote no value, and no name that could be a mistyped value.
func (s *config) checkHeaders(c *settings.Checker) {
	s.header = http.Header{}
	for _, name := range slices.Sorted(maps.Keys(s.Headers)) {
		s.addHeader(c, &s.Headers, name, string(s.Headers[name]))
	}
	var text promconfig.Secret
	c.Secret(&text, &s.HeadersFile, "headers")
	for line := range strings.Lines(string(text)) {
		if strings.TrimSpace(line) != "" {
			name, value, _ := strings.Cut(line, ":")
			s.addHeader(c, &s.HeadersFile, name, value)
		}
	}
}

func (s *config) addHeader(c *settings.Checker, field any, name, value string) {
	name, value = http.CanonicalHeaderKey(strings.TrimSpace(name)), strings.TrimSpace(value)
	hasLogin := s.BasicAuth != nil || s.Authorization != nil || s.OAuth2 != nil || s.BearerToken != "" || s.BearerTokenFile != ""
	switch {
	case !httpguts.ValidHeaderFieldName(name) || value == "" || !httpguts.ValidHeaderFieldValue(value):
		c.Wrong(field, "each header needs a name without spaces, a colon and a space, and a value on one line, such as X-Api-Key: abc")
	case slices.Contains(ownHeaders, name):
		c.Wrong(field, "the header %s is set by Shorewatch: leave it out", name)
	case name == "Authorization" && hasLogin:
		c.Wrong(field, "the header Authorization clashes with the sink's other login: keep one")
	case s.header[name] != nil:
		c.Wrong(field, "the header %s is set twice: keep one", name)
	default:
		s.header.Set(name, value)
	}
}
