package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"

	"go.etcd.io/bbolt"

	"github.com/shorewatch/shorewatch/internal/base/wholefile"
)

// Snapshot gives a copy of the store's file with all that has been written so far. Closing the copy deletes it.
// Commits wait only while the copy is made, and never for whoever reads it.
func (s *Store) Snapshot(ctx context.Context) (io.ReadCloser, error) {
	if err := s.Sync(ctx); err != nil {
		return nil, fmt.Errorf("the store is failing, so a backup would lack the latest changes: %w", err)
	}
	file, err := os.CreateTemp(filepath.Dir(s.path), FileName+".snapshot-*")
	if err != nil {
		return nil, err
	}
	copied := passingFile{file}
	_ = os.Remove(file.Name()) // where an open file can lose its name, a crash then leaves nothing behind
	err = s.copyTo(file)
	if err == nil {
		_, err = copied.Seek(0, io.SeekStart)
	}
	if err != nil {
		_ = copied.Close()
		return nil, fmt.Errorf("the store could not be copied within its folder: %w", err)
	}
	return copied, nil
}

// passingFile is deleted when it is closed.
type passingFile struct{ *os.File }

func (f passingFile) Close() error {
	defer os.Remove(f.Name())
	return f.File.Close()
}

// copyTo uses no transaction: a commit that had to grow the file would wait for it, and every read behind that commit.
func (s *Store) copyTo(w io.Writer) error {
	s.committing.Lock()
	defer s.committing.Unlock()
	if s.db == nil {
		return errors.New("it has no file")
	}
	_, err := io.Copy(w, io.NewSectionReader(s.db.file, 0, s.db.size.Load()))
	return err
}

// CheckBackup reads the whole of a file, and fails unless it is a sound store that no daemon is using.
func CheckBackup(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() || info.Size() == 0 {
		return errors.New("it is empty, or not a file")
	}
	s := newStore(path, slog.New(slog.DiscardHandler))
	db, err := s.openFile(true)
	if err != nil {
		return err
	}
	defer db.Close()
	return guard(func() error {
		return db.View(func(tx *bbolt.Tx) error {
			if tx.Size() > info.Size() {
				return errors.New("it has been cut short")
			}
			if tx.Bucket(metaBucket) == nil {
				return errors.New("it is not a store")
			}
			return s.loadBuckets(tx)
		})
	})
}

// SaveBackup writes a backup beside path, checks it, and only then gives it that name.
// It replaces no file but an earlier backup.
func SaveBackup(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && (info.Size() > 0 || !info.Mode().IsRegular()) {
		if err := CheckBackup(path); errors.Is(err, ErrInUse) {
			return fmt.Errorf("%s is a running daemon's store: choose another name", path)
		} else if err != nil {
			return fmt.Errorf("%s exists and is not a sound backup (%w): choose another name", path, err)
		}
	}
	return install(path, write, func(*os.File) error { return nil })
}

// RestoreBackup makes a backup the store of a folder that no daemon is using. It gives the new name of the store that was there, if any.
func RestoreBackup(backup, folder string) (keptAs string, err error) {
	source, err := os.Open(backup)
	if err != nil {
		return "", err
	}
	defer source.Close()
	if err := CheckBackup(backup); err != nil {
		return "", fmt.Errorf("%s is not a backup that can be restored, so nothing was changed: %w", backup, err)
	}
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return "", err
	}
	s := newStore(filepath.Join(folder, FileName), slog.New(slog.DiscardHandler))
	write := func(w io.Writer) error {
		_, err := io.Copy(w, source)
		return err
	}
	err = install(s.path, write, func(written *os.File) (err error) {
		if s.checkNotInUse() != nil {
			return fmt.Errorf("a daemon is using %s, so nothing was changed: stop it first", folder)
		}
		if err := giveToOwnerOf(folder, written); err != nil {
			return err
		}
		keptAs, err = s.setAside()
		return err
	})
	return keptAs, err
}

// giveToOwnerOf lets the service's user open a file that root has put into its folder.
func giveToOwnerOf(folder string, file *os.File) error {
	info, err := os.Stat(folder)
	if err != nil || os.Geteuid() != 0 {
		return err
	}
	return wholefile.GiveOwnerOf(info, file)
}

// install writes a store under a passing name and checks it. Once prepare has succeeded too, it renames it to path.
func install(path string, write func(io.Writer) error, prepare func(written *os.File) error) error {
	return wholefile.Replace(path, func(draft *os.File) error {
		if err := errors.Join(write(draft), draft.Sync()); err != nil {
			return err
		}
		if err := CheckBackup(draft.Name()); err != nil {
			return fmt.Errorf("the copy is not sound: %w", err)
		}
		return prepare(draft)
	})
}
