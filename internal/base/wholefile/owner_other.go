//go:build !unix

package wholefile

import (
	"io/fs"
	"os"
)

// GiveOwnerOf has nothing to do on this system.
func GiveOwnerOf(fs.FileInfo, *os.File) error { return nil }
