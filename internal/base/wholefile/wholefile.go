// Package wholefile writes files so that a power cut leaves the old one or the new one, and never a part.
package wholefile

import (
	"errors"
	"os"
	"path/filepath"
)

// Create makes a file that only its owner can read, named as [os.CreateTemp] does, and gives its path once it is on the disk.
// If fill fails, no file is left.
func Create(folder, pattern string, fill func(*os.File) error) (path string, err error) {
	file, err := os.CreateTemp(folder, pattern)
	if err != nil {
		return "", err
	}
	if err := errors.Join(fill(file), file.Sync(), file.Close()); err != nil {
		return "", errors.Join(err, os.Remove(file.Name()))
	}
	return file.Name(), nil
}

// Replace has fill write a draft beside path, and then gives the draft that name.
func Replace(path string, fill func(draft *os.File) error) error {
	draft, err := Create(filepath.Dir(path), filepath.Base(path)+".partial-*", fill)
	if err != nil {
		return err
	}
	if err := os.Rename(draft, path); err != nil {
		return errors.Join(err, os.Remove(draft))
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // not every file system can
		_ = folder.Close()
	}
	return nil
}
