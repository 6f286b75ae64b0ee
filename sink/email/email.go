// Package email pages by mail, with one thread for each incident.
package email

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/textproto"
	"strings"
	"time"

	"github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/sink"
)

const (
	// refusalPause follows a 5xx reply. Providers lock an account that keeps failing to log in.
	refusalPause = time.Minute
	quitWait     = time.Second
)

// mailer is a [paging.Service]. Each use has its own connection.
type mailer struct {
	*config
	host   string
	secure *tls.Config
	dial   func(ctx context.Context, network, address string) (net.Conn, error)
}

func (m *mailer) Traits() paging.Traits {
	return paging.Traits{Recipient: strings.Join(m.To, " "), Burst: 20, Every: 10 * time.Second, Probe: m.Probe}
}

func (m *mailer) Close() error { return nil }

// Probe connects and logs in.
func (m *mailer) Probe(ctx context.Context) error {
	return m.session(ctx, func(*smtp.Client) error { return nil })
}

func (m *mailer) Send(ctx context.Context, page *paging.Page) (receipt paging.Receipt, err error) {
	message := m.compose(page)
	err = m.session(ctx, func(client *smtp.Client) (err error) {
		receipt.Partly, err = m.transfer(client, message)
		return err
	})
	return receipt, err
}

func (m *mailer) compose(page *paging.Page) *mail.Msg {
	message := mail.NewMsg(mail.WithNoDefaultUserAgent())
	message.FromMailAddress(m.from)
	message.ToMailAddress(m.to...)
	// A mail program would decode a vessel's name that has the form =?UTF-8?Q?...?=, even into a line break.
	message.Subject(strings.ReplaceAll(page.Lines[0], "=?", "= ?"))
	message.SetDate()
	message.SetGenHeader("Auto-Submitted", "auto-generated") // so that nobody's holiday reply comes back
	message.SetBodyString(mail.TypeTextPlain, page.Text()+"\n\nSent by "+page.Station+". A reply to this mail acknowledges nothing.\n")
	switch page.Loudness {
	case paging.Loud:
		message.SetImportance(mail.ImportanceHigh)
	case paging.Quiet:
		message.SetImportance(mail.ImportanceLow)
	default:
	}

	domain := m.from.Address[strings.LastIndex(m.from.Address, "@"):]
	// Two sinks may write to one mailbox, which would drop a second mail with the same id.
	sinkHash := sha256.Sum256([]byte(page.Station + " " + strings.Join(m.To, " ")))
	root := fmt.Sprintf("%s.%x%s", page.Thread, sinkHash[:4], domain)
	if page.OpensThread {
		message.SetMessageIDWithValue(root)
		return message
	}
	message.SetMessageIDWithValue(rand.Text() + domain)
	if page.Thread != "" {
		message.SetGenHeader(mail.HeaderInReplyTo, "<"+root+">")
		message.SetGenHeader(mail.HeaderReferences, "<"+root+">")
	}
	return message
}

// transfer sends to every address that the server takes. The library's own Send would give up on all if one were refused.
func (m *mailer) transfer(client *smtp.Client, message *mail.Msg) (partly, err error) {
	sender, err := message.GetSender(false)
	if err != nil {
		return nil, err
	}
	recipients, err := message.GetRecipients()
	if err != nil {
		return nil, err
	}
	if err := client.Mail(sender); err != nil {
		return nil, err
	}
	taken := 0
	for _, recipient := range recipients {
		if err := client.Rcpt(recipient); err != nil {
			partly = fmt.Errorf("the address %s was refused: %w", recipient, err)
			continue
		}
		taken++
	}
	if taken == 0 {
		return nil, partly
	}
	body, err := client.Data()
	if err != nil {
		return nil, err
	}
	if _, err := message.WriteTo(body); err != nil {
		return nil, err
	}
	return partly, body.Close()
}

// session connects, logs in and calls use, all within the context.
func (m *mailer) session(ctx context.Context, use func(*smtp.Client) error) error {
	conn, err := m.dial(ctx, "tcp", m.Server)
	if err != nil {
		return err
	}
	// The library heeds a context only while it dials, and leaves the connection open after a failed login.
	defer conn.Close()
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	defer stop()

	client, err := m.greet(ctx, conn)
	if err == nil {
		err = use(client)
	}
	if err != nil {
		return m.explain(ctx, err)
	}
	_ = client.UpdateDeadline(quitWait)
	_ = client.Quit() // the server has the mail already
	return nil
}

func (m *mailer) greet(ctx context.Context, conn net.Conn) (*smtp.Client, error) {
	policy := mail.NoTLS
	switch m.Security {
	case implicitTLS:
		conn = tls.Client(conn, m.secure)
	case startTLS:
		policy = mail.TLSMandatory
	}
	options := []mail.Option{
		mail.WithDialContextFunc(func(context.Context, string, string) (net.Conn, error) { return conn, nil }),
		mail.WithTLSPolicy(policy),
		mail.WithTLSConfig(m.secure),
		mail.WithTimeout(time.Hour), // the context is the limit
	}
	if m.Username != "" {
		options = append(options,
			mail.WithUsername(m.Username),
			mail.WithPassword(string(m.Password)),
			mail.WithOpportunisticSMTPAuth(mail.SMTPAuthPlain, mail.SMTPAuthLogin, mail.SMTPAuthSCRAMSHA256, mail.SMTPAuthCramMD5),
		)
	}
	dialer, err := mail.NewClient(m.host, options...)
	if err != nil {
		return nil, err
	}
	return dialer.DialToSMTPClientWithContext(ctx)
}

func (m *mailer) explain(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return fmt.Errorf("%s: %w: %w", m.Server, sink.ErrUnanswered, ctx.Err())
	}
	text := paging.Plain(err.Error())
	if m.Password != "" {
		text = strings.ReplaceAll(text, string(m.Password), "<secret>")
	}
	explained := fmt.Errorf("%s: %.300s", m.Server, text)
	if reply, ok := errors.AsType[*textproto.Error](err); ok && reply.Code >= 500 {
		return &delivery.WaitError{Err: explained, Request: refusalPause}
	}
	return explained
}
