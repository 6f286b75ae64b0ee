// Package socketdrops tells how many datagrams the kernel dropped because a socket was not read in time.
package socketdrops

import "syscall"

// Counter follows one socket's drops.
type Counter struct {
	Socket syscall.RawConn
	seen   uint32
}

// Take gives the number dropped since the last call. Only Linux tells; elsewhere it is 0.
func (c *Counter) Take() uint64 {
	total, known := totalDrops(c.Socket)
	if !known {
		return 0
	}
	added := total - c.seen
	c.seen = total
	return uint64(added)
}
