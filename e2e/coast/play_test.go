package coast

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/natstest"
)

var (
	oneSeed   = flag.Uint64("seed", 0, "play only this story, and if it fails cut it down to the fewest steps")
	seeds     = flag.Uint64("seeds", 14, "how many stories to play")
	firstSeed = flag.Uint64("first", 1, "the first of those")
)

func TestTheCoastKeepsItsPromises(t *testing.T) {
	if *oneSeed != 0 {
		explain(t, invent(*oneSeed))
		return
	}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if broken := playStory(t, invent(seed)); broken != nil {
				// It may not fail again, so all is told now.
				t.Errorf("%s: %s\nCut it down with: go test ./e2e/coast -run Promises -seed %d\n\n%s\n%s", broken.promise, broken.how, seed, invent(seed), broken.timelines)
			}
		})
	}
}

// explain fails with the shortest story that it can find in which the same promise is broken.
func explain(t *testing.T, s story) {
	broken := playStory(t, s)
	if broken == nil {
		return
	}
	for _, size := range []int{8, 3, 1} {
		for end := len(s.steps); end > 0; end -= size {
			shorter := s
			shorter.steps = slices.Delete(slices.Clone(s.steps), max(0, end-size), end)
			if again := playStory(t, shorter); again != nil && again.promise == broken.promise {
				s, broken = shorter, again
			}
		}
	}
	t.Errorf("%s: %s\n\n%s\n%s", broken.promise, broken.how, s, broken.timelines)
}

// play is a story being played, and the record of what really happened in it.
type play struct {
	world
	story
	nodes map[string]*node
	// signals and answers are in order of time.
	signals []signal
	answers []*answer
	// isMended is set once every link has worked for some time.
	isMended bool
	broken   *breach
}

// node is a station or a hub, with its own link to NATS.
type node struct {
	daemon
	link     *natstest.Link
	isCutOff bool
	backup   []byte
}

// emergency is one thing that somebody must learn of: a first call, worse news, or a call after a cancel.
type emergency struct {
	// turn is its nature's place in naturesInTurn.
	turn     int
	sentence string
}

type signal struct {
	who       *casualty
	emergency *emergency
	isCancel  bool
	hearers   []string
	sent      time.Time
}

type deed string

const acknowledges, closes, mutes deed = "acknowledges", "closes", "closes and mutes"

// answer is what an operator did. Each has a name of their own.
type answer struct {
	by    string
	who   *casualty
	how   deed
	shown []*emergency
	// after is how many signals had been sent before it.
	after int
}

// playStory gives the first promise that is broken, or nil.
func playStory(t *testing.T, s story) (broken *breach) {
	inFakeTime(t, func(_ *testing.T, w world) {
		p := &play{world: w, story: s, nodes: map[string]*node{}}
		p.startNodes()
		for _, next := range s.steps {
			p.pass(next.pause)
			p.judgeSilences(s.stations)
			next.do(p)
		}
		for _, name := range slices.Concat(s.hubs, s.stations) {
			p.nodes[name].link.Mend()
		}
		p.pass(3 * time.Minute)
		p.isMended = true
		p.judgeSilences(slices.Concat(s.hubs, s.stations))
		for _, who := range casualties {
			p.answer(s.hubs[0], who, acknowledges)
		}
		p.pass(20 * time.Second)
		p.judgeSilences(slices.Concat(s.hubs, s.stations))
		p.judgeAgreement()
		broken = p.broken
	})
	return broken
}

func (p *play) startNodes() {
	for _, name := range slices.Concat(p.hubs, p.stations) {
		n := &node{daemon: p.newDaemon(), link: p.nats.NewLink()}
		p.nodes[name], n.Tick = n, 10*time.Second
		if slices.Contains(p.hubs, name) {
			n.Start(hubConfig(name, n.link.URL))
			n.await(`input_up{input="coast"}`, 1)
		} else {
			n.Start(n.stationConfig(name, n.link.URL, fmt.Sprint("follow_hubs: ", slices.Contains(p.followers, name))))
		}
	}
}

func (p *play) pass(d time.Duration) { p.nodes[p.hubs[0]].Pass(d) }

// lastSignal gives the last of a casualty's signals that fits. It is zero if there is none.
func (p *play) lastSignal(who *casualty, fits func(signal) bool) signal {
	for _, s := range slices.Backward(p.signals) {
		if s.who == who && fits(s) {
			return s
		}
	}
	return signal{}
}

func anySignal(signal) bool { return true }

