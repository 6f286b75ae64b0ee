package logs

import (
	"archive/tar"
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/filetype"
)

const (
	maxMembers = 100_000
	// A zip's index is at its end, so a zip in a pipe or in another archive is first copied to a temporary file.
	maxCopiedZip = 1 << 30
	// maxZipIndex bounds memory, since the index is held whole.
	maxZipIndex = 16 << 20
)

var errTooManyMembers = fmt.Errorf("it holds more than %d files; unpack it first", maxMembers)

// readMember reads one file of an archive. It gives an error only if the rest of the archive must be left.
func (r *Reader) readMember(archive *file, name string, open func() (io.ReadCloser, error)) error {
	archive.budget.members++
	if archive.budget.members > maxMembers {
		return errTooManyMembers
	}
	if isSystemFile(path.Base(name)) || strings.HasPrefix(name, "__MACOSX/") {
		return nil
	}
	name = archive.name + "/" + path.Clean(name)
	data, err := open()
	if err == nil {
		err = r.read(archive.inner(name, data))
		data.Close()
	}
	if errors.Is(err, errTooCostly) || errors.Is(err, errTooManyMembers) {
		return err
	}
	r.reportInner(name, err)
	return nil
}

// isTar checks the first header's checksum, since old archives have no magic number.
func isTar(head []byte) bool {
	const sumStart, sumEnd = 148, 156
	if len(head) < headBytes {
		return false
	}
	var sum uint64
	for i, c := range head {
		if i >= sumStart && i < sumEnd {
			c = ' '
		}
		sum += uint64(c)
	}
	stated, err := strconv.ParseUint(strings.Trim(string(head[sumStart:sumEnd]), " \x00"), 8, 32)
	return err == nil && stated == sum
}

func (r *Reader) readTar(f *file) error {
	archive := tar.NewReader(f.data)
	for !r.stopped {
		header, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF):
			// Reading to the end checks the checksum of any compression, and finds archives that were joined with cat.
			if err := skipZeros(f); err != nil {
				return ignoreEOF(err)
			}
			archive = tar.NewReader(f.data)
		case err != nil:
			return err
		case header.Typeflag == tar.TypeReg || header.Typeflag == tar.TypeGNUSparse:
			open := func() (io.ReadCloser, error) { return io.NopCloser(archive), nil }
			if err := r.readMember(f, header.Name, open); err != nil {
				return err
			}
		}
	}
	return nil
}

func skipZeros(f *file) error {
	for {
		c, err := f.data.ReadByte()
		if err != nil {
			return err
		}
		if c != 0 {
			return f.data.UnreadByte()
		}
	}
}

func ignoreEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (r *Reader) readZip(f *file) error {
	stored := f.onDisk
	if stored == nil {
		copied, err := os.CreateTemp("", "shorewatch-*.zip")
		if err != nil {
			return err
		}
		// Unix lets the name go at once, so that nothing is left after Ctrl-C.
		if os.Remove(copied.Name()) != nil {
			defer os.Remove(copied.Name())
		}
		defer copied.Close()
		size, err := io.Copy(copied, io.LimitReader(f.data, maxCopiedZip+1))
		if err != nil {
			return err
		}
		if size > maxCopiedZip {
			return fmt.Errorf("a zip of more than %d GiB must be a file of its own", maxCopiedZip>>30)
		}
		stored = copied
	}
	archive, err := openZip(stored)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(archive.File, marksOfficeDocument) {
		return &notALogError{name: f.name, seems: filetype.Office.Name, unread: true}
	}
	for _, member := range archive.File {
		if r.stopped {
			break
		}
		if member.Mode().IsRegular() {
			if err := r.readMember(f, member.Name, func() (io.ReadCloser, error) { return openZipMember(member) }); err != nil {
				return err
			}
		}
		if f.onDisk != nil {
			r.Tally.Bytes.Add(int64(member.CompressedSize64))
		}
	}
	return nil
}

func openZip(stored *os.File) (*zip.Reader, error) {
	info, err := stored.Stat()
	if err != nil {
		return nil, err
	}
	index := &zipIndexLimit{from: stored, left: maxZipIndex}
	archive, err := zip.NewReader(index, info.Size())
	if errors.Is(err, zip.ErrFormat) {
		return nil, errors.New("it starts like a zip, but is cut short or damaged")
	}
	index.lifted = true
	return archive, err
}

// zipIndexLimit bounds what is read of a zip until it is lifted.
type zipIndexLimit struct {
	from   io.ReaderAt
	left   int
	lifted bool
}

func (z *zipIndexLimit) ReadAt(p []byte, offset int64) (int, error) {
	if !z.lifted {
		z.left -= len(p)
		if z.left < 0 {
			return 0, fmt.Errorf("its list of files is longer than %d MiB; unpack it first", maxZipIndex>>20)
		}
	}
	return z.from.ReadAt(p, offset)
}

func marksOfficeDocument(member *zip.File) bool {
	return member.Name == "[Content_Types].xml" || member.Name == "META-INF/manifest.xml"
}

func openZipMember(member *zip.File) (io.ReadCloser, error) {
	const encrypted = 1
	const (
		methodBzip2 = 12
		methodZstd  = 93
		methodXZ    = 95
	)
	if member.Flags&encrypted != 0 {
		return nil, errors.New("it needs a password; unpack it first")
	}
	switch member.Method {
	case zip.Store, zip.Deflate:
		return member.Open()
	case methodBzip2, methodZstd, methodXZ:
		// These are stored just as they are in a file of their own, so they too are known by their content.
		packed, err := member.OpenRaw()
		return io.NopCloser(packed), err
	}
	return nil, fmt.Errorf("it is packed with zip method %d, which is not read; unpack it first", member.Method)
}
