package serialport

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Holders lists the other programs that have a port locked or open for reading. It opens no port.
// A program without a lock is found only if it runs as this user, or if this user is root.
func Holders(device string) (holders []Holder) {
	if holder := lockHolder(device); holder != nil && holder.PID != os.Getpid() {
		return []Holder{*holder}
	}
	target, err := filepath.EvalSymlinks(device)
	if err != nil {
		return nil
	}
	processes, _ := os.ReadDir("/proc") // without it, nobody can be found
	for _, process := range processes {
		pid, err := strconv.Atoi(process.Name())
		if err == nil && pid != os.Getpid() && mayRead(pid, target) {
			holders = append(holders, holderOf(pid))
		}
	}
	return holders
}

// mayRead reports whether a process has a device open for reading.
// The maker of a virtual port does not count: it often holds both ends, and feeds the port.
func mayRead(pid int, device string) bool {
	folder := fmt.Sprintf("/proc/%d/fd", pid)
	descriptors, _ := os.ReadDir(folder) // the process may be gone, or another user's
	found := false
	for _, descriptor := range descriptors {
		target, _ := os.Readlink(filepath.Join(folder, descriptor.Name()))
		if filepath.Base(target) == "ptmx" && strings.HasPrefix(device, "/dev/pts/") {
			return false
		}
		if target == device {
			// The link's permissions show how the file was opened.
			info, err := descriptor.Info()
			found = found || (err == nil && info.Mode()&0o400 != 0)
		}
	}
	return found
}

func holderOf(pid int) Holder {
	name, _ := os.ReadFile(fmt.Sprintf("/proc/%d/comm", pid)) // the service's sandbox hides it
	return Holder{PID: pid, Name: strings.TrimSpace(string(name))}
}

// lockHolder finds who has a device's flock, from the kernel's list of locks.
func lockHolder(device string) *Holder {
	var stat unix.Stat_t
	if unix.Stat(device, &stat) != nil {
		return nil
	}
	filesystem := uint64(stat.Dev) //nolint:unconvert // it has 32 bits on some processors
	file := fmt.Sprintf("%02x:%02x:%d", unix.Major(filesystem), unix.Minor(filesystem), stat.Ino)
	locks, _ := os.ReadFile("/proc/locks") // without it, taking the lock still finds a holder
	for line := range strings.Lines(string(locks)) {
		// For example: 1: FLOCK  ADVISORY  WRITE 612 00:05:318 0 EOF
		fields := strings.Fields(line)
		if len(fields) < 6 || fields[1] != "FLOCK" || fields[5] != file {
			continue
		}
		if pid, err := strconv.Atoi(fields[4]); err == nil && pid > 0 {
			return new(holderOf(pid))
		}
	}
	return nil
}

// exclusiveHolder finds who has reserved an open port with TIOCEXCL, as gpsd does. The kernel lets root past that.
// The flag alone proves nothing: on a virtual port it outlasts a program that was killed.
func exclusiveHolder(fd int, device string) *Holder {
	exclusive, err := unix.IoctlGetUint32(fd, unix.TIOCGEXCL)
	if err != nil || exclusive == 0 {
		return nil
	}
	if holders := Holders(device); len(holders) > 0 {
		return &holders[0]
	}
	return nil
}
