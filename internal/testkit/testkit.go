// Package testkit is what the tests of several packages share: real servers on loopback, and patient assertions.
package testkit

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
	"time"
)

// Patience is how long a test waits for what should happen at once. It is no measure of speed.
const Patience = 90 * time.Second

// Missing skips a test that cannot run here. Under CI it fails the test instead.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("needs %s", what)
	}
	t.Skipf("needs %s", what)
}

// Program gives the path of the first of these programs that is installed.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		for _, candidate := range []string{name, "/usr/sbin/" + name} {
			if path, err := exec.LookPath(candidate); err == nil {
				return path
			}
		}
	}
	Missing(t, "the program "+names[0])
	return ""
}

// checkout is found from the folder in which a test starts, because a build with -trimpath does not know where its source was.
var checkout = findModule(Must(os.Getwd()))

func findModule(folder string) string {
	if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil || folder == filepath.Dir(folder) {
		return folder
	}
	return findModule(filepath.Dir(folder))
}

// Root gives a path in the checkout.
func Root(parts ...string) string { return filepath.Join(checkout, filepath.Join(parts...)) }

// Shared gives a file of the reference material that may lie beside the checkout.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := Root("..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "../shared/"+name)
	}
	return path
}

// Must gives a value, and panics on an error that only a broken test could cause.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Check ends the test on an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Write writes a file in a folder, and gives its path.
func Write(t testing.TB, folder, name, text string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	Check(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// WriteProgram is [Write] for a script that is to be run by its name.
func WriteProgram(t testing.TB, folder, name, text string) string {
	t.Helper()
	path := Write(t, folder, name, text)
	Check(t, os.Chmod(path, 0o700))
	return path
}

// LiveHeap collects the garbage, and gives the bytes that are still in use.
func LiveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// Eventually waits for something that another process or a real socket brings about.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline, pause := time.Now().Add(Patience), time.Millisecond; !holds(); pause = min(2*pause, 100*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
		<-time.After(pause)
	}
}

var given sync.Map

// FreeAddress gives a loopback address that is free for TCP and UDP. Its port is
// below those that the kernel hands out, so it stays free while a server restarts.
func FreeAddress(t testing.TB) string {
	t.Helper()
	for range 1000 {
		address := fmt.Sprintf("127.0.0.1:%d", 12_000+rand.IntN(20_000))
		if _, taken := given.LoadOrStore(address, true); taken {
			continue
		}
		if tcp, err := net.Listen("tcp", address); err == nil {
			udp, err := net.ListenPacket("udp", address)
			if errors.Join(err, tcp.Close()) == nil && udp.Close() == nil {
				return address
			}
		}
	}
	t.Fatal("no free port")
	return ""
}

// Recorder is a list that one goroutine adds to while another reads it.
type Recorder[T any] struct {
	mu    sync.Mutex
	items []T
}

// Add appends items.
func (r *Recorder[T]) Add(items ...T) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.items = append(r.items, items...)
}

// Reset forgets the items.
func (r *Recorder[T]) Reset() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.items = nil
}

// All gives the items so far.
func (r *Recorder[T]) All() []T {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.items[:len(r.items):len(r.items)]
}
