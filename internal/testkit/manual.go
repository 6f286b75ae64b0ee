package testkit

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// ManualPages gives the text of every page under a folder of the checkout, by its path.
func ManualPages(t testing.TB, folder ...string) map[string]string {
	t.Helper()
	pages := map[string]string{}
	Check(t, filepath.WalkDir(Root(folder...), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".md" {
			return err
		}
		text, err := os.ReadFile(path)
		pages[path] = string(text)
		return err
	}))
	return pages
}

// ReferenceRows gives the cells of each row of the reference's tables whose first column has this heading.
func ReferenceRows(t testing.TB, heading string) (rows [][]string) {
	t.Helper()
	for _, page := range ManualPages(t, "docs", "reference") {
		inTable := false
		for line := range strings.Lines(page) {
			switch {
			case strings.HasPrefix(line, "| "+heading+" |"):
				inTable = true
			case !strings.HasPrefix(line, "|"):
				inTable = false
			case inTable && !strings.HasPrefix(line, "|--"):
				rows = append(rows, strings.Split(line, "|")[1:])
			}
		}
	}
	return rows
}
