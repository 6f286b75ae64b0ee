package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	maxSubscribers = 64
	// A subscriber that is this many events behind is cut off. The console then reconnects and lists again.
	subscriberBuffer = 2048
	pulseEvery       = 2 * time.Second
	streamTimeout    = 10 * time.Second
)

// Broadcast hands events to the pages that are open. The zero value is ready.
type Broadcast struct {
	mu          sync.Mutex
	subscribers map[chan *alert.Event]bool
	closed      bool
}

// Publish never waits.
func (b *Broadcast) Publish(event *alert.Event) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for events := range b.subscribers {
		select {
		case events <- event:
		default:
			b.drop(events)
		}
	}
}

func (b *Broadcast) drop(events chan *alert.Event) {
	if b.subscribers[events] {
		delete(b.subscribers, events)
		close(events)
	}
}

func (b *Broadcast) subscribe() (events chan *alert.Event, leave func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed || len(b.subscribers) == maxSubscribers {
		return nil, nil
	}
	if b.subscribers == nil {
		b.subscribers = map[chan *alert.Event]bool{}
	}
	events = make(chan *alert.Event, subscriberBuffer)
	b.subscribers[events] = true
	return events, func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.drop(events)
	}
}

func (b *Broadcast) close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closed = true
	for events := range b.subscribers {
		b.drop(events)
	}
}

// handler streams server-sent events. The pulse lets a page tell a calm sea from a dead link.
func (b *Broadcast) handler(backend Backend, viewerCheck func(*http.Request) func() bool) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		isViewer := viewerCheck(r)
		events, leave := b.subscribe()
		if events == nil {
			refuse(w, http.StatusServiceUnavailable, fmt.Sprintf("%d event streams are open already", maxSubscribers))
			return
		}
		defer leave()
		w.Header().Set("Content-Type", "text/event-stream")
		w.Header().Set("X-Accel-Buffering", "no")
		control := http.NewResponseController(w)
		_ = control.SetReadDeadline(time.Time{}) // both protocols support deadlines
		send := func(text string) bool {
			_ = control.SetWriteDeadline(time.Now().Add(streamTimeout))
			_, err := fmt.Fprint(w, text, "\n\n")
			if err == nil && len(events) == 0 { // a burst of events is flushed once, after its last
				err = control.Flush()
			}
			return err == nil
		}
		pulse := func() bool {
			if !r.URL.Query().Has("status") {
				return send(": pulse")
			}
			status := backend.Status()
			status.Viewer = isViewer()
			return send(sse("status", status))
		}
		ticker := time.NewTicker(pulseEvery)
		defer ticker.Stop()
		for connected := pulse(); connected; {
			select {
			case event, open := <-events:
				if !open {
					return
				}
				if isViewer() {
					event = new(*event)
					event.Data = event.Data.WithoutContacts()
				}
				connected = send("id: " + event.ID + "\n" + sse(string(event.Type), event))
			case <-ticker.C:
				connected = pulse()
			case <-r.Context().Done():
				return
			}
		}
	}
}

func sse[T any](name string, value T) string {
	data, _ := json.Marshal(value) // events and the status always have a JSON form
	return "event: " + name + "\ndata: " + string(data)
}
