// Package textfile reads files as people save them, and gives UTF-8.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
)

const utf8Mark = "\uFEFF"

// Stream undoes UTF-16 and a byte-order mark in a log of any length.
func Stream(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(4)
	if len(head) == 0 && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if wide := detectUTF16(head); wide != nil {
		return wide.NewDecoder().Reader(buffered), nil
	}
	if bytes.HasPrefix(head, []byte(utf8Mark)) {
		_, err := buffered.Discard(len(utf8Mark))
		return buffered, err
	}
	return buffered, nil
}

func detectUTF16(head []byte) encoding.Encoding {
	// Without a mark, Latin text shows as a zero in every other byte.
	zerosAt := func(i int) bool {
		return len(head) >= 4 && head[i] == 0 && head[i+2] == 0 && head[1-i] != 0 && head[3-i] != 0
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")), zerosAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), zerosAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// ReadFile reads at most limit bytes, and gives text with LF line ends. A file that is
// neither UTF-8 nor UTF-16 is read in codePage; if that is empty, Windows-1252 is guessed.
func ReadFile(path string, limit int64, codePage string) (text string, guessed bool, err error) {
	file, err := os.Open(path)
	if err != nil {
		return "", false, err
	}
	defer file.Close()
	return Read(file, limit, codePage)
}

// Read is [ReadFile] for a file that is open, such as standard input.
func Read(file *os.File, limit int64, codePage string) (text string, guessed bool, err error) {
	var data strings.Builder
	if info, err := file.Stat(); err == nil {
		data.Grow(int(min(info.Size(), limit)))
	}
	if _, err := io.Copy(&data, io.LimitReader(file, limit+1)); err != nil {
		return "", false, err
	}
	if int64(data.Len()) > limit {
		return "", false, fmt.Errorf("%s is larger than the limit of %d MiB", file.Name(), limit>>20)
	}
	return decode(data.String(), codePage)
}

func decode(data string, codePage string) (text string, guessed bool, err error) {
	from := detectUTF16([]byte(data[:min(4, len(data))]))
	if from == nil {
		data = strings.TrimPrefix(data, utf8Mark)
		switch {
		case utf8.ValidString(data):
		case codePage == "" && isMostlyUTF8(data):
			data = strings.ToValidUTF8(data, "\uFFFD")
		default:
			from, err = CodePage(codePage)
			if err != nil {
				return "", false, err
			}
			guessed = codePage == ""
		}
	}
	if from != nil {
		data, err = from.NewDecoder().String(data)
		if err != nil {
			return "", false, err
		}
	}
	data = strings.ReplaceAll(data, "\r\n", "\n")
	return strings.ReplaceAll(data, "\r", "\n"), guessed, nil
}

// isMostlyUTF8 tells UTF-8 with a few bad bytes from a code page.
// Reading such a file in a code page would garble every other name in it.
func isMostlyUTF8(text string) bool {
	var good, bad int
	for _, r := range text {
		if r == utf8.RuneError {
			bad++
		} else if r >= utf8.RuneSelf {
			good++
		}
	}
	return good > 2*bad
}

// CodePage finds an encoding by its name. No name means Windows-1252.
func CodePage(name string) (encoding.Encoding, error) {
	if name == "" {
		return charmap.Windows1252, nil
	}
	if found, err := htmlindex.Get(name); err == nil {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(name); err == nil && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("unknown encoding %q: use a name such as windows-1251, cp850 or shift_jis", name)
}
