package logs

import (
	"bufio"
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// storedFile is a file to be read.
type storedFile struct {
	path string
	size int64 // 0 if it is not known
}

func (r *Reader) readPaths(paths []string) error {
	found := make([][]storedFile, len(paths))
	for i, path := range paths {
		found[i] = r.list(path)
	}
	for i, path := range paths {
		if len(found[i]) > 0 {
			r.readPath(path, found[i])
		}
	}
	return r.faults.join()
}

// readPath reads the files of one path that the user named, which must have a log among them.
func (r *Reader) readPath(path string, files []storedFile) {
	logsBefore, faultsBefore := r.logsFound, r.faults.count
	for _, stored := range files {
		if r.stopped {
			return
		}
		err := r.readStored(stored)
		if stored.path == path {
			r.faults.add(nameOf(path), err)
		} else {
			r.reportInner(stored.path, err)
		}
	}
	if r.logsFound == logsBefore && r.faults.count == faultsBefore {
		r.faults.add(path, &notALogError{name: nameOf(path), seems: "a folder or an archive with no log in it"})
	}
}

func nameOf(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// reportInner takes the outcome of a file in a folder or an archive, where notes and photographs are no fault.
func (r *Reader) reportInner(name string, err error) {
	if other, ok := errors.AsType[*notALogError](err); ok && !other.unread {
		r.Tally.skip(other.Error())
		return
	}
	r.faults.add(name, err)
}

func (r *Reader) readStored(stored storedFile) error {
	f := &file{name: nameOf(stored.path), budget: r.newBudget(stored.size)}
	from := r.Stdin
	if stored.path != "-" {
		opened, err := os.Open(stored.path)
		if err != nil {
			return err
		}
		defer opened.Close()
		from = opened
		if stored.size > 0 {
			f.onDisk = opened
		}
	}
	f.data = bufio.NewReader(&countingReader{from: from, count: func(n int64) error {
		r.Tally.Bytes.Add(n)
		if stored.size == 0 {
			f.budget.stored += n
		}
		return nil
	}})
	return r.read(f)
}

// list gives the file that a path names, or all the files under a folder.
func (r *Reader) list(path string) []storedFile {
	if path == "-" {
		return []storedFile{{path: path}}
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		r.faults.add(path, err)
		return nil
	case !info.IsDir():
		return []storedFile{r.newStoredFile(path, info)}
	}
	faultsBefore := r.faults.count
	files := r.listFolder(path, nil)
	if len(files) == 0 && r.faults.count == faultsBefore {
		r.faults.add(path, &notALogError{name: path, seems: "a folder with no file in it"})
	}
	return files
}

func (r *Reader) newStoredFile(path string, info fs.FileInfo) storedFile {
	if !info.Mode().IsRegular() {
		return storedFile{path: path}
	}
	r.Tally.TotalBytes.Add(info.Size())
	return storedFile{path: path, size: info.Size()}
}

func (r *Reader) listFolder(folder string, files []storedFile) []storedFile {
	entries, err := os.ReadDir(folder)
	r.faults.add(folder, err)
	for _, entry := range oldestFirst(entries) {
		path := filepath.Join(folder, entry.Name())
		if isSystemFile(entry.Name()) {
			continue
		}
		if entry.IsDir() {
			files = r.listFolder(path, files)
			continue
		}
		info, err := os.Stat(path)
		switch {
		case err != nil:
			r.faults.add(path, err)
		case r.Output != nil && os.SameFile(info, r.Output):
		case entry.Type() == fs.ModeSymlink && linksToSibling(path): // such as current.log, which would be read twice
		case !info.Mode().IsRegular():
			r.Tally.skip(plaintext.Printable(path) + " is a device, a pipe or a link to a folder")
		default:
			files = append(files, r.newStoredFile(path, info))
		}
	}
	return files
}

func linksToSibling(link string) bool {
	target, targetErr := filepath.EvalSymlinks(link)
	folder, folderErr := filepath.EvalSymlinks(filepath.Dir(link))
	return targetErr == nil && folderErr == nil && filepath.Dir(target) == folder && !isSystemFile(filepath.Base(target))
}

// isSystemFile finds what an operating system or a tool leaves beside a user's files.
func isSystemFile(name string) bool {
	return strings.HasPrefix(name, ".") || name == "__MACOSX" || name == "Thumbs.db" || name == "desktop.ini" || name == "lost+found"
}

// oldestFirst sorts by name, as people mean it: day9 before day10, and logrotate's ais.log.2.gz before ais.log.1 and ais.log.
func oldestFirst(entries []fs.DirEntry) []fs.DirEntry {
	rotated := regexp.MustCompile(`^(.*\.[A-Za-z]\w*)\.([1-9]\d{0,2}|0)(\.(gz|xz|bz2|zst))?$`)
	numbers := regexp.MustCompile(`\d+`)
	type sortKey struct {
		name     string // with each number padded to one width
		rotation int
	}
	keys := make(map[string]sortKey, len(entries))
	for _, entry := range entries {
		key := sortKey{name: entry.Name(), rotation: -1}
		if match := rotated.FindStringSubmatch(key.name); match != nil {
			key.name = match[1]
			key.rotation, _ = strconv.Atoi(match[2])
		}
		key.name = numbers.ReplaceAllStringFunc(key.name, func(digits string) string {
			return strings.Repeat("0", max(0, 20-len(digits))) + digits
		})
		keys[entry.Name()] = key
	}
	slices.SortStableFunc(entries, func(first, second fs.DirEntry) int {
		a, b := keys[first.Name()], keys[second.Name()]
		return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(b.rotation, a.rotation))
	})
	return entries
}
