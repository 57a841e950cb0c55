// Package plots draws figures and tables at the size of a journal's page, as
// PNG, SVG or PDF. The same figure always gives the same bytes.
//
// A figure is plain data, and any data can be drawn: NaN, infinities and, on a
// logarithmic axis, values that are not positive leave a break in their
// series. Text is never interpreted as markup.
package plots

import (
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Figure is a grid of panels, above one legend and a note. It is 7.16 inches
// wide, unless it comes from [Figure.ForColumn].
type Figure struct {
	Title   string // above all panels
	Panels  []Panel
	Columns int // panels per row; the default is 1
	Note    string

	column bool // see ForColumn
}

// Panel is one pair of axes. Later series are drawn over earlier ones.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series

	// Map hides the axes, and makes the panel taller. It suits a drawing of a network.
	Map bool
}

// Axis describes an axis. Its range is that of the data.
type Axis struct {
	Label string
	Log   bool

	// Include lists values that the range must cover, whatever the data.
	Include []float64

	// Ticks replaces the round numbers at which the axis is labelled.
	Ticks []float64

	// Names makes the axis one of categories, which are at 0, 1, 2 and so on,
	// from the left or from the top.
	Names []string

	nameRoom  vg.Length // for the names on a vertical axis; zero hides them
	nameLines int       // that such a name may take
}

// Series is a sequence of points (X[i], Y[i]). Series with the same non-empty
// Name share one entry in the legend.
type Series struct {
	Name string
	Mark Mark
	X, Y []float64

	Color  color.Color // the default is black
	Dashes []float64   // lengths in points, on and off in turn; the default is solid
	Symbol int         // picks one of eleven shapes for the points

	// Hollow, if set, says which points to draw as outlines.
	Hollow []bool

	// Sizes, if set, holds the size of each point's symbol, where 1 is the usual.
	Sizes []float64

	// Bold draws a line twice as wide.
	Bold bool

	// Texts holds what is written on each of the Tiles, or as each of the Labels.
	Texts []string

	// Guide marks a line that is there for reference, and never gets symbols along it.
	Guide bool

	marked bool    // has symbols along its line
	phase  float64 // from 0 to 1, staggers those of different series
}

// Mark is a way to draw a series.
type Mark int

// The ways to draw a series.
const (
	Line       Mark = iota // a line, with a symbol at its end
	LinePoints             // a line, with a symbol at each point
	Points                 // symbols alone
	Steps                  // a line that holds each Y until the next X
	Spans                  // a bar from the first point to the second, from the third to the fourth, and so on
	Tiles                  // a box with a text at each point, where both axes have Names
	Labels                 // a text beside each point
	Band                   // an area whose lower and upper edge are given by the points in turn
)

const (
	pageWidth = 7.16 * vg.Inch // two columns of an IEEE journal
	margin    = vg.Length(5)
	gutter    = vg.Length(10)
	labelRoom = vg.Length(13)  // for a title or the label of an axis
	rowHeight = vg.Length(9.5) // of a category on a vertical axis

	lowestPanel  = vg.Length(122)
	panelsHeight = 8 * vg.Inch // which leaves room on a page for a legend and a caption

	mostNameLines = 3
	tallestNames  = vg.Length(600)
)

// A layout holds the sizes of a figure and its parts.
type layout struct {
	width, height vg.Length
	panelWidth    vg.Length
	sharedNames   vg.Length // the room for the names that a row of panels shares
	rows          [][]Panel
	key           legend
	title, note   []string
}

