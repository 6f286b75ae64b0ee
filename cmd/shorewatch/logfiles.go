package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/logs"
)

// readLogs gives read each file, or standard input, and sums up on standard error.
// A file that cannot be read does not cost the others.
func readLogs(files []string, printsMeanwhile bool, read func(io.Reader, *logs.Tally) error) error {
	var tally logs.Tally
	var faults []error
	if len(files) == 0 {
		if files = []string{"-"}; isTerminal(os.Stdin) {
			fmt.Fprintln(os.Stderr, "Reading sentences from the terminal; end with Ctrl-D.")
		}
	}
	endProgress := func() {}
	if terminalBusy := files[0] == "-" && isTerminal(os.Stdin) || printsMeanwhile && isTerminal(os.Stdout); isTerminal(os.Stderr) && !terminalBusy {
		endProgress = showProgress(files, &tally)
	}
	for _, name := range files {
		file, err := os.Stdin, error(nil)
		if name != "-" {
			file, err = os.Open(name)
		}
		if err == nil {
			if err = errors.Join(read(file, &tally), file.Close()); err != nil {
				err = fmt.Errorf("%s: %w", name, err)
			}
		}
		faults = append(faults, err)
	}
	endProgress()
	if err := errors.Join(faults...); err != nil && tally.Bytes.Load() == 0 {
		return err
	}
	fmt.Fprintln(os.Stderr, summary(&tally))
	return errors.Join(faults...)
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

func showProgress(files []string, tally *logs.Tally) (end func()) {
	var total int64
	for _, name := range files {
		if info, err := os.Stat(name); err == nil {
			total += info.Size()
		}
	}
	stop := make(chan struct{})
	var showing sync.WaitGroup
	showing.Go(func() {
		for shown := false; ; shown = true {
			select {
			case <-stop:
				if shown {
					fmt.Fprint(os.Stderr, "\r\x1b[K")
				}
				return
			case <-time.After(200 * time.Millisecond):
			}
			read := tally.Bytes.Load()
			if fmt.Fprintf(os.Stderr, "\r\x1b[K%d MB read, %d sentences decoded", read/1e6, tally.Sentences[ingest.Decoded].Load()); total > 0 {
				fmt.Fprintf(os.Stderr, ", %d%%", min(100, read*100/total))
			}
		}
	})
	return func() {
		close(stop)
		showing.Wait()
	}
}

func summary(tally *logs.Tally) string {
	var reasons []string
	var all, rejected uint64
	for i := range tally.Sentences {
		result, count := ingest.Result(i), tally.Sentences[i].Load()
		if result != ingest.Skipped {
			all += count
		}
		if result.IsRejection() && count > 0 {
			rejected, reasons = rejected+count, append(reasons, fmt.Sprintf("%s %d", result, count))
		}
	}
	text := fmt.Sprintf("Read %s: %s (%d with an invalid identity, %d with a signal), %d of other kinds, %d rejected",
		counted(int(all), "sentence"), counted(tally.Total, "message"), tally.Invalid, tally.Signals, tally.Sentences[ingest.OtherSentence].Load(), rejected)
	if rejected > 0 {
		text += " (" + strings.Join(reasons, ", ") + ")"
	}
	return text + "."
}
