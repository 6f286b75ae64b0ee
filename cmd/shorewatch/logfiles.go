package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/logs"
	"github.com/shorewatch/shorewatch/internal/base/linetime"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// logFlags are for the commands that read logs.
type logFlags struct {
	Files     []string `arg:"" optional:"" name:"file" help:"Logs, WAV recordings of DSC, folders or archives (zip, tar, gzip, xz, bzip2, zstd). Without any, standard input."`
	DateOrder string   `enum:"auto,dmy,mdy" default:"auto" help:"How to read 05/01/2026: dmy (5 January), mdy (1 May), or auto (as the log's other dates show)."`
}

func (f *logFlags) newReader(table *classify.Table) *logs.Reader {
	orders := map[string]linetime.Order{"dmy": linetime.DayFirst, "mdy": linetime.MonthFirst}
	reader := &logs.Reader{Table: table, DateOrder: orders[f.DateOrder], Now: time.Now(), Stdin: os.Stdin}
	if output, err := os.Stdout.Stat(); err == nil {
		reader.Output = output
	}
	return reader
}

// readLogs gives read the paths, shows its progress, and sums up on standard error.
func (f *logFlags) readLogs(reader *logs.Reader, printsMeanwhile bool, read func(paths []string) error) error {
	paths := f.Files
	if len(paths) == 0 {
		paths = []string{"-"}
	}
	typed := paths[0] == "-" && isTerminal(os.Stdin)
	if typed {
		fmt.Fprintln(os.Stderr, "Reading sentences from the terminal; end with Ctrl-D.")
	}
	tally := &reader.Tally
	endProgress := func() {}
	terminalBusy := typed || (printsMeanwhile && isTerminal(os.Stdout))
	if isTerminal(os.Stderr) && !terminalBusy {
		endProgress = showProgress(tally)
	}
	err := read(paths)
	endProgress()

	for _, description := range tally.SkippedFiles {
		fmt.Fprintf(os.Stderr, "Skipped: %s.\n", description)
	}
	if more := tally.Skipped - len(tally.SkippedFiles); more > 0 {
		fmt.Fprintf(os.Stderr, "Skipped %d more.\n", more)
	}
	if err == nil || tally.Total > 0 {
		fmt.Fprintln(os.Stderr, timeNotes(tally)+summary(tally))
	}
	for _, warning := range tally.PartlyReadFiles {
		fmt.Fprintln(os.Stderr, warning)
	}
	if more := tally.PartlyRead - len(tally.PartlyReadFiles); more > 0 {
		fmt.Fprintf(os.Stderr, "The same goes for %d more.\n", more)
	}
	if errors.Is(err, logs.ErrNoSentences) {
		return failure{err}
	}
	return err
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

func showProgress(tally *logs.Tally) (end func()) {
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
			fmt.Fprintf(os.Stderr, "\r\x1b[K%d MB read, %d sentences decoded", read/1e6, tally.Sentences[ingest.Decoded].Load())
			if total := tally.TotalBytes.Load(); total > 0 {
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
			rejected += count
			reasons = append(reasons, fmt.Sprintf("%s %d", result, count))
		}
	}
	text := fmt.Sprintf("Read %s: %s (%d with an invalid identity, %d with a signal), %d of other kinds, %d rejected",
		plaintext.Counted(int(all), "sentence"), plaintext.Counted(tally.Total, "message"), tally.Invalid, tally.Signals,
		tally.Sentences[ingest.OtherSentence].Load(), rejected)
	if rejected > 0 {
		text += " (" + strings.Join(reasons, ", ") + ")"
	}
	return text + "."
}

// timeNotes says what was assumed of the messages' times, how many had none, and why.
func timeNotes(tally *logs.Tally) (text string) {
	note := func(count int, noun, format string) {
		if count > 0 {
			text += fmt.Sprintf(format+"\n", plaintext.Counted(count, noun))
		}
	}
	note(tally.NoZone, "time", "UTC was assumed for %s without a known zone. If the log is in local time, so is what was printed.")
	if tally.Untimed == 0 {
		return text
	}
	text += fmt.Sprintf("%d of %s had no time.\n", tally.Untimed, plaintext.Counted(tally.Total, "message"))
	if tally.Signals > 0 {
		text += "Without times, separate activations of one device cannot be told apart.\n"
	}
	note(tally.Doubts.EitherOrder, "date", "Day and month are ambiguous in %s: give --date-order dmy (day first) or --date-order mdy (month first).")
	note(tally.Doubts.NoDate, "line", "On %s a time of day had no readable date with a year. (From journalctl, use -o short-iso.)")
	note(tally.Doubts.NotAClock, "line", "On %s the number after the sentence did not behave like a time. (rtl_ais -I counts samples there.)")
	return text
}
