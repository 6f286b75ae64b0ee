package pagetest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/time/rate"
)

// The topics and the access token of every [Ntfy].
const (
	NtfyTopic    = "crew-Zq81SECRET"
	NtfyAckTopic = "acks-Zq81SECRET"
	NtfyToken    = "tk_ntfySECRET"
)

// Ntfy is an ntfy server with its default limits.
type Ntfy struct {
	*Service
	limiter *rate.Limiter
	// logins is spent by failed logins. While it is empty, good tokens are refused too.
	logins *rate.Limiter
	// acks is the cache of the second topic. A message's id is its index.
	acks []string
}

// NewNtfy starts one.
func NewNtfy(t testing.TB, network Network) *Ntfy {
	n := &Ntfy{Service: newService(t), limiter: rate.NewLimiter(rate.Every(5*time.Second), 60)}
	n.logins = rate.NewLimiter(rate.Every(time.Minute), 30)
	routes := http.NewServeMux()
	routes.HandleFunc("POST /{$}", n.publish)
	routes.HandleFunc("GET /"+NtfyAckTopic+"/json", n.subscribe)
	routes.HandleFunc("GET /v1/health", func(w http.ResponseWriter, _ *http.Request) { reply(w, http.StatusOK, map[string]any{"healthy": true}) })
	n.serve(network, routes, isPost)
	n.Keys = fmt.Sprintf("type: ntfy, url: %q, topic: %s, ack_topic: %s, token: %s", n.URL, NtfyTopic, NtfyAckTopic, NtfyToken)
	n.Secrets = []string{NtfyTopic, NtfyAckTopic, NtfyToken}
	n.answer = func(page Page, _ string) {
		n.mu.Lock()
		defer n.mu.Unlock()
		n.acks = append(n.acks, page.Token)
	}
	return n
}

func (n *Ntfy) admits(w http.ResponseWriter, r *http.Request) bool {
	header := r.Header.Get("Authorization")
	if header != "" && n.logins.Tokens() < 1 {
		reply(w, http.StatusTooManyRequests, map[string]any{"code": 42909, "error": "limit reached: too many auth failures"})
		return false
	}
	if header != "" && header != "Bearer "+NtfyToken {
		n.logins.Allow()
		n.Refusals.Add(1)
		reply(w, http.StatusUnauthorized, map[string]any{"code": 40101, "error": "unauthorized"})
		return false
	}
	return !n.breaks(w, http.StatusTooManyRequests, rules{"60 requests at once, then one in 5 s": n.limiter.Allow()})
}

func (n *Ntfy) publish(w http.ResponseWriter, r *http.Request) {
	var m struct {
		Topic, Title, Message string
		Priority              int
		Actions               []struct {
			Action, Label, URL, Body string
			Clear                    bool
		}
	}
	if !n.admits(w, r) || !n.readJSON(w, r, 8192, &m) {
		return
	}
	page := Page{Text: m.Message, Fields: map[string]string{"title": m.Title}}
	page.Loudness = map[int]string{1: "quiet", 2: "quiet", 4: "warning", 5: "loud"}[m.Priority]
	checked := rules{
		"the topic is the crew's":          m.Topic == NtfyTopic,
		"a message has 4,096 bytes":        len(m.Message) > 0 && len(m.Message) <= 4096,
		"a title has 1 KB":                 len(m.Title) <= 1024,
		"a priority is from 1 to 5":        m.Priority >= 1 && m.Priority <= 5,
		"a message has 3 actions":          len(m.Actions) <= 3,
		"no reader sees the station's key": !strings.Contains(fmt.Sprint(m), NtfyToken),
	}
	for _, action := range m.Actions {
		checked[action.Label+" is a known action with a label"] = (action.Action == "http" || action.Action == "view") && action.Label != ""
		checked[action.Label+" does not clear a page whose alarm loops on Android"] = !action.Clear || m.Priority < 5
		if action.Action == "http" {
			checked["the button posts to the second topic"] = action.URL == n.URL+"/"+NtfyAckTopic
			page.Answerable, page.Token = true, action.Body
		}
	}
	if n.breaks(w, http.StatusBadRequest, checked) {
		return
	}
	n.mu.Lock()
	n.add(page)
	id := len(n.pages)
	n.mu.Unlock()
	reply(w, http.StatusOK, map[string]any{"id": fmt.Sprint("page", id), "time": time.Now().Unix(), "event": "message", "topic": m.Topic})
}

func (n *Ntfy) subscribe(w http.ResponseWriter, r *http.Request) {
	if !n.admits(w, r) {
		return
	}
	send := func(event, id, message string) {
		_ = json.NewEncoder(w).Encode(map[string]any{"id": id, "time": time.Now().Unix(), "event": event, "topic": NtfyAckTopic, "message": message})
		_ = http.NewResponseController(w).Flush()
	}
	n.mu.Lock()
	next := len(n.acks) // without since, nothing is replayed
	n.mu.Unlock()
	if since := r.URL.Query().Get("since"); since != "" {
		next = 0 // "all", or an id that the server does not have
		if index, err := strconv.Atoi(strings.TrimPrefix(since, "ack")); err == nil {
			next = index + 1
		}
	}
	send("open", "opened", "")
	keepalive := time.NewTicker(45 * time.Second)
	defer keepalive.Stop()
	for n.isUp() {
		n.mu.Lock()
		acks, changed := slices.Clone(n.acks), n.changed
		n.mu.Unlock()
		for ; next < len(acks); next++ {
			send("message", fmt.Sprint("ack", next), acks[next])
		}
		select {
		case <-changed:
		case <-keepalive.C:
			send("keepalive", "alive", "")
		case <-r.Context().Done():
			return
		}
	}
}
