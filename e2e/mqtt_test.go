//go:build linux

package e2e

import (
	"fmt"
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestADrillFailsWhenTheBrokerDeniesEverything(t *testing.T) {
	t.Parallel()
	broker := testkit.NewMosquitto(t, "user root\nacl_file "+testkit.Write(t, t.TempDir(), "acl", "topic read #\n"))
	broker.Start()
	s := start(t, "sinks: [{type: mqtt, url: 'tcp://"+broker.Address+"'}]")
	s.awaitNotReady("not Authorized")
	contains(t, s.cli(1, "drill"), "mqtt     failed", "not Authorized")
}

func TestTwoSinksOnOneBrokerEachHaveAStatus(t *testing.T) {
	t.Parallel()
	broker := testkit.NewMosquitto(t, "")
	broker.Start()
	statuses := broker.Subscribe("shorewatch/north/status/#")
	await := func(want string) {
		t.Helper()
		awaitText(t, func() string {
			last := map[string]string{}
			for _, message := range statuses.All() {
				last[message.Topic()] = string(message.Payload())
			}
			return fmt.Sprint(last)
		}, want)
	}
	first := fmt.Sprintf("station: north\nsinks:\n- {name: alerts, type: mqtt, url: 'tcp://%s'}\n", broker.Address)
	s := start(t, first+fmt.Sprintf("- {name: traffic, type: mqtt, url: 'mqtt://%s', send: messages}\n", broker.Address))
	await("map[shorewatch/north/status:online shorewatch/north/status/traffic:online]")
	s.reload(first)
	await("map[shorewatch/north/status:online shorewatch/north/status/traffic:offline]")
}
