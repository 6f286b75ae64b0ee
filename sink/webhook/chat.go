package webhook

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/sink/internal/hosted"
)

// chat is a [paging.Service] that posts to a chat's incoming webhook, which carries no answers.
type chat struct {
	*hosted.Client
	url    *url.URL
	header http.Header
	encode func(*paging.Page) any
}

// chatFormats are the formats that page.
var chatFormats = map[string]func(*paging.Page) any{"slack": slackMessageOf, "teams": teamsMessageOf}

func (c *chat) Traits() paging.Traits {
	// Slack takes one post a second.
	return paging.Traits{Recipient: c.url.String(), Burst: 1, Every: time.Second}
}

func (c *chat) Send(ctx context.Context, page *paging.Page) (paging.Receipt, error) {
	reply, err := c.Do(ctx, hosted.Request{URL: c.url, Header: c.header, JSON: c.encode(page)})
	switch {
	case err != nil:
	case !reply.OK():
		err = reply.Refusal("", 0) // the body may quote the URL, which is the secret
	case strings.HasPrefix(http.DetectContentType(reply.Body), "text/html"):
		err = reply.NotFrom("a chat's webhook")
	}
	return paging.Receipt{}, err
}

type link struct{ label, url string }

func linksOf(page *paging.Page) (links []link) {
	if page.Map != "" {
		links = append(links, link{label: "Map", url: page.Map})
	}
	if page.Console != "" {
		links = append(links, link{label: "Console", url: page.Console})
	}
	return links
}

type slackMessage struct {
	// Text is what a notification shows. The channel shows the blocks.
	Text        string       `json:"text"`
	Markdown    bool         `json:"mrkdwn"`
	UnfurlLinks bool         `json:"unfurl_links"`
	Blocks      []slackBlock `json:"blocks"`
}

type slackBlock struct {
	Type string    `json:"type"`
	Text slackText `json:"text"`
}

type slackText struct {
	Type string `json:"type"`
	Text string `json:"text"`
}

// slackEscaper keeps <!channel> in a vessel's name from calling everybody.
var slackEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

func slackMessageOf(page *paging.Page) any {
	message := slackMessage{Text: slackEscaper.Replace(page.Text())}
	section := func(kind, text string) {
		message.Blocks = append(message.Blocks, slackBlock{Type: "section", Text: slackText{Type: kind, Text: text}})
	}
	// A block holds 3,000 characters, which one line fits even when all of it is escaped.
	for _, line := range page.Lines {
		section("plain_text", slackEscaper.Replace(line))
	}
	for _, l := range linksOf(page) {
		section("mrkdwn", "<"+slackEscaper.Replace(l.url)+"|"+l.label+">")
	}
	return message
}

type teamsMessage struct {
	Type        string            `json:"type"`
	Attachments []teamsAttachment `json:"attachments"`
}

type teamsAttachment struct {
	ContentType string    `json:"contentType"`
	Content     teamsCard `json:"content"`
}

type teamsCard struct {
	Type    string        `json:"type"`
	Version string        `json:"version"`
	Body    []teamsBlock  `json:"body"`
	Actions []teamsAction `json:"actions,omitempty"`
}

type teamsBlock struct {
	Type    string     `json:"type"`
	Inlines []teamsRun `json:"inlines"`
}

type teamsRun struct {
	Type   string `json:"type"`
	Text   string `json:"text"`
	Weight string `json:"weight,omitempty"`
	Color  string `json:"color,omitempty"`
}

type teamsAction struct {
	Type  string `json:"type"`
	Title string `json:"title"`
	URL   string `json:"url"`
}

var teamsColors = [...]string{paging.Quiet: "Default", paging.Warning: "Warning", paging.Loud: "Attention"}

// teamsEscaper breaks up the tag of a mention, and the braces of a card's date and time functions.
var teamsEscaper = strings.NewReplacer("<", "‹", ">", "›", "{{", "{ {")

// teamsMessageOf writes text runs, which unlike a TextBlock are not read as Markdown.
func teamsMessageOf(page *paging.Page) any {
	card := teamsCard{Type: "AdaptiveCard", Version: "1.2"}
	for i, line := range page.Lines {
		run := teamsRun{Type: "TextRun", Text: teamsEscaper.Replace(line)}
		if i == 0 {
			run.Weight, run.Color = "Bolder", teamsColors[page.Loudness]
		}
		card.Body = append(card.Body, teamsBlock{Type: "RichTextBlock", Inlines: []teamsRun{run}})
	}
	for _, l := range linksOf(page) {
		card.Actions = append(card.Actions, teamsAction{Type: "Action.OpenUrl", Title: l.label, URL: l.url})
	}
	return teamsMessage{Type: "message", Attachments: []teamsAttachment{{ContentType: "application/vnd.microsoft.card.adaptive", Content: card}}}
}
