package serialport_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"github.com/shorewatch/shorewatch/internal/base/serialport"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// newPort gives both ends of a virtual port.
func newPort(t *testing.T) (receiver, port *os.File) {
	receiver, port, err := pty.Open()
	testkit.Check(t, err)
	t.Cleanup(func() {
		receiver.Close()
		port.Close()
	})
	return receiver, port
}

// watchOpens gives a function that reports whether a device has been opened since.
func watchOpens(t *testing.T, device string) func() bool {
	watcher := testkit.Must(unix.InotifyInit1(unix.IN_NONBLOCK | unix.IN_CLOEXEC))
	t.Cleanup(func() { unix.Close(watcher) })
	testkit.Must(unix.InotifyAddWatch(watcher, device, unix.IN_OPEN))
	return func() bool {
		n, _ := unix.Read(watcher, make([]byte, 4096))
		return n > 0
	}
}

// holdElsewhere has another process keep a port open.
func holdElsewhere(t *testing.T, port *os.File) (pid int) {
	other := exec.CommandContext(t.Context(), "sleep", "600")
	other.Stdin = port
	testkit.Check(t, other.Start())
	t.Cleanup(func() { _ = other.Wait() })
	return other.Process.Pid
}

func optionsFor(port *os.File) serialport.Options {
	return serialport.Options{Device: port.Name(), Baud: 4800, LowerDTR: true, LowerRTS: true, ReadTimeout: time.Minute}
}

func TestALockedPortIsNotEvenOpenedUntilItIsFree(t *testing.T) {
	receiver, port := newPort(t)
	wasOpened := watchOpens(t, port.Name())
	testkit.Check(t, unix.Flock(int(port.Fd()), unix.LOCK_EX))
	_, err := serialport.Open(optionsFor(port))
	inUse, _ := errors.AsType[*serialport.InUseError](err)
	if inUse == nil || inUse.Holder == nil || inUse.Holder.PID != os.Getpid() || wasOpened() {
		t.Fatalf("got %v, or the port was opened", err)
	}

	testkit.Check(t, unix.Flock(int(port.Fd()), unix.LOCK_UN))
	opened := testkit.Must(serialport.Open(optionsFor(port)))
	if !wasOpened() || unix.Flock(int(port.Fd()), unix.LOCK_EX|unix.LOCK_NB) == nil {
		t.Error("the lock was not taken")
	}
	testkit.Must(receiver.WriteString("!"))
	if n, err := opened.Read(make([]byte, 8)); n != 1 {
		t.Errorf("read %d bytes: %v", n, err)
	}
	testkit.Check(t, opened.Close())
	testkit.Check(t, unix.Flock(int(port.Fd()), unix.LOCK_EX))
}

func TestAProgramWithoutALockIsFoundAndOneWithExclusiveUseIsLeftAlone(t *testing.T) {
	_, port := newPort(t)
	if holders := serialport.Holders(port.Name()); len(holders) != 0 {
		t.Errorf("a free port is held by %v", holders)
	}
	pid := holdElsewhere(t, port)
	if holders := serialport.Holders(port.Name()); !slices.Contains(holders, serialport.Holder{PID: pid, Name: "sleep"}) {
		t.Errorf("got %v", holders)
	}
	testkit.Check(t, testkit.Must(serialport.Open(optionsFor(port))).Close())

	testkit.Check(t, unix.IoctlSetInt(int(port.Fd()), unix.TIOCEXCL, 0))
	faster := optionsFor(port)
	faster.Baud = 38400
	if _, err := serialport.Open(faster); err == nil || !strings.Contains(err.Error(), "is in use") {
		t.Errorf("got %v", err)
	}
	if settings := testkit.Must(unix.IoctlGetTermios(int(port.Fd()), unix.TCGETS)); settings.Cflag&unix.CBAUD != unix.B4800 {
		t.Error("the holder's speed was changed")
	}
}

func TestListingOpensNothing(t *testing.T) {
	_, port := newPort(t)
	wasOpened := watchOpens(t, port.Name())
	dev, sys := t.TempDir(), t.TempDir()
	for _, name := range []string{"ttyS0", "ttyS1", "ttySC0", "ttyUSB0", "tty1"} {
		testkit.Check(t, os.Symlink(port.Name(), filepath.Join(dev, name)))
	}
	for name, uartType := range map[string]string{"ttyS0": "4\n", "ttyS1": "0\n", "ttySC0": "108\n"} {
		testkit.Check(t, os.MkdirAll(filepath.Join(sys, name, "device"), 0o700))
		testkit.Write(t, filepath.Join(sys, name), "type", uartType)
	}
	got := testkit.Must(serialport.ListIn(dev, sys))
	if want := []string{dev + "/ttyS0", dev + "/ttySC0", dev + "/ttyUSB0"}; !slices.Equal(got, want) || wasOpened() {
		t.Errorf("got %v, or a port was opened", got)
	}
}
