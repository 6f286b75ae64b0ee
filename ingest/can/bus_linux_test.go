package can

import (
	"context"
	"encoding/binary"
	"log/slog"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/bustest"
)

// pairedBus stands in for the kernel's CAN socket with one end of a socket pair. The bytes are real struct can_frames.
type pairedBus struct {
	socket int
}

func (p pairedBus) Receive(ctx context.Context, link *ingest.Link) error {
	return bus{name: "can0"}.read(ctx, link, p.socket)
}

type bench struct {
	input     *ingest.Input
	sentences testkit.Recorder[string]
	other     int // the bus's end of the pair
	stop      func()
}

func run(t *testing.T, source ingest.Source) *bench {
	b := new(bench)
	b.input = &ingest.Input{Source: source, Logger: slog.New(slog.DiscardHandler), Handle: func(m *ingest.Message) { b.sentences.Add(string(m.NMEA)) }}
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		b.input.Run(ctx)
	}()
	b.stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(b.stop)
	return b
}

func runPaired(t *testing.T) *bench {
	pair := testkit.Must(unix.Socketpair(unix.AF_UNIX, unix.SOCK_SEQPACKET|unix.SOCK_NONBLOCK, 0))
	t.Cleanup(func() {
		_ = unix.Close(pair[0])
		_ = unix.Close(pair[1])
	})
	b := run(t, pairedBus{socket: pair[0]})
	b.other = pair[1]
	return b
}

func (b *bench) send(id uint32, frames ...[]byte) {
	for _, data := range frames {
		frame := binary.NativeEndian.AppendUint32(nil, id)
		frame = append(frame, byte(len(data)), 0, 0, 0)
		frame = append(append(frame, data...), make([]byte, 8-len(data))...)
		testkit.Must(unix.Write(b.other, frame))
	}
}

var sinking = bustest.Call{Format: 112, Category: 112, First: 105, Caller: 232001234}.Message()

func TestFramesBecomeMessagesAndNothingIsSent(t *testing.T) {
	b, id := runPaired(t), sinking.Identifier()|unix.CAN_EFF_FLAG
	b.send(0x123, []byte{1, 2})
	b.send(id|unix.CAN_RTR_FLAG, sinking.Frames(0)[0])
	b.send(0x09F8017F|unix.CAN_EFF_FLAG, nil)
	b.send(id, sinking.Frames(0)...)
	b.send(id, sinking.Frames(1)[:2]...) // and then the bus goes quiet
	testkit.Eventually(t, "both alerts have come", func() bool { return len(b.sentences.All()) == 2 })
	for _, sentence := range b.sentences.All() {
		if !strings.HasPrefix(sentence, "$CDDSC,12,2320012340,12,05,") {
			t.Error(sentence)
		}
	}
	status := b.input.Status()
	if !status.Up || status.Rejected != 0 || status.LastSentence.IsZero() || b.input.Counts[ingest.OtherSentence].Load() != 3 {
		t.Errorf("%+v", status)
	}

	b.send(id, sinking.Frames(2)...)
	b.stop()
	if len(b.sentences.All()) != 3 {
		t.Error("an alert that had arrived was lost on stopping")
	}
	if n, _ := unix.Read(b.other, make([]byte, 16)); n > 0 {
		t.Error("the input wrote to the bus")
	}
}

func TestAMissingInterfaceIsNamed(t *testing.T) {
	b := run(t, bus{name: "nosuchcan9"})
	testkit.Eventually(t, "the input says why it is down", func() bool {
		return strings.HasPrefix(b.input.Status().Reason, "no such interface nosuchcan9")
	})
}

func TestBusOffIsAFault(t *testing.T) {
	b := runPaired(t)
	testkit.Eventually(t, "the input is up", func() bool { return b.input.Status().Up })
	b.send(unix.CAN_ERR_FLAG|unix.CAN_ERR_BUSOFF, make([]byte, 8))
	testkit.Eventually(t, "the fault shows", func() bool { return strings.Contains(b.input.Status().Reason, "terminators") })
	b.send(sinking.Identifier()|unix.CAN_EFF_FLAG, sinking.Frames(0)...)
	testkit.Eventually(t, "a frame has cleared it", func() bool { return b.input.Status().Up && len(b.sentences.All()) == 1 })
}
