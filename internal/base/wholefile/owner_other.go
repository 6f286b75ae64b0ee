//go:build !unix

package setup

import (
	"io/fs"
	"os"
)

func giveOwnerOf(fs.FileInfo, *os.File) error { return nil }
