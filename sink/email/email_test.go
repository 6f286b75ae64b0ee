package email_test

import (
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

var beacon = sim.Beacon(972011234, nil)

func TestEachIncidentIsOneThread(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		server := pagetest.NewMail(t, s, "none")
		s.Start(server.Sink("mail", ""))
		s.Hear(beacon)
		s.Crash()
		s.Pass(5 * time.Minute)
		s.Acknowledge(s.Open()[0].ID, "Åsa\r\nBcc: x@example.org")
		s.Hear(sim.Beacon(972011235, nil))
		mails := server.Expect(pagetest.Loud("DISTRESS"), pagetest.Loud("Still"), pagetest.Quiet("Acknowledged by Åsa"), pagetest.Loud("DISTRESS"))

		root, ids := mails[0].Fields["Message-Id"], map[string]bool{}
		for i, want := range []string{"", root, root, ""} {
			header := mails[i].Fields
			firstLine, _, _ := strings.Cut(mails[i].Text, "\n")
			if header["References"] != want || header["In-Reply-To"] != want || ids[header["Message-Id"]] || header["Subject"] != firstLine || header["Bcc"] != "" {
				t.Errorf("mail %d: %v", i, header)
			}
			ids[header["Message-Id"]] = true
		}
	})
}

func TestANameFromTheAirIsNotDecodedInTheSubject(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		const ship = 232001234
		server := pagetest.NewMail(t, s, "none")
		s.Start(server.Sink("mail", ""))
		s.Hear(sim.Voyage(ship, "=?UTF-8?Q?=0AHI?=", "MABC7").String(), sim.SafetyText(ship, "MAYDAY"))
		subject := server.Expect(pagetest.Warning("SUSPECT"))[0].Fields["Subject"]
		if !strings.Contains(subject, "UTF-8?Q?=0AHI") {
			t.Errorf("the subject reads %q", subject)
		}
	})
}

func TestOneRefusedAddressCostsTheOthersNothing(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		server := pagetest.NewMail(t, s, "none")
		s.Start(strings.Replace(server.Sink("mail", ""), "anna@", "gone@", 1))
		s.Hear(beacon)
		s.Pass(time.Minute)
		got, status := server.Expect(pagetest.Loud("DISTRESS"))[0].Fields["recipients"], s.Status("mail")
		if got != "ben@example.org" || status.Up || !strings.Contains(status.Reason, "gone@example.org") {
			t.Errorf("sent to %s; %+v", got, status)
		}
	})
}

func TestAWrongPasswordOrAServerWithoutTLSShowsBeforeAnyAlarm(t *testing.T) {
	for reason, change := range map[string]*strings.Replacer{
		"SMTP AUTH failed":          strings.NewReplacer(pagetest.MailPassword, "mistyped"),
		"does not support STARTTLS": strings.NewReplacer("tls: none, ", ""),
	} {
		daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
			s.Start(change.Replace(pagetest.NewMail(t, s, "none").Sink("mail", "")))
			s.Pass(time.Second)
			if status := s.Status("mail"); status.Up || !strings.Contains(status.Reason, reason) {
				t.Errorf("%+v", status)
			}
		})
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	const sink = "sinks: [{type: email, from: a@example.org, "
	const whole = sink + "to: b@example.org, server: 'mail.invalid:587', "
	configtest.Refused(t, map[string]string{
		sink + "to: b@example.org, server: mail.invalid}]":                   "line 1: server must be a host and a port",
		sink + "server: '127.0.0.1:1'}]":                                     "line 1: an email sink needs to",
		sink + "server: '127.0.0.1:1', to: 'b@example.org, c@example.org'}]": "line 1: each of to must be one email address",
		whole + "tls: ssl}]":                                                 "line 1: tls cannot be",
		whole + "password: SECRET}]":                                         "line 1: set both username and password",
		whole + "username: a, password: SECRET, tls: none}]":                 "line 1: tls: none would send the password in clear",
	})
}

func TestAnAddressThatIsPutOffIsTriedAgainAlone(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		server := pagetest.NewMail(t, s, "none")
		s.Start(strings.Replace(server.Sink("mail", ""), "anna@", "grey@", 1))
		s.Hear(beacon)
		s.Pass(pagetest.Greylisting - time.Second)
		id := s.Open()[0].ID
		if got := s.Delivery("mail", id); got.State != "pending" || !strings.Contains(got.Reason, "grey@example.org") || s.Status("mail").Up {
			t.Errorf("%+v", got)
		}
		s.Pass(2 * time.Minute)
		mails := server.Expect(pagetest.Loud("DISTRESS"), pagetest.Loud("Still"), pagetest.Loud("Still"))
		for i, want := range []string{"ben@example.org", "ben@example.org", "grey@example.org"} {
			if got := mails[i].Fields["recipients"]; got != want {
				t.Errorf("mail %d went to %s", i, got)
			}
		}
		if got := s.Delivery("mail", id); got.State != "delivered" || !s.Status("mail").Up {
			t.Errorf("%+v", got)
		}
	})
}

func TestADrillIsNotDeliveredWhileAnAddressIsPutOff(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		s.Start(strings.Replace(pagetest.NewMail(t, s, "none").Sink("mail", ""), "anna@", "grey@", 1))
		id := s.Drill()
		s.Close(id, "Anna", "over")
		s.Pass(time.Minute)
		if got := s.Delivery("mail", id); got.State != "pending" {
			t.Errorf("%+v", got)
		}
	})
}