func (p *play) call(who *casualty, hearers []string, isWorse bool) {
	last := p.lastSignal(who, anySignal)
	now, turn := last.emergency, 0
	if now != nil {
		turn = now.turn
	}
	if isWorse {
		turn = min(turn+1, len(naturesInTurn)-1)
	}
	if now == nil || last.isCancel || turn != now.turn {
		now = &emergency{turn: turn, sentence: sim.Beacon(who.mmsi, who.at)}
		if who.isVessel {
			now.sentence = who.dsc(turn).Alert()
		}
	}
	p.transmit(signal{who: who, emergency: now, hearers: hearers}, now.sentence)
}

func (p *play) cancel(who *casualty, hearers []string) {
	if now := p.lastSignal(who, anySignal).emergency; now != nil {
		p.transmit(signal{who: who, emergency: now, isCancel: true, hearers: hearers}, who.dsc(now.turn).Cancel())
	}
}

func (c *casualty) dsc(turn int) sim.Casualty {
	return sim.Casualty{MMSI: c.mmsi, At: c.at, Nature: naturesInTurn[turn]}
}

func (p *play) transmit(s signal, sentence string) {
	s.sent = time.Now()
	p.signals = append(p.signals, s)
	for _, name := range s.hearers {
		p.nodes[name].send(sentence)
	}
}

// answer has an operator read each of a casualty's open incidents at a hub, and act on it.
func (p *play) answer(hub string, who *casualty, how deed) {
	n := p.nodes[hub]
	for _, in := range n.Open() {
		if !who.mayBe(in) || (how == acknowledges && in.Acknowledged != nil) {
			continue
		}
		given := &answer{by: fmt.Sprint("operator ", len(p.answers)+1), who: who, how: how, shown: p.shownBy(n.Incident(in.ID)), after: len(p.signals)}
		p.answers = append(p.answers, given)
		switch how {
		case acknowledges:
			testkit.Check(n.t, n.Acknowledge(in.ID, given.by, in.Alarm))
		case closes:
			testkit.Check(n.t, n.Close(in.ID, given.by, "over", 0, in.Alarm))
		case mutes:
			testkit.Check(n.t, n.Close(in.ID, given.by, "false alarm", 24*time.Hour, in.Alarm))
		}
		time.Sleep(time.Microsecond) // a closing is known by its time, and nobody does two things in one instant
	}
}

// shownBy gives the emergencies so far that an incident's page tells of.
func (p *play) shownBy(page api.Detail) (shown []*emergency) {
	for _, s := range p.signals {
		hasSentence := func(m alert.Moment) bool {
			return strings.Contains(strings.Join(m.NMEA, ""), strings.TrimSpace(s.emergency.sentence))
		}
		// All that can be known of a beacon with no fix is its number, and who hears it.
		namesHearer := s.who.at == nil && s.who.mayBe(&page.Incident) && slices.Contains(page.HeardBy, s.hearers[0])
		if namesHearer || slices.ContainsFunc(page.Timeline, hasSentence) {
			shown = append(shown, s.emergency)
		}
	}
	return shown
}

// incidents gives a casualty's incidents, open and closed.
func (n *node) incidents(who *casualty) []*alert.Incident {
	all := testkit.Must(api.Get[[]*alert.Incident](context.Background(), n.API, "/incidents?state=all"))
	return slices.DeleteFunc(all, func(in *alert.Incident) bool { return !who.mayBe(in) })
}

func (c *casualty) mayBe(in *alert.Incident) bool {
	const nearby = 5 // miles
	return uint32(*in.MMSI) == c.mmsi && (c.at == nil || (in.Position != nil && in.Position.Range(*c.at) < nearby))
}

func (n *node) cutOrMend() {
	if n.isCutOff = !n.isCutOff; n.isCutOff {
		n.link.Cut()
	} else {
		n.link.Mend()
	}
}

func (p *play) restart(name string) {
	p.nodes[name].Kill()
	p.nodes[name].up()
}

func (n *node) storeFile() string { return filepath.Join(n.DataDir(), store.FileName) }

func (p *play) backUp(hub string) {
	n := p.nodes[hub]
	n.Stop()
	n.backup = testkit.Must(os.ReadFile(n.storeFile()))
	n.up()
}

// replaceStore starts a hub again from a backup, or with nil from nothing.
func (p *play) replaceStore(hub string, backup []byte) {
	n := p.nodes[hub]
	n.Kill()
	testkit.Check(n.t, os.Remove(n.storeFile()))
	if backup != nil {
		testkit.Check(n.t, os.WriteFile(n.storeFile(), backup, 0o600))
	}
	n.up()
}
