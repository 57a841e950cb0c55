package chart

import (
	"fmt"
	"strings"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/plots"
)

// caption returns what a paper prints under a page of a picture, for LaTeX.
func (p Picture) caption(page plots.Figure, name string) string {
	title := p.Caption
	if title == "" && len(page.Panels) > 0 {
		last := page.Panels[len(page.Panels)-1]
		title = strings.TrimPrefix(last.Y.Label+" against "+strings.ToLower(last.X.Label), " against ")
	}
	if page.Title != "" {
		title += ". " + page.Title
	}
	return fmt.Sprintf("\\caption{%s}\\label{fig:%s}\n", cell.LaTeX(strings.Join(strings.Fields(title+". "+page.Note), " ")), name)
}
