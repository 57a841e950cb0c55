// Package chart gives methods their styles, and arranges the panels of package
// plots into pages and files.
package chart

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/plots"
)

// Column asks for each figure a second time, at the width of a paper's column.
const Column = "column"

// Formats lists what can be asked of a picture: the file formats, and Column.
var Formats = []string{"png", "svg", "pdf", Column}

// A drawing is a figure or a table of package plots.
type drawing interface {
	Write(w io.Writer, format string) error
}

// A Picture is saved as name.png, and its further pages as name-2.png and so on.
type Picture struct {
	Name    string
	Caption string // empty if the web page has something better to show
	Pages   []drawing
	PNG     []byte // the first page, once saved
}

// The limits on the size of a picture.
const (
	PanelsPerPage = 12
	mostPages     = 3
)

// Save writes p as PNG, and in the other formats. All but the wide PNG are meant for a
// paper, so their titles and notes go to a caption file and not into the image.
func (p *Picture) Save(dir string, formats []string) (err error) {
	stem := filepath.Join(dir, p.Name)
	p.PNG, err = savePages(stem, "png", p.Pages)
	if err != nil || !slices.ContainsFunc(formats, func(f string) bool { return f != "png" }) {
		return err
	}
	bare := slices.Clone(p.Pages)
	var narrow []drawing
	for i, page := range p.Pages {
		if f, ok := page.(plots.Figure); ok {
			err = errors.Join(err, atomicfile.WriteBytes(pageName(stem, i)+".caption.tex", []byte(p.caption(f, pageName(p.Name, i)))))
			f.Title, f.Note = "", ""
			bare[i], narrow = f, append(narrow, seq.Map(f.ForColumn(), func(f plots.Figure) drawing { return f })...)
		}
	}
	for _, format := range seq.Filter(Formats, func(f string) bool { return f == "png" || f != Column && slices.Contains(formats, f) }) {
		if err == nil && format != "png" {
			_, err = savePages(stem, format, bare)
		}
		if err == nil && slices.Contains(formats, Column) {
			_, err = savePages(stem+"-"+Column, format, narrow)
		}
	}
	return err
}

func pageName(stem string, i int) string { return stem + seq.If(i == 0, "", fmt.Sprint("-", i+1)) }

// savePages returns the contents of the first file.
func savePages(stem, format string, pages []drawing) (first []byte, err error) {
	for i, page := range pages {
		path := pageName(stem, i) + "." + format
		var b bytes.Buffer
		if err := page.Write(&b, format); err != nil {
			return nil, fmt.Errorf("drawing %s: %w", path, err)
		}
		if err := atomicfile.WriteBytes(path, b.Bytes()); err != nil {
			return nil, err
		}
		first = seq.If(i == 0, b.Bytes(), first)
	}
	return first, nil
}

// OnePage returns the picture of one drawing.
func OnePage(name, caption string, d drawing) Picture {
	return Picture{Name: name, Caption: caption, Pages: []drawing{d}}
}

// Paged draws the panels of each item, on as many pages as it takes. Of too
// many items it draws an even sample, and says so.
func Paged[T any](name, caption, note string, items []T, perPage int, panels func(T) []plots.Panel) Picture {
	if shown := seq.Sample(items, mostPages*perPage); len(shown) < len(items) {
		note += fmt.Sprintf(" Shown are %d of %d, evenly spaced over the sweep; the CSV files have them all.", len(shown), len(items))
		items = shown
	}
	if len(items) == 0 {
		return OnePage(name, caption, plots.Figure{Panels: make([]plots.Panel, 1), Note: note})
	}
	p := Picture{Name: name, Caption: caption}
	pages := slices.Collect(slices.Chunk(items, perPage))
	for i, page := range pages {
		f := plots.Figure{Panels: slices.Concat(seq.Map(page, panels)...), Note: strings.TrimSpace(note)}
		f.Columns = len(f.Panels) / len(page)
		if f.Columns == 1 {
			f.Columns = seq.If(len(page) == 4, 2, 3)
		}
		if len(pages) > 1 {
			f.Note += fmt.Sprintf(" Part %d of %d of the sweep.", i+1, len(pages))
		}
		ShareY(f.Panels)
		p.Pages = append(p.Pages, f)
	}
	return p
}

// ShareY gives the same range to the logarithmic axes of one quantity, so that
// panels can be compared at a glance.
func ShareY(panels []plots.Panel) {
	values := map[string][]float64{}
	for _, p := range panels {
		for _, series := range p.Series {
			values[p.Y.Label] = append(values[p.Y.Label], seq.Filter(series.Y, func(v float64) bool { return v > 0 })...)
		}
	}
	for i := range panels {
		if y := &panels[i].Y; y.Log {
			v := seq.SpreadOf(values[y.Label])
			y.Include = append(y.Include, v.Min, v.Max)
		}
	}
}

// Add appends a point to a series.
func Add(s *plots.Series, x, y float64, hollow bool) {
	s.X, s.Y, s.Hollow = append(s.X, x), append(s.Y, y), append(s.Hollow, hollow)
}

// Span appends the two ends of a bar.
func Span(s *plots.Series, x0, y0, x1, y1 float64) {
	Add(s, x0, y0, false)
	Add(s, x1, y1, false)
}

// Bars returns a panel with a named row for each item, and in it a bar over the item's range.
func Bars[T any](x plots.Axis, items []T, name func(T) string, ends func(T) (from, to float64)) plots.Panel {
	bars := plots.Series{Mark: plots.Spans, Color: Slate}
	for y, item := range items {
		from, to := ends(item)
		Span(&bars, from, float64(y), to, float64(y))
	}
	return plots.Panel{X: x, Y: plots.Axis{Names: seq.Map(items, name)}, Series: []plots.Series{bars}}
}

// Cover returns an axis that spans the items' values, so that the panels of some of them compare.
func Cover[T any](axis plots.Axis, items []T, value func(T) float64) plots.Axis {
	all := seq.SpreadBy(items, value)
	axis.Include = append(axis.Include, all.Min, all.Max)
	return axis
}

// SweepAxis is an axis labelled at the values of a sweep, logarithmic if they
// are far apart.
func SweepAxis(label string, values []float64) plots.Axis {
	v := seq.SpreadOf(values)
	return plots.Axis{Label: label, Ticks: values, Log: v.Min > 0 && v.Max >= 8*v.Min}
}

// Stacked returns p with each panel on a row of its own.
func (p Picture) Stacked() Picture { return p.edited(func(f *plots.Figure) { f.Columns = 1 }) }

// Titled returns p with a title above each page.
func (p Picture) Titled(title string) Picture {
	return p.edited(func(f *plots.Figure) { f.Title = title })
}

func (p Picture) edited(edit func(*plots.Figure)) Picture {
	p.Pages = seq.Map(p.Pages, func(page drawing) drawing {
		if f, ok := page.(plots.Figure); ok {
			edit(&f)
			return f
		}
		return page
	})
	return p
}
