package listener

import (
	"net/netip"
	"time"
)

const MaxSenders, SenderLifetime = maxSenders, senderLifetime

var NewSenders = newSenders

func (s *senders) Take(data []byte, from netip.AddrPort, now time.Time) { s.take(data, from, now) }
func (s *senders) Tick(now time.Time)                                   { s.tick(now) }
func (s *senders) Len() int                                             { return len(s.known) }
