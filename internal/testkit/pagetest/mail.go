package pagetest

import (
	"crypto/tls"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"mime"
	"mime/quotedprintable"
	"net/http/httptest"
	"net/mail"
	"strings"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

// MailPassword is that of the mail server's one user, "station".
const MailPassword = "mailSECRET"

// Greylisting is how long the mail server puts some addresses off.
const Greylisting = 7 * time.Minute

// NewMail starts an SMTP server that wants a login, and refuses every address that starts with "gone".
// It puts off an address that starts with "grey" for the first [Greylisting] after it starts, as Postfix can.
// security is a value of the sink's key tls. [Page.Fields] has the headers, and the envelope's addresses as "recipients".
func NewMail(t testing.TB, network Network, security string) *Service {
	s := newService(t)
	ended, started := make(chan struct{}), time.Now()
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) {
		switch Health(s.health.Load()) {
		case Up:
			return &mailSession{Service: s, greylists: time.Since(started) < Greylisting}, nil
		case Refusing:
			return nil, &smtp.SMTPError{Code: 554, Message: "not with " + MailPassword}
		case Hanging:
			<-ended
		default:
		}
		return nil, &smtp.SMTPError{Code: 451, Message: "try later"}
	}))
	server.Domain, server.AllowInsecureAuth, server.ErrorLog = "localhost", security == "none", log.New(io.Discard, "", 0)

	listener := network.Listen(t)
	s.Keys = fmt.Sprintf(`type: email, server: %q, tls: %s, username: station, password: %s, from: watch@example.org, to: [anna@example.org, ben@example.org]`,
		listener.Addr(), security, MailPassword)
	if security != "none" {
		config, authority := certificate(t)
		s.Keys += fmt.Sprintf(", tls_config: {ca_file: %q}", authority)
		server.TLSConfig = config
		if security == "implicit" {
			listener = tls.NewListener(listener, config)
		}
	}
	s.Secrets = []string{MailPassword}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() {
		close(ended)
		_ = listener.Close()
		_ = server.Close()
	})
	return s
}

// certificate borrows the one that net/http/httptest has for 127.0.0.1, and gives the file of its authority.
func certificate(t testing.TB) (config *tls.Config, authority string) {
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	encoded := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw})
	return &tls.Config{Certificates: lender.TLS.Certificates}, testkit.Write(t, t.TempDir(), "ca.pem", string(encoded))
}

type mailSession struct {
	*Service
	greylists  bool
	loggedIn   bool
	recipients []string
}

func (m *mailSession) AuthMechanisms() []string { return []string{sasl.Plain} }

func (m *mailSession) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		m.loggedIn = user == "station" && password == MailPassword
		if !m.loggedIn {
			m.Refusals.Add(1)
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (m *mailSession) Mail(string, *smtp.MailOptions) error {
	m.Requests.Add(1)
	if !m.loggedIn {
		return smtp.ErrAuthRequired
	}
	return nil
}

func (m *mailSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	if strings.HasPrefix(to, "gone") {
		return &smtp.SMTPError{Code: 550, Message: "no such mailbox"}
	}
	if strings.HasPrefix(to, "grey") && m.greylists {
		return &smtp.SMTPError{Code: 450, Message: "greylisted"}
	}
	m.recipients = append(m.recipients, to)
	return nil
}

func (m *mailSession) Data(r io.Reader) error {
	message, err := mail.ReadMessage(r)
	if err != nil {
		return err
	}
	body, err := io.ReadAll(quotedprintable.NewReader(message.Body))
	if err != nil {
		return err
	}
	page := Page{Text: strings.ReplaceAll(string(body), "\r\n", "\n"), Fields: map[string]string{"recipients": strings.Join(m.recipients, " ")}}
	for name := range message.Header {
		page.Fields[name], err = new(mime.WordDecoder).DecodeHeader(message.Header.Get(name))
		if err != nil {
			return err
		}
	}
	page.Loudness = map[string]string{"high": "loud", "": "warning", "low": "quiet"}[page.Fields["Importance"]]
	if _, err := message.Header.Date(); err != nil || page.Fields["Message-Id"] == "" || !strings.HasPrefix(page.Fields["Content-Type"], "text/plain") {
		m.t.Errorf("a mail needs a date, an id and plain text: %v", page.Fields)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.add(page)
	return nil
}

func (m *mailSession) Reset()        { m.recipients = nil }
func (m *mailSession) Logout() error { return nil }
