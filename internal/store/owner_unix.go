//go:build unix

package store

import (
	"os"
	"syscall"
)

// giveToOwnerOf lets the service's user open a file that root has put into its folder.
func giveToOwnerOf(folder, path string) error {
	info, err := os.Stat(folder)
	if err != nil || os.Geteuid() != 0 {
		return err
	}
	owner, known := info.Sys().(*syscall.Stat_t)
	if !known {
		return nil
	}
	return os.Lchown(path, int(owner.Uid), int(owner.Gid))
}
