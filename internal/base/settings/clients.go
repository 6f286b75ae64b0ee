package settings

import (
	"crypto/tls"
	"net/http"
	"path/filepath"

	promconfig "github.com/prometheus/common/config"
)

// TLS is the key tls_config, for a type's settings to embed.
type TLS struct {
	TLSConfig *promconfig.TLSConfig `yaml:"tls_config"`
}

// CheckTLS checks that the certificates and keys can be loaded.
func (t *TLS) CheckTLS(c *Checker) {
	if t.TLSConfig == nil {
		return
	}
	c.Paths(&t.TLSConfig.CAFile, &t.TLSConfig.CertFile, &t.TLSConfig.KeyFile)
	if _, err := t.NewTLS(); err != nil {
		c.Wrong(&t.TLSConfig, "tls_config: %v", err)
	}
}

// NewTLS gives nil if tls_config is not set.
func (t *TLS) NewTLS() (*tls.Config, error) {
	if t.TLSConfig == nil {
		return nil, nil
	}
	return promconfig.NewTLSConfig(t.TLSConfig)
}

// Login is a name and a password, for a type's settings to embed.
type Login struct {
	Username     string            `yaml:"username"`
	Password     promconfig.Secret `yaml:"password"`
	PasswordFile string            `yaml:"password_file"`
}

// CheckLogin reads the password from its file, if it has one.
func (l *Login) CheckLogin(c *Checker) { c.Secret(&l.Password, &l.PasswordFile, "password") }

// HTTPClient is Prometheus's settings for an HTTP client, for a type's settings to embed.
type HTTPClient struct {
	BasicAuth       *promconfig.BasicAuth     `yaml:"basic_auth"`
	Authorization   *promconfig.Authorization `yaml:"authorization"`
	OAuth2          *promconfig.OAuth2        `yaml:"oauth2"`
	BearerToken     promconfig.Secret         `yaml:"bearer_token"`
	BearerTokenFile string                    `yaml:"bearer_token_file"`
	ProxyURL        promconfig.URL            `yaml:"proxy_url"`
	TLS
}

// CheckHTTPClient only checks that the files of secrets are there. The client reads them for each request, as Prometheus does.
func (h *HTTPClient) CheckHTTPClient(c *Checker) {
	h.CheckTLS(c)
	c.Readable(&h.BearerTokenFile)
	if h.BasicAuth != nil {
		c.Readable(&h.BasicAuth.UsernameFile, &h.BasicAuth.PasswordFile)
	}
	if h.Authorization != nil {
		c.Readable(&h.Authorization.CredentialsFile)
	}
	if h.OAuth2 != nil {
		h.OAuth2.SetDirectory(filepath.Dir(c.path))
	}
	if _, err := h.validated(); err != nil {
		c.Wrong(nil, "%v", err)
	}
}

// NewHTTPClient gives a client that has made no connection yet. dial is nil for the real network.
func (h *HTTPClient) NewHTTPClient(name string, dial promconfig.DialContextFunc, options ...promconfig.HTTPClientOption) (*http.Client, error) {
	client, err := h.validated()
	if err != nil {
		return nil, err
	}
	if dial != nil {
		options = append(options, promconfig.WithDialContextFunc(dial))
	}
	return promconfig.NewClientFromConfig(client, name, options...)
}

func (h *HTTPClient) validated() (promconfig.HTTPClientConfig, error) {
	client := promconfig.HTTPClientConfig{
		BasicAuth:       h.BasicAuth,
		Authorization:   h.Authorization,
		OAuth2:          h.OAuth2,
		BearerToken:     h.BearerToken,
		BearerTokenFile: h.BearerTokenFile,
		ProxyConfig:     promconfig.ProxyConfig{ProxyURL: h.ProxyURL},
	}
	if h.TLSConfig != nil {
		client.TLSConfig = *h.TLSConfig
	}
	err := client.Validate() // it also moves bearer_token into Authorization
	return client, err
}
