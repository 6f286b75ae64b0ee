// Package tiles is where the console's chart gets its pictures: from a tile server, from a folder, or from nowhere.
package tiles

import (
	"fmt"
	"net/url"
	"os"
	"regexp"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// Source is the chart key of the configuration.
type Source struct {
	// Tiles is a URL template, or a folder.
	Tiles string `yaml:"tiles"`
	// Overlay is a URL template of transparent tiles, such as sea marks, which are drawn over Tiles.
	Overlay     string `yaml:"overlay"`
	Attribution string `yaml:"attribution"`
}

var (
	// plainHost is what a content security policy can name. Anything else could change the policy's meaning.
	plainHost   = regexp.MustCompile(`^[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*(:[0-9]+)?$`)
	placeholder = regexp.MustCompile(`\{[^{}]*\}`)
)

func (s Source) isURL() bool    { return strings.Contains(s.Tiles, "://") }
func (s Source) isFolder() bool { return s.Tiles != "" && !s.isURL() }

// Check tells c what is wrong, and makes a folder's path absolute.
func (s *Source) Check(c *settings.Checker) {
	s.Tiles = strings.TrimSpace(s.Tiles)
	switch {
	case s.isURL():
		if problem := templateProblem(s.Tiles); problem != "" {
			c.Wrong(&s.Tiles, "tiles %s", problem)
		}
	case strings.Contains(s.Tiles, "{z}"):
		c.Wrong(&s.Tiles, "tiles must start with https:// or http://, or be only the name of a folder, with no {z}")
	case s.Tiles == "" && s.Attribution != "":
		c.Wrong(&s.Attribution, "attribution needs tiles: a URL template or a folder")
	default:
		c.Paths(&s.Tiles)
	}
	s.Overlay = strings.TrimSpace(s.Overlay)
	switch problem := templateProblem(s.Overlay); {
	case s.Overlay == "":
	case s.Tiles == "":
		c.Wrong(&s.Overlay, "overlay needs tiles to lie over")
	case problem != "":
		c.Wrong(&s.Overlay, "overlay %s", problem)
	}
}

// templateProblem never quotes the template, which may hold a key.
func templateProblem(template string) string {
	for _, name := range placeholder.FindAllString(template, -1) {
		if name != "{z}" && name != "{x}" && name != "{y}" && name != "{-y}" {
			return fmt.Sprintf("can hold only {z}, {x}, {y} and {-y}: write a value in place of %s", name)
		}
	}
	address, err := url.Parse(template)
	hasRow := strings.Contains(template, "{y}") || strings.Contains(template, "{-y}")
	switch {
	case err != nil || (address.Scheme != "http" && address.Scheme != "https"):
		return "must look like https://tiles.example/{z}/{x}/{y}.png"
	case address.User != nil:
		return "cannot hold a user name or password, which browsers refuse to send for a picture"
	case !plainHost.MatchString(address.Host):
		return "needs one host: a name of letters, digits, hyphens and dots, or an IPv4 address"
	case !strings.Contains(template, "{z}") || !strings.Contains(template, "{x}") || !hasRow:
		return "needs {z}, {x} and {y}, as in https://tiles.example/{z}/{x}/{y}.png"
	}
	return ""
}

// Notices tells of a folder that is not there. That is no error, since a station must start without its chart.
func (s Source) Notices() []string {
	if !s.isFolder() {
		return nil
	}
	if info, err := os.Stat(s.Tiles); err == nil && info.IsDir() {
		return nil
	}
	return []string{fmt.Sprintf("the chart has no tiles, since %s is not a folder that can be read", s.Tiles)}
}

// Origins gives the scheme and host of each other server that the browser must ask, with spaces between.
func (s Source) Origins() string {
	var origins []string
	for _, template := range []string{s.Tiles, s.Overlay} {
		if strings.Contains(template, "://") {
			address, _ := url.Parse(template) // it parsed when it was checked
			origins = append(origins, address.Scheme+"://"+address.Host)
		}
	}
	return strings.Join(origins, " ")
}

// Template gives the tiles' address as the console should ask for them. It is empty if there are none.
func (s Source) Template() string {
	if s.isFolder() {
		return "tiles/{z}/{x}/{y}"
	}
	return s.Tiles
}
