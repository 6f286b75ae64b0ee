package export

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"slices"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

//go:embed report.html
var reportTemplate string

// reportStyle goes into the page itself, so that a saved report is one file.
//
//go:embed report.css
var reportStyle string

// reportPolicy lets the page use its own style, and nothing else.
func reportPolicy() string {
	hash := sha256.Sum256([]byte(reportStyle))
	return "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
}

type reportPage struct {
	*Case
	Style    template.CSS
	Warning  string
	Sections []reportSection
}

type reportSection struct {
	Title string
	Items items
}

func writeReport(out io.Writer, c *Case) error {
	w := wording{Case: c, timeLayout: "2006-01-02 15:04:05 UTC", place: alert.Point.String}
	page, err := template.New("report").Funcs(template.FuncMap{"when": w.when}).Parse(reportTemplate)
	if err != nil {
		return err
	}
	position := w.position()
	if len(position) == 0 {
		position.add("", unknown)
	}
	position[0].Label = "Position"
	persons := w.persons()
	persons[0].Label = "Persons at risk"

	var deliveries items
	for _, delivery := range c.Delivery {
		deliveries.add(delivery.Sink, plaintext.Join(": ", delivery.State, delivery.Reason))
	}
	sections := []reportSection{
		{Title: "Situation", Items: slices.Concat(w.situation(), position, persons, w.answers(), w.source())},
		{Title: "Casualty", Items: slices.Concat(w.identity(), w.description())},
		{Title: "Hints and estimates", Items: w.hints()},
		{Title: "Traffic", Items: w.nearby()},
		{Title: "Who was told", Items: deliveries},
	}
	return page.Execute(out, reportPage{Case: c, Style: template.CSS(reportStyle), Warning: c.Caveat(), Sections: sections})
}
