package setup

import (
	"context"
	"net"
	"os"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// checkingRun has its keys checked, and can reach nothing but loopback.
func checkingRun(t *testing.T, flags string) *Setup {
	s := newRun(t, strings.Fields("--udp=127.0.0.1:10110 "+flags)...)
	s.Dial = func(ctx context.Context, network, address string) (net.Conn, error) {
		if !strings.HasPrefix(address, "127.0.0.1:") {
			t.Errorf("it dialled %s", address)
			return nil, os.ErrPermission
		}
		return new(net.Dialer).DialContext(ctx, network, address)
	}
	return s
}

func TestAKeyThatTheServiceRefusesIsNeverWritten(t *testing.T) {
	network := pagetest.Loopback{}
	phone, topic, chat, mail := pagetest.NewPushover(t, network), pagetest.NewNtfy(t, network), pagetest.NewTelegram(t, network), pagetest.NewMail(t, network, "none")
	pushover := "--pushover-url=" + phone.URL + " --pushover-token=" + pagetest.PushoverToken + " --pushover-user=" + pagetest.PushoverUser
	ntfy := "--ntfy-url=" + topic.URL + " --ntfy-ack-topic=" + pagetest.NtfyAckTopic + " --ntfy-token=" + pagetest.NtfyToken
	telegram := "--telegram-url=" + chat.URL + " --telegram-token=" + chat.Token + " --telegram-chat=42"
	email := "--email-server=" + strings.Split(mail.Keys, `"`)[1] +
		" --email-tls=none --email-from=a@example.org --email-to=b@example.org --email-username=station --email-password=" + pagetest.MailPassword

	for _, c := range []struct{ good, slip, want string }{
		{pushover, "--pushover-token=wrongSECRET", "token is invalid"},
		{pushover, "--pushover-user=wrongSECRET", "not a valid user"},
		{ntfy, "--ntfy-token=wrongSECRET", "401"},
		{telegram, "--telegram-token=1:wrongSECRET", "no bot has that token"},
		{telegram, "--telegram-chat=-5", "chat not found"},
		{email, "--email-password=wrongSECRET", "535"},
	} {
		testkit.Check(t, checkingRun(t, c.good).Write(t.Context()))
		s := checkingRun(t, c.good+" "+c.slip)
		err := s.Write(t.Context())
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%s gave %v, not %q", c.slip, err, c.want)
		}
		if _, err := os.Stat(s.Config); err == nil {
			t.Errorf("%s was written", c.slip)
		}
	}
	if paged := len(phone.Pages()) + len(topic.Pages()) + len(chat.Pages()) + len(mail.Pages()); paged > 0 {
		t.Errorf("the checks sent %d pages", paged)
	}
}

func TestAServiceThatCannotBeReachedIsSaidToBeUnchecked(t *testing.T) {
	s := checkingRun(t, "--ntfy-url=http://"+testkit.FreeAddress(t))
	testkit.Check(t, s.Write(t.Context()))
	if said := s.Out.(*strings.Builder).String(); !strings.Contains(said, "could not be checked") {
		t.Error(said)
	}
}

func TestThePositionIsHeldAgainstTheShipsThatWereHeard(t *testing.T) {
	for typed, want := range map[string]string{
		"33.7, -118.3": "",
		"33.7, 118.3":  "did you mean --position='33.70000, -118.30000'",
		"-33.7, 118.3": "did you mean --position='33.70000, -118.30000'",
		"37.8, 122.4":  "notice: the position 37°48.00'N 122°24.00'E is",
	} {
		s := newRun(t, "--position="+typed)
		s.ships = []geo.Point{{Lat: 0, Lon: 0}, {Lat: 33.6, Lon: -118.2}} // one is corrupt
		_, err := s.askPosition(t.Context())
		got := s.Out.(*strings.Builder).String()
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) || (want == "" && got != "") {
			t.Errorf("%s gave %q", typed, got)
		}
	}
}
