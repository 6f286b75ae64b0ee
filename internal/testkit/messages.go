package testkit

import (
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
)

// Messages decodes and assesses a text that arrives at a time, on an input named roof.
func Messages(text string, arrived time.Time) (messages []*alert.Message) {
	stream := ingest.NewDecoder("roof", new(ingest.Counts), func(decoded *ingest.Message) {
		kept, m := *decoded, new(alert.Message)
		kept.MoveTo(nil)
		m.Assess(&kept, classify.Builtin())
		messages = append(messages, m)
	}).NewStream()
	stream.Write([]byte(text), arrived)
	stream.Close()
	return messages
}
