package sink_test

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/sink"
)

// printer is a destination. It makes one attempt; its sink retries after an error.
type printer struct{}

func (printer) SendEvent(_ context.Context, event *alert.Event) error {
	_, err := fmt.Println(event.Type, event.Data.Level, event.Data.MMSI, event.Data.Position)
	return err
}

func (printer) Check(context.Context) (again time.Duration, err error) { return time.Hour, nil }

func (printer) Close() error { return nil }

// A program of your own decodes a stream, tracks incidents, and delivers them to its own destination.
func Example() {
	folder, err := os.MkdirTemp("", "journal") // a real program keeps its folder
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	journal, err := sink.OpenJournal(folder, slog.Default())
	if err != nil {
		panic(err)
	}
	defer journal.Close()

	out := journal.NewSink(sink.EventOptions{Options: sink.Options{Name: "printer"}}, printer{})
	out.Start()
	defer out.Stop(time.Minute)

	// A real program also calls Advance every second, so that incidents fall silent and expire.
	tracker := alert.NewTracker(alert.Config{Changed: journal.Save, Salt: rand.Text()})
	tracker.Advance(time.Now(), 0)
	for _, record := range journal.Records() {
		tracker.Restore(record)
	}

	var classifier classify.Classifier
	stream := ingest.NewDecoder("radio", new(ingest.Counts), func(decoded *ingest.Message) {
		var message alert.Message
		message.Assess(decoded, classifier.Table())
		if message.Signal.Level != alert.None {
			tracker.Hear(&message)
		}
	}).NewStream()
	stream.Write([]byte("!AIVDM,1,1,,A,1>NvnpfP00Or?UpLq`u00?v00000,0*4F\r\n"), time.Now())
	stream.Close()

	if err := journal.Sync(context.Background()); err != nil {
		panic(err)
	}
	// Output: incident.opened distress 972011234 50°30.45'N 001°15.45'W
}
