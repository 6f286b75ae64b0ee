package logs

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// maxListedFiles are named among those that were skipped, and as many among those that could not be read.
const maxListedFiles = 20

// ErrNoSentences matches a [Reader]'s error if all that went wrong is that files held no sentences.
var ErrNoSentences = errors.New("no sentences")

// faults gathers what went wrong with single files.
type faults struct {
	listed     []error
	count      int
	unreadable bool
}

// add takes a file's outcome, which may be nil.
func (f *faults) add(name string, err error) {
	if err == nil {
		return
	}
	if _, ok := errors.AsType[*notALogError](err); !ok {
		f.unreadable = true
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == name {
			err = pathErr.Err
		}
		err = fmt.Errorf("%s: %w", plaintext.Printable(name), explain(err))
	}
	f.count++
	if f.count <= maxListedFiles {
		f.listed = append(f.listed, err)
	}
}

func (f *faults) join() error {
	if f.count == 0 {
		return nil
	}
	return f
}

func (f *faults) Error() string {
	text := errors.Join(f.listed...).Error()
	if more := f.count - len(f.listed); more > 0 {
		text += fmt.Sprintf("\nand %d more", more)
	}
	return text
}

func (f *faults) Unwrap() []error { return f.listed }

func (f *faults) Is(target error) bool { return target == ErrNoSentences && !f.unreadable }
