//go:build unix

package setup

import (
	"io/fs"
	"os"
	"syscall"
)

// giveOwnerOf keeps a file readable by the daemon when root replaces it.
func giveOwnerOf(old fs.FileInfo, file *os.File) error {
	owner := old.Sys().(*syscall.Stat_t)
	return file.Chown(int(owner.Uid), int(owner.Gid))
}
