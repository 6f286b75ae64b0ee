package main

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/sink"
)

func TestNoAnswerIsAwaitedForAPageThatNeverLeft(t *testing.T) {
	daemon := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodPost {
			t.Error("it looked for an answer")
		}
		_ = json.NewEncoder(w).Encode(api.Drill{Links: []sink.Delivery{{Sink: "journal", State: sink.Delivered}, {Sink: "crew"}}})
	}))
	defer daemon.Close()
	options := drillOptions{wait: time.Millisecond, quiet: true, pagers: []string{"crew"}}
	if drill, err := runDrill(t.Context(), api.Client{URL: daemon.URL, HTTP: daemon.Client()}, options); err != nil || drill.OK {
		t.Error(drill.OK, err)
	}
}
