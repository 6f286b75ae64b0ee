package mqtt

import (
	"strings"
	"testing"

	"github.com/eclipse/paho.golang/packets"
)

func TestEveryRefusalOfMQTT5HasWords(t *testing.T) {
	for code := byte(firstFailureCode); code <= packets.DisconnectWildcardSubscriptionsNotSupported; code++ {
		if strings.Contains(reasonOf(code), "0x") {
			t.Error(reasonOf(code))
		}
	}
	if got := reasonOf(packets.ConnackRetainNotSupported); !strings.Contains(got, "retained") {
		t.Error(got)
	}
}
