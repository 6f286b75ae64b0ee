package register

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"
)

// A small workbook can ask for any amount of memory and time, and the library sets no limit. So every part is
// first read as a stream, and measured. No spreadsheet program comes near these limits with a register that it can hold.
const (
	// maxWorkbookBytes limits what a workbook unpacks to, and also the text of its cells, where one text can stand in many.
	maxWorkbookBytes = 64 << 20
	maxRowBytes      = 1 << 20
	// A tag or a text has at most maxTokenBytes, and a number's format maxFormatBytes.
	maxTokenBytes  = 256 << 10
	maxFormatBytes = 512
	maxDepth       = 64
	// The library streams the sheets, one row at a time, and holds every other part whole.
	maxSheetElements = 1_600_000
	maxRowElements   = 100_000
	maxHeldElements  = 400_000
	// maxCells counts the empty ones before the last of a row too.
	maxCells = 8_000_000
)

// tooLarge says which limit a workbook is over.
type tooLarge string

func (what tooLarge) Error() string { return "the workbook " + string(what) + ": save it as CSV" }

// survey measures one workbook.
type survey struct {
	sheetElements, heldElements, textBytes int
	// textLengths has the length of each shared text.
	textLengths []int
	// sheets has each name by which a sheet is reached, so that none is read twice.
	sheets map[string]bool
}

// checkZip refuses a workbook that is too large or damaged. The library would give the rows before the damage, and no error.
func checkZip(file string) error {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return errOtherFormat
	}
	defer archive.Close()
	room := uint64(maxWorkbookBytes)
	var texts, others []*zip.File
	for _, part := range archive.File {
		if part.UncompressedSize64 > room {
			return tooLarge(fmt.Sprintf("unpacks to more than the limit of %d MiB", maxWorkbookBytes>>20))
		}
		room -= part.UncompressedSize64
		if strings.Contains(strings.ToLower(part.Name), "sharedstrings") {
			texts = append(texts, part)
		} else {
			others = append(others, part)
		}
	}
	s := survey{sheets: map[string]bool{}}
	for _, part := range append(texts, others...) {
		err := s.readPart(part)
		if _, isTooLarge := errors.AsType[tooLarge](err); isTooLarge {
			return err
		} else if err != nil {
			return fmt.Errorf("the workbook is damaged (%w): copy it again, or save it as CSV", err)
		}
	}
	return nil
}

func (s *survey) readPart(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	if ending := strings.ToLower(path.Ext(part.Name)); ending != ".xml" && ending != ".rels" {
		_, err = io.Copy(io.Discard, content)
		return err
	}
	limited := &io.LimitedReader{R: content}
	decoder := xml.NewDecoder(bufio.NewReader(limited))
	decoder.Strict = false
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	p := partSurvey{survey: s}
	for {
		limited.N = maxTokenBytes
		token, err := decoder.RawToken()
		_, isNotXML := errors.AsType[*xml.SyntaxError](err)
		switch {
		case limited.N == 0:
			return tooLarge("has a text or a tag that is too long")
		case errors.Is(err, io.EOF):
			return nil
		case isNotXML && p.root == "":
			return nil // such as a custom part in UTF-16, which the library never reads
		case err != nil:
			return err
		}
		if err := p.take(token); err != nil {
			return err
		}
	}
}

// partSurvey is where the reading of one part stands.
type partSurvey struct {
	*survey
	root                  string
	depth                 int
	rowElements, rowBytes int
	// isShared is set in a cell whose value is the number of a shared text.
	isShared bool
}

func (p *partSurvey) take(token xml.Token) error {
	switch token := token.(type) {
	case xml.StartElement:
		if err := p.enter(token); err != nil {
			return err
		}
	case xml.EndElement:
		p.depth = max(0, p.depth-1)
	case xml.CharData:
		p.takeText(token)
	}
	switch {
	case p.depth > maxDepth:
		return tooLarge("is nested too deeply")
	case p.sheetElements > maxSheetElements, p.rowElements > maxRowElements, p.heldElements > maxHeldElements:
		return tooLarge("has too many cells, texts or styles")
	case p.rowBytes > maxRowBytes, p.textBytes > maxWorkbookBytes:
		return tooLarge("repeats a long text in too many cells")
	}
	return nil
}

func (p *partSurvey) enter(element xml.StartElement) error {
	name := element.Name.Local
	if p.root == "" {
		p.root = name
	}
	p.depth++
	if p.root == "worksheet" {
		p.sheetElements++
		p.rowElements++
	} else {
		p.heldElements++
	}
	switch name {
	case "si":
		p.textLengths = append(p.textLengths, 0)
	case "row":
		p.rowElements, p.rowBytes = 0, 0
	case "c":
		p.isShared = attribute(element, "t") == "s"
	case "numFmt":
		if len(attribute(element, "formatCode")) > maxFormatBytes {
			return tooLarge("has a number format that is too long")
		}
	case "sheet":
		if p.root == "workbook" {
			return p.reachSheet("id " + attribute(element, "id"))
		}
	case "Relationship":
		if strings.HasSuffix(attribute(element, "Type"), "/worksheet") {
			return p.reachSheet("part " + strings.ToLower(path.Base(attribute(element, "Target"))))
		}
	}
	return nil
}

func (p *partSurvey) takeText(text []byte) {
	length := len(text)
	if p.root == "sst" && len(p.textLengths) > 0 {
		p.textLengths[len(p.textLengths)-1] += length
	}
	if p.root != "worksheet" {
		return
	}
	if number, err := strconv.Atoi(strings.TrimSpace(string(text))); p.isShared && err == nil && number >= 0 && number < len(p.textLengths) {
		length = p.textLengths[number]
	}
	p.rowBytes += length
	p.textBytes += length
}

func (s *survey) reachSheet(name string) error {
	if s.sheets[name] {
		return errors.New("it lists one sheet twice")
	}
	s.sheets[name] = true
	return nil
}

func attribute(element xml.StartElement, name string) string {
	for _, given := range element.Attr {
		if given.Name.Local == name {
			return given.Value
		}
	}
	return ""
}
