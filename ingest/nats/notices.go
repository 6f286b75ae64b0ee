package nats

import (
	"sync"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// The things that a hub may have to say at the same time.
const (
	namesakeNotice = iota
	rollbackNotice
	streamsNotice
	rosterNotice
	noticeCount
)

// notices joins them into the input's one notice. It is safe for concurrent use.
type notices struct {
	mu    sync.Mutex
	texts [noticeCount]string
}

// set replaces one of them. An empty text takes it away.
func (n *notices) set(link *ingest.Link, which int, text string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.texts[which] = text
	link.Notice(plaintext.Join("; ", n.texts[:]...))
}
