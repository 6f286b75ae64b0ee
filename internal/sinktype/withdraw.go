package sinktype

import (
	"context"
	"encoding/json"
)

// Withdrawer ends what a sink has left in force at its destination, once the sink has left the configuration.
type Withdrawer interface {
	Receipt() Receipt
	// Withdraw makes one attempt. If othersMayHold is set, another sink or hub
	// may be sending the same to that destination, and what it sends must stand.
	Withdraw(ctx context.Context, othersMayHold bool) error
}

// Receipt is what the store keeps of a sink, for [Type.Recall]. It holds no password.
type Receipt struct {
	Address string          `json:"address"`
	Details json.RawMessage `json:"details,omitempty"`
}
