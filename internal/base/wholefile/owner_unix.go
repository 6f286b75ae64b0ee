//go:build unix

package wholefile

import (
	"io/fs"
	"os"
	"syscall"
)

// GiveOwnerOf gives a file the owner and group of another, so that the service can open what root has written.
func GiveOwnerOf(model fs.FileInfo, file *os.File) error {
	owner := model.Sys().(*syscall.Stat_t)
	return file.Chown(int(owner.Uid), int(owner.Gid))
}
