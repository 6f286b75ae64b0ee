package testkit

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// link is where a Markdown link to a file of the checkout leads.
type link struct {
	path, anchor string
}

func linksIn(path, text string) (links []link) {
	for _, match := range regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`).FindAllStringSubmatch(text, -1) {
		target := path
		if match[1] != "" {
			target = filepath.Join(filepath.Dir(path), match[1])
		}
		links = append(links, link{path: target, anchor: match[2]})
	}
	return links
}

// anchorsIn gives the anchors that GitHub makes of a page's headings.
func anchorsIn(text string) (anchors []string) {
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(text, -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(heading[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}

func allPages(t *testing.T) map[string]string {
	pages := ManualPages(t, "docs")
	for _, name := range []string{"README.md", "CONTRIBUTING.md"} {
		pages[Root(name)] = string(Must(os.ReadFile(Root(name))))
	}
	return pages
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	pages := allPages(t)
	for path, text := range pages {
		for _, to := range linksIn(path, text) {
			if _, err := os.Stat(to.path); err != nil {
				t.Errorf("%s links to %s, which does not exist", path, to.path)
			} else if to.anchor != "" && !slices.Contains(anchorsIn(pages[to.path]), to.anchor) {
				t.Errorf("%s links to #%s, which is no heading of %s", path, to.anchor, to.path)
			}
		}
	}
}

// A link to a folder leads to every page in it, so a new type's page needs no entry in a list.
func TestTheReadmeLeadsToEveryPage(t *testing.T) {
	unreached := allPages(t)
	var visit func(path string)
	visit = func(path string) {
		text := unreached[path]
		delete(unreached, path)
		for _, to := range linksIn(path, text) {
			for page := range unreached {
				if page == to.path || filepath.Dir(page) == to.path {
					visit(page)
				}
			}
		}
	}
	visit(Root("README.md"))
	for path := range unreached {
		t.Errorf("no link leads to %s", path)
	}
}
