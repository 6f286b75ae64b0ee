package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// A signal carries no answer, so 'shorewatch reload' asks on a socket. To connect is to ask, and the answer is
// one of these, followed by any reason. The socket has no file: it needs no folder, and ends with its process.
const (
	answerReloaded = "reloaded"
	answerRefused  = "refused: "
	// answerWait is below the time that systemd gives a reload.
	answerWait = 4 * time.Minute
	maxAnswer  = 64 << 10
)

func reloadSocket(pid int) *net.UnixAddr {
	return &net.UnixAddr{Net: "unix", Name: fmt.Sprintf("@shorewatch/reload/%d", pid)}
}

// listenForReloads opens the socket, and gives a function that answers on it until its context ends.
func listenForReloads(reload func() error) (serve func(context.Context), err error) {
	listener, err := net.ListenUnix("unix", reloadSocket(os.Getpid()))
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context) {
		context.AfterFunc(ctx, func() { _ = listener.Close() })
		for ctx.Err() == nil {
			conn, err := listener.AcceptUnix()
			if err == nil {
				answer(conn, reload)
			} else if ctx.Err() == nil {
				time.Sleep(100 * time.Millisecond) // lets a lack of file descriptors pass
			}
		}
	}, nil
}

func answer(conn *net.UnixConn, reload func() error) {
	defer conn.Close()
	// The same users may ask as may send a signal.
	peer, err := peerOf(conn)
	if err == nil && peer.Uid != 0 && int(peer.Uid) != os.Geteuid() {
		err = errors.New("only root and the daemon's own user may reload it")
	}
	if err == nil {
		err = reload()
	}
	text := answerReloaded
	if err != nil {
		text = answerRefused + err.Error()
	}
	_ = conn.SetWriteDeadline(time.Now().Add(time.Second))
	_, _ = io.WriteString(conn, text) // it fails only if the asker has gone
}

func peerOf(conn *net.UnixConn) (peer *unix.Ucred, err error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, err
	}
	controlErr := raw.Control(func(fd uintptr) { peer, err = unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED) })
	return peer, errors.Join(controlErr, err)
}

// AskToReload has the daemon with this process number reload, and waits for the outcome.
func AskToReload(pid int) error {
	conn, err := net.DialUnix("unix", nil, reloadSocket(pid))
	if err != nil {
		return fmt.Errorf("no daemon answers as process %d: check the number, and restart a daemon that is older than this program", pid)
	}
	defer conn.Close()
	if peer, err := peerOf(conn); err != nil || int(peer.Pid) != pid {
		return fmt.Errorf("another program answers in place of process %d: send the daemon SIGHUP instead", pid)
	}
	_ = conn.SetReadDeadline(time.Now().Add(answerWait))
	text, _ := io.ReadAll(io.LimitReader(conn, maxAnswer)) // an error leaves no known answer
	if string(text) == answerReloaded {
		return nil
	}
	if reason, refused := strings.CutPrefix(string(text), answerRefused); refused {
		return fmt.Errorf("the reload was refused, and the old configuration keeps running: %s", reason)
	}
	return errors.New("the daemon did not say whether it has reloaded: see its log")
}
