// Package email pages by mail, with one thread for each incident.
package email

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/textproto"
	"slices"
	"strings"
	"time"

	"github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/sink"
)

const (
	// refusalPause follows a 5xx reply.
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

func (m *mailer) Send(ctx context.Context, page *paging.Page) (paging.Receipt, error) {
	message := m.compose(page)
	recipients, err := message.GetRecipients()
	if err != nil {
		return paging.Receipt{}, err
	}
	return m.post(ctx, letter{message: message, recipients: recipients})
}

// letter is a mail, and how far it has come.
type letter struct {
	message *mail.Msg
	// recipients have still to get it. putOff says why, and refused why another never will.
	recipients      []string
	putOff, refused error
	hasReachedSome  bool
}

func (m *mailer) post(ctx context.Context, l letter) (paging.Receipt, error) {
	if err := m.session(ctx, l.transfer); err != nil {
		return paging.Receipt{}, err
	}
	if len(l.recipients) == 0 {
		return paging.Receipt{Partly: l.refused}, nil
	}
	again := func(ctx context.Context) (paging.Receipt, error) { return m.post(ctx, l) }
	return paging.Receipt{Partly: l.putOff, Remainder: again}, nil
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
func (l *letter) transfer(client *smtp.Client) error {
	sender, err := l.message.GetSender(false)
	if err != nil {
		return err
	}
	if err := client.Mail(sender); err != nil {
		return err
	}
	var later []string
	isTaken := false
	for _, recipient := range l.recipients {
		switch err := client.Rcpt(recipient); {
		case err == nil:
			isTaken = true
		case replyCode(err) >= 500:
			l.refused = fmt.Errorf("the address %s was refused: %w", recipient, err)
		default:
			l.putOff = fmt.Errorf("the address %s was put off: %w", recipient, err)
			later = append(later, recipient)
		}
	}
	l.recipients = later
	if !isTaken && l.hasReachedSome {
		return nil
	}
	if !isTaken {
		return cmp.Or(l.putOff, l.refused)
	}
	l.hasReachedSome = true
	body, err := client.Data()
	if err != nil {
		return err
	}
	if _, err := l.message.WriteTo(body); err != nil {
		return err
	}
	return body.Close()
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
	if code := replyCode(err); code >= 500 {
		return &delivery.WaitError{Err: explained, Request: refusalPause, Login: slices.Contains(loginCodes, code)}
	}
	return explained
}

// loginCodes are the replies that refuse a login for good (RFC 4954, 6).
var loginCodes = []int{530, 534, 535, 538}

// replyCode gives zero for an error that is no reply of the server's.
func replyCode(err error) int {
	if reply, ok := errors.AsType[*textproto.Error](err); ok {
		return reply.Code
	}
	return 0
}