func (f Figure) layout() layout {
	l := layout{width: pageWidth}
	if f.column {
		l.width = columnWidth
	}
	columns := max(1, min(f.Columns, len(f.Panels)))
	l.panelWidth = (l.width - 2*margin - gutter*vg.Length(columns-1)) / vg.Length(columns)
	l.rows = slices.Collect(slices.Chunk(f.Panels, columns))
	l.key, l.note = newLegend(f.Panels, l.width-2*margin), wrap(f.Note, noteStyle, l.width-2*margin)
	for _, row := range l.rows {
		l.sharedNames = max(l.sharedNames, min(sharedNamesRoom(row), 0.4*l.width))
	}
	l.title = wrap(f.Title, titleStyle, l.width-2*margin)
	l.height = 2*margin + l.titleHeight() + l.key.height() + linesHeight(l.note, noteStyle)
	for _, row := range l.rows {
		l.height += l.panelHeight(row) + gutter
	}
	return l
}

func (l layout) titleHeight() vg.Length {
	if len(l.title) == 0 {
		return 0
	}
	return linesHeight(l.title, titleStyle) + margin
}

// Write draws the figure in the format "png", "svg" or "pdf".
func (f Figure) Write(w io.Writer, format string) error {
	l := f.layout()
	width := l.panelWidth
	return render(w, format, l.width, l.height, func(c draw.Canvas) {
		top := l.height - margin
		for i, line := range l.title {
			corner := vg.Point{X: (l.width - titleStyle.Width(line)) / 2, Y: top - linesHeight(l.title[:i], titleStyle)}
			drawLines(c, []string{line}, titleStyle, corner)
		}
		top -= l.titleHeight()
		var frames []frame
		for _, row := range l.rows {
			bottom := top - l.panelHeight(row)
			// Categories that a whole row shares are named once, on its left.
			shared := sharedNamesRoom(row)
			if shared > 0 {
				shared = l.sharedNames
			}
			left := margin
			for j, p := range row {
				own := width - shared/vg.Length(len(row))
				switch {
				case shared == 0:
					p.Y.nameRoom = min(p.Y.widestName(), width/2)
				case j == 0:
					p.Y.nameRoom, p.Y.nameLines, own = shared, l.nameLines(row), own+shared
				default:
					p.Y.Label = ""
				}
				area := vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: left + own, Y: top}}
				frames = append(frames, newFrame(p, draw.Canvas{Canvas: c.Canvas, Rectangle: area}, titleRoom(row)))
				left += own + gutter
			}
			top = bottom - gutter
		}
		drawAligned(frames)
		l.key.draw(c, top)
		drawLines(c, l.note, noteStyle, vg.Point{X: margin, Y: top - l.key.height()})
	})
}

// sharedNamesRoom returns the width of the categories' names if all panels of
// a row have the same ones, and otherwise zero.
func sharedNamesRoom(row []Panel) vg.Length {
	if slices.ContainsFunc(row, func(p Panel) bool { return !slices.Equal(p.Y.Names, row[0].Y.Names) }) {
		return 0
	}
	return row[0].Y.widestName()
}

// nameLines returns how many lines the longest name of a row of panels gets.
func (l layout) nameLines(row []Panel) int {
	lines := 1
	if sharedNamesRoom(row) > l.sharedNames {
		for _, name := range row[0].Y.Names {
			lines = max(lines, len(fold(name, l.sharedNames, mostNameLines)))
		}
	}
	// Too many names of several lines would not all be shown.
	return max(1, min(lines, int(math.Floor(float64(tallestNames/rowHeight)))/max(1, len(row[0].Y.Names))))
}

// titleRoom returns the height that the titles of a row of panels need.
func titleRoom(row []Panel) vg.Length {
	if slices.ContainsFunc(row, func(p Panel) bool { return p.Title != "" }) {
		return labelRoom
	}
	return 0
}

// panelHeight returns the height of a row of panels, which grows with the
// number of categories that it has to name.
func (l layout) panelHeight(row []Panel) vg.Length {
	names := 0
	for _, p := range row {
		names = max(names, len(p.Y.Names))
	}
	if names > 0 {
		below := vg.Length(30)
		if len(row[0].X.Names) > 0 {
			below += rowHeight // names may take a second line
		}
		pitch := max(rowHeight*vg.Length(l.nameLines(row)), min(2*rowHeight, 120/vg.Length(names)))
		return titleRoom(row) + below + min(tallestNames, pitch*vg.Length(max(names, 2)))
	}
	if row[0].Map {
		return titleRoom(row) + min(300, 0.9*l.panelWidth)
	}
	height := min(175, max(lowestPanel, 0.72*l.panelWidth), 0.53*l.width)
	if l.width == pageWidth { // a column goes on to further figures instead
		height = min(height, max(lowestPanel, panelsHeight/vg.Length(len(l.rows))-titleRoom(row)-gutter))
	}
	return titleRoom(row) + height
}

