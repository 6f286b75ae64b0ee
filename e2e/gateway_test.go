//go:build linux

package e2e

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/bustest"
)

func TestAGatewaysAlertsReachPlottersAndHubs(t *testing.T) {
	t.Parallel()
	const sinkingShip, parentShip = 244001234, 235001234
	url := startNATS(t, "").URL
	gatewayAt, hubPlotterAt, radioSafeAt := testkit.FreeAddress(t), testkit.FreeAddress(t), testkit.FreeAddress(t)
	hub := start(t, hubConfig("hub", url, "")+fmt.Sprintf("sinks: [{type: nmea, listen: %q}]\n", hubPlotterAt))
	hub.await(`input_up{input="coast"}`, 1)
	hut := start(t, fmt.Sprintf(`station: hut
inputs: [{name: gateway, type: tcp, listen: %q, allow: [127.0.0.1]}]
sinks: [{type: nats, url: %q}, {type: nmea, listen: %q, dsc: false}]
`, gatewayAt, url, radioSafeAt))
	hubPlotter, radioSafe, gateway := listen(t, dial(t, hubPlotterAt)), listen(t, dial(t, radioSafeAt)), dial(t, gatewayAt)
	defer gateway.Close()
	send := func(lines ...string) { testkit.Must(io.WriteString(gateway, strings.Join(lines, ""))) }

	// Once ordinary traffic comes through, the plotters get what follows live and not from the replay.
	testkit.Eventually(t, "both plotters get AIS", func() bool {
		send(sim.Voyage(parentShip, "KESTREL", "MKES").String())
		return strings.Contains(hubPlotter.String(), "VDM") && strings.Contains(radioSafe.String(), "VDM")
	})
	call := bustest.Call{Format: 112, Category: 112, First: 105, Caller: sinkingShip, At: solent}
	person := bustest.Overboard{Status: 'A', Emitter: 7, Vessel: parentShip, At: solent}
	send(slices.Concat(call.Message().Lines("yacht devices", 0), person.Message().Lines("yacht devices", 0))...)
	for _, s := range []*station{hut, hub} {
		s.incident(sinkingShip, func(in *alert.Incident) bool { return in.Nature == "sinking" && in.Position.Point == *solent })
		s.incident(parentShip, func(in *alert.Incident) bool {
			return in.Kind == alert.KindMOB && in.Level == alert.Distress && in.Vessel.Name == "KESTREL" && in.Position.Point == *solent
		})
	}
	for _, sentence := range []string{"$CDDSC,12,2440012340", "$CDDSE", "$IIMOB,00007,A"} {
		awaitText(t, hubPlotter.String, sentence)
	}
	awaitText(t, radioSafe.String, "$IIMOB,00007,A")
	if strings.Contains(radioSafe.String(), "$CDDS") {
		t.Errorf("dsc: false let a call through: %s", radioSafe.String())
	}

	hut.await(`messages_total{class="ship",input="gateway",protocol="mob"}`, 1)

	person.Status = 'V'
	send(person.String())
	hub.incident(parentShip, func(in *alert.Incident) bool { return in.State == alert.Cancelled })
}
