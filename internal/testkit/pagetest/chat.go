package pagetest

import (
	"fmt"
	"html"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"
)

const hookPath = "/services/T0/B0/hookSECRET"

// newChat starts an incoming webhook. read gives the page in a request, if the request is sound.
func newChat(t testing.TB, network Network, format string, status int, read func(*Service, http.ResponseWriter, *http.Request) (Page, bool)) *Service {
	s := newService(t)
	var last time.Time
	routes := http.NewServeMux()
	routes.HandleFunc("POST "+hookPath, func(w http.ResponseWriter, r *http.Request) {
		page, sound := read(s, w, r)
		s.mu.Lock()
		defer s.mu.Unlock()
		if !sound || s.breaks(w, http.StatusTooManyRequests, rules{"one post a second": time.Since(last) >= time.Second}) {
			return
		}
		last = time.Now()
		page.Fields = map[string]string{}
		for name := range r.Header {
			page.Fields[name] = r.Header.Get(name)
		}
		s.add(page)
		w.WriteHeader(status)
	})
	s.serve(network, routes, isPost)
	s.Keys = fmt.Sprintf("type: webhook, format: %s, url: %q", format, s.URL+hookPath)
	s.Secrets = []string{"hookSECRET"}
	return s
}

// NewSlack starts one of Slack's incoming webhooks.
func NewSlack(t testing.TB, network Network) *Service {
	s := newChat(t, network, "slack", http.StatusOK, readSlack)
	s.shows = map[string]string{} // it has no loudness
	return s
}

func readSlack(s *Service, w http.ResponseWriter, r *http.Request) (Page, bool) {
	var m struct {
		Text   string
		Mrkdwn *bool
		Unfurl bool `json:"unfurl_links"`
		Blocks []struct {
			Type string
			Text struct{ Type, Text string }
		}
	}
	if !s.readJSON(w, r, 1<<20, &m) {
		return Page{}, false
	}
	checked := rules{
		"the text has no mention and no markup": m.Text != "" && !strings.ContainsAny(m.Text, "<>") && m.Mrkdwn != nil && !*m.Mrkdwn,
		"a message has 50 blocks":               len(m.Blocks) <= 50,
	}
	onlyALink := regexp.MustCompile(`^<https?://[^<>|]+\|\w+>$`)
	for _, block := range m.Blocks {
		text := block.Text.Text
		isPlain := block.Text.Type == "plain_text" && !strings.ContainsAny(text, "<>")
		checked["a block is plain or a link, of 3,000 characters: "+text] = within(text, 1, 3000) && (isPlain || onlyALink.MatchString(text))
	}
	return Page{Text: html.UnescapeString(m.Text)}, !s.breaks(w, http.StatusBadRequest, checked)
}

// NewTeams starts a webhook of Teams' Workflows.
func NewTeams(t testing.TB, network Network) *Service {
	return newChat(t, network, "teams", http.StatusAccepted, readTeams)
}

func readTeams(s *Service, w http.ResponseWriter, r *http.Request) (Page, bool) {
	var m struct {
		Type        string
		Attachments []struct {
			ContentType string
			Content     struct {
				Type, Version string
				Body          []struct {
					Type    string
					Inlines []struct{ Type, Text, Weight, Color string }
				}
				Actions []struct{ Type, Title, URL string }
			}
		}
	}
	if !s.readJSON(w, r, 28_000, &m) || s.breaks(w, http.StatusBadRequest, rules{"a message has one card": m.Type == "message" && len(m.Attachments) == 1}) {
		return Page{}, false
	}
	card := m.Attachments[0].Content
	checked := rules{
		"the attachment is a card": m.Attachments[0].ContentType == "application/vnd.microsoft.card.adaptive",
		"the card is of 1.2":       card.Type == "AdaptiveCard" && card.Version == "1.2",
	}
	var page Page
	var lines []string
	for _, block := range card.Body {
		for _, run := range block.Inlines {
			isPlain := block.Type == "RichTextBlock" && run.Type == "TextRun" && !strings.Contains(strings.ToLower(run.Text), "<at>")
			checked["text is not Markdown and has no mention: "+run.Text] = isPlain
			lines = append(lines, run.Text)
			page.Loudness += map[string]string{"Attention": "loud", "Warning": "warning", "Default": "quiet"}[run.Color]
		}
	}
	for _, action := range card.Actions {
		checked[action.Title+" opens a URL"] = action.Type == "Action.OpenUrl"
		lines = append(lines, action.Title+": "+action.URL)
	}
	page.Text = strings.Join(lines, "\n")
	return page, !s.breaks(w, http.StatusBadRequest, checked)
}