// A frame is a panel at its place on the page. It draws the title and the
// labels itself, because package plot misplaces those of logarithmic axes.
type frame struct {
	Panel
	plot         *plot.Plot
	outer, inner draw.Canvas // with and without the title and the labels
}

func newFrame(p Panel, outer draw.Canvas, titleRoom vg.Length) frame {
	inner := draw.Crop(outer, 0, 0, labelRoom, -titleRoom)
	if p.Y.Label != "" {
		inner.Min.X += labelRoom
	}
	return frame{p, p.plot(inner.Size()), outer, inner}
}

// indent returns how far the data are from the frame's left edge.
func (f frame) indent() vg.Length { return f.plot.DataCanvas(f.inner).Min.X - f.outer.Min.X }

// draw draws the frame with its data at the given indent.
func (f frame) draw(indent vg.Length) {
	shift := indent - f.indent()
	inner := draw.Crop(f.inner, shift, 0, 0, 0)
	f.plot.Draw(inner)

	data := f.plot.DataCanvas(inner)
	centred := func(s string, style text.Style, top vg.Length) {
		s = elide(s, style, f.outer.Size().X)
		left := min(data.Center().X-style.Width(s)/2, f.outer.Max.X-style.Width(s))
		drawLines(f.outer, []string{s}, style, vg.Point{X: left, Y: top})
	}
	centred(f.Title, titleStyle, f.outer.Max.Y)
	centred(f.X.Label, labelStyle, f.inner.Min.Y-2.5)

	label := elide(f.Y.Label, labelStyle, f.outer.Size().Y)
	f.outer.Push()
	f.outer.Translate(vg.Point{X: f.outer.Min.X + shift, Y: min(data.Center().Y-labelStyle.Width(label)/2, f.outer.Max.Y-labelStyle.Width(label))})
	f.outer.Rotate(math.Pi / 2)
	drawLines(f.outer, []string{label}, labelStyle, vg.Point{})
	f.outer.Pop()
}

// drawAligned draws frames so that like axes in a column line up.
func drawAligned(frames []frame) {
	for _, f := range frames {
		var indent vg.Length
		for _, other := range frames {
			if other.outer.Min.X == f.outer.Min.X && other.outer.Max.X == f.outer.Max.X && (len(other.Y.Names) > 0) == (len(f.Y.Names) > 0) {
				indent = max(indent, other.indent())
			}
		}
		f.draw(indent)
	}
}

func (p Panel) tiled() bool {
	return slices.ContainsFunc(p.Series, func(s Series) bool { return s.Mark == Tiles })
}

// plot prepares p for drawing at the given size.
func (p Panel) plot(size vg.Point) *plot.Plot {
	out := plot.New()
	out.BackgroundColor = nil
	var xs, ys []float64
	for _, s := range p.Series {
		for i := range s.len() {
			if p.X.shows(s.X[i]) && p.Y.shows(s.Y[i]) {
				xs, ys = append(xs, s.X[i]), append(ys, s.Y[i])
			}
		}
	}
	p.Y.configure(&out.Y, ys, size, true)
	size.X -= p.Y.nameRoom
	p.X.configure(&out.X, xs, size, false)
	if p.Map {
		out.HideAxes()
	}
	out.Add(backdrop{empty: len(xs) == 0, tiled: p.tiled()})
	for _, s := range p.Series {
		out.Add(seriesPlotter{s, p.X, p.Y})
	}
	return out
}
