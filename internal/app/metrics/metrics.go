// Package metrics gives the daemon's state to Prometheus. An ordinary message
// costs one atomic add here. Everything else is read when Prometheus asks.
package metrics

import (
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/coverage"
	"github.com/shorewatch/shorewatch/internal/app/watch"
)

const maxScrapesAtOnce = 8

// Traffic counts one input's messages.
type Traffic struct {
	ais, dsc, mob [classify.AtoN + 1]atomic.Uint64
	invalid       [classify.NoFormat + 1]atomic.Uint64
}

// Input is one input's counts.
type Input struct {
	Name      string
	Sentences *ingest.Counts
	Traffic   *Traffic
}

// Snapshot is what one scrape reads.
type Snapshot struct {
	Status   api.Status
	Census   watch.Census
	Inputs   []Input
	Coverage []coverage.Report
	// Paged holds the levels that a working alertmanager sink takes, for every open incident.
	Paged alert.Levels
	// Unanswered counts the open incidents whose alarm nobody has acknowledged.
	Unanswered map[alert.Level]int
	// Orphans counts the undelivered events of each sink that has left the configuration.
	Orphans                         map[string]int
	Reloaded                        time.Time
	FilesFailed                     bool
	RegisterFindings, StationsHeard int
}

// Metrics is one daemon's registry.
type Metrics struct {
	registry *prometheus.Registry
	delivery *prometheus.HistogramVec
	answers  *answerTimer
	signals  [alert.KindEPIRB + 1][alert.Distress + 1]atomic.Uint64
	snapshot func() Snapshot
}

// New gives metrics that call snapshot on each scrape.
func New(snapshot func() Snapshot) *Metrics {
	delivery := prometheus.HistogramOpts{
		Name:    "shorewatch_sink_delivery_seconds",
		Help:    "Time from queueing an event or a batch until the destination had it.",
		Buckets: []float64{0.001, 0.005, 0.025, 0.1, 0.5, 2, 10, 60, 600, 3600},
	}
	m := &Metrics{
		registry: prometheus.NewRegistry(),
		delivery: prometheus.NewHistogramVec(delivery, []string{"sink"}),
		answers:  newAnswerTimer(),
		snapshot: snapshot,
	}
	m.registry.MustRegister(
		m.delivery,
		m.answers.histogram,
		collector{Metrics: m},
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	return m
}

// Handler serves /metrics.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapesAtOnce, ErrorHandling: promhttp.ContinueOnError})
}

// Count adds a message to its input's counters, and to those of signals if it has one.
func (m *Metrics) Count(traffic *Traffic, message *alert.Message) {
	sender := message.Sender.Identity
	switch {
	case message.DSC == nil:
		traffic.ais[sender.Class].Add(1)
	case message.MOB != nil:
		traffic.mob[sender.Class].Add(1)
	default:
		traffic.dsc[sender.Class].Add(1)
	}
	if problem := max(sender.Problem, message.Casualty.Identity.Problem); problem != classify.NoProblem {
		traffic.invalid[problem].Add(1)
	}
	if signal := message.Signal; signal.Level != alert.None {
		m.signals[signal.Kind][signal.Level].Add(1)
	}
}

// Delivery gives the function that records a sink's delivery times.
func (m *Metrics) Delivery(sink string) func(time.Duration) {
	histogram := m.delivery.WithLabelValues(sink)
	return func(waited time.Duration) { histogram.Observe(waited.Seconds()) }
}

// Forget drops the series of a sink that is gone.
func (m *Metrics) Forget(sink string) { m.delivery.DeleteLabelValues(sink) }
