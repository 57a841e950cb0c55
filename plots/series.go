package plots

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	lineWidth    = vg.Length(1.1)
	spanWidth    = vg.Length(6)
	symbolRadius = vg.Length(2.3)
)

func (s Series) len() int { return min(len(s.X), len(s.Y)) }

func (s Series) hollow(i int) bool { return i < len(s.Hollow) && s.Hollow[i] }

func (s Series) radius(i int) vg.Length {
	if i < len(s.Sizes) && s.Sizes[i] > 0 && s.Sizes[i] < largest {
		return symbolRadius * vg.Length(s.Sizes[i])
	}
	return symbolRadius
}

func (s Series) color() color.Color {
	if s.Color == nil {
		return color.Black
	}
	return s.Color
}

func (s Series) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: s.color(), Width: lineWidth}
	if s.Bold {
		style.Width *= 2
	}
	for _, d := range s.Dashes {
		if d > 0.1 && d < largest {
			style.Dashes = append(style.Dashes, vg.Length(d)*style.Width/lineWidth)
		}
	}
	return style
}

// thinned narrows a line that zigzags so much that it would paint over the others.
func thinned(style draw.LineStyle, line []vg.Point, panelWidth vg.Length) draw.LineStyle {
	length := 0.0
	for i := 1; i < len(line); i++ {
		d := line[i].Sub(line[i-1])
		length += math.Hypot(float64(d.X), float64(d.Y))
	}
	if length > 15*float64(panelWidth) {
		style.Width /= 4
	}
	return style
}

// symbols are a circle, a square, a triangle, a diamond, three more triangles
// and four stars, scaled to look equally heavy.
var symbols = []struct {
	corners     int
	turn, scale float64
	dent        float64 // draws every other corner in, which makes a star
}{
	{20, 0, 1, 0}, {4, 0.125, 1.25, 0}, {3, 0.25, 1.35, 0}, {4, 0, 1.3, 0}, {3, 0.75, 1.35, 0}, {3, 0, 1.35, 0}, {3, 0.5, 1.35, 0},
	{10, 0.25, 1.6, 0.55}, {8, 0.125, 1.7, 0.6}, {8, 0, 1.7, 0.6}, {6, 0.25, 1.7, 0.65},
}

func (s Series) drawSymbol(c draw.Canvas, at vg.Point, radius vg.Length, hollow bool) {
	shape := symbols[uint(s.Symbol)%uint(len(symbols))]
	var outline vg.Path
	for i := range shape.corners {
		sin, cos := math.Sincos(2 * math.Pi * (shape.turn + float64(i)/float64(shape.corners)))
		corner := at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(radius * vg.Length(shape.scale*(1-shape.dent*float64(i%2)))))
		if i == 0 {
			outline.Move(corner)
		} else {
			outline.Line(corner)
		}
	}
	outline.Close()
	if !hollow {
		c.SetColor(s.color())
		c.Fill(outline)
		return
	}
	c.SetColor(color.White)
	c.Fill(outline)
	c.SetLineStyle(draw.LineStyle{Color: s.color(), Width: 0.7})
	c.Stroke(outline)
}

// drawSpan draws a bar, which stays visible even if it has no length.
func (s Series) drawSpan(c draw.Canvas, from, to vg.Point, width vg.Length, vertical bool) {
	grow := vg.Point{X: 0.3, Y: width / 2}
	if vertical {
		grow = vg.Point{X: width / 2, Y: 0.3}
	}
	c.SetColor(s.color())
	c.Fill(vg.Rectangle{
		Min: vg.Point{X: min(from.X, to.X), Y: min(from.Y, to.Y)}.Sub(grow),
		Max: vg.Point{X: max(from.X, to.X), Y: max(from.Y, to.Y)}.Add(grow),
	}.Path())
}

// drawTile draws a box with the i-th text, in white if the box is dark.
func (s Series) drawTile(c draw.Canvas, at, size vg.Point, i int) {
	half := size.Scale(0.5).Sub(vg.Point{X: 0.6, Y: 0.6})
	c.SetColor(s.color())
	c.Fill(vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)}.Path())
	if i < len(s.Texts) {
		style := tickStyle
		if color.GrayModel.Convert(s.color()).(color.Gray).Y < 128 {
			style.Color = color.White
		}
		text := elide(s.Texts[i], style, 2*half.X)
		drawLines(c, []string{text}, style, at.Add(vg.Point{X: -style.Width(text) / 2, Y: 0.57 * style.Font.Size}))
	}
}

// drawLabel writes a text above and to the right of a point, on white. Where the panel
// ends there, it goes to the left.
func drawLabel(c draw.Canvas, at vg.Point, text string) {
	corner := at.Add(vg.Point{X: 1.6 * symbolRadius, Y: symbolRadius + tickStyle.Font.Size})
	if corner.X+tickStyle.Width(text) > c.Max.X {
		corner.X = 2*at.X - corner.X - tickStyle.Width(text)
	}
	c.SetColor(color.White)
	c.Fill(vg.Rectangle{Min: corner.Sub(vg.Point{X: 0.4, Y: tickStyle.Font.Size + 0.4}), Max: corner.Add(vg.Point{X: tickStyle.Width(text) + 0.4, Y: -1})}.Path())
	drawLines(c, []string{text}, tickStyle, corner)
}

// markLine draws small symbols on a line, evenly spaced across the panel.
func (s Series) markLine(c draw.Canvas, line []vg.Point) {
	pitch := c.Size().X / 4
	next := c.Min.X + vg.Length(s.phase)*pitch
	for i := 1; i < len(line); i++ {
		for a, b := line[i-1], line[i]; next < b.X; next += pitch {
			if next >= a.X {
				s.drawSymbol(c, a.Add(b.Sub(a).Scale((next-a.X)/(b.X-a.X))), 0.85*symbolRadius, s.hollow(s.len()-1))
			}
		}
	}
}

type seriesPlotter struct {
	Series
	x, y Axis
}

func (s seriesPlotter) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	point := func(i int) (vg.Point, bool) {
		if i < 0 || i >= s.len() || !s.x.shows(s.X[i]) || !s.y.shows(s.Y[i]) {
			return vg.Point{}, false
		}
		return vg.Point{X: toX(s.X[i]), Y: toY(s.Y[i])}, true
	}
	if s.Mark == Tiles {
		size := vg.Point{X: c.Size().X / vg.Length(p.X.Max-p.X.Min), Y: c.Size().Y / vg.Length(p.Y.Max-p.Y.Min)}
		for i := range s.len() {
			if at, ok := point(i); ok && s.x.names(s.X[i]) && s.y.names(s.Y[i]) {
				s.drawTile(c, at, size, i)
			}
		}
		return
	}
	if s.Mark == Labels {
		for i, text := range s.Texts {
			if at, ok := point(i); ok {
				drawLabel(c, at, printable(text))
			}
		}
		return
	}
	if s.Mark == Band {
		var edge []vg.Point
		for i := 0; i < s.len(); i += 2 {
			low, ok := point(i)
			if high, both := point(i + 1); ok && both {
				edge = slices.Insert(edge, len(edge)/2, low, high)
			}
		}
		c.FillPolygon(s.color(), edge)
		return
	}
	if s.Mark == Spans {
		vertical, width := len(s.y.Names) == 0, spanWidth
		if !vertical {
			width = min(width, 0.8*c.Size().Y/vg.Length(len(s.y.Names)))
		}
		for i := 0; i < s.len(); i += 2 {
			from, ok := point(i)
			if to, both := point(i + 1); ok && both {
				s.drawSpan(c, from, to, width, vertical)
			}
		}
		return
	}

	if s.Mark != Points {
		var line []vg.Point
		for i := range s.len() + 1 {
			at, ok := point(i)
			if !ok {
				if len(line) > 1 {
					c.StrokeLines(thinned(s.lineStyle(), line, c.Size().X), simplify(line))
					if s.marked && s.Mark != LinePoints {
						s.markLine(c, line)
					}
				}
				line = nil
				continue
			}
			if s.Mark == Steps && len(line) > 0 {
				line = append(line, vg.Point{X: at.X, Y: line[len(line)-1].Y})
			}
			line = append(line, at)
		}
	}
	for i := range s.len() {
		at, ok := point(i)
		_, before := point(i - 1)
		_, after := point(i + 1)
		// A point that no line reaches would otherwise vanish.
		if ok && (s.Mark == Points || s.Mark == LinePoints || !after && (!before || s.Mark == Line && i == s.len()-1)) {
			s.drawSymbol(c, at, s.radius(i), s.hollow(i))
		}
	}
}

// simplify drops points that all but coincide with the one before. They cost
// time and bytes, and the rasteriser's line joins go wrong at them.
func simplify(line []vg.Point) []vg.Point {
	out := line[:1]
	for _, p := range line[1:] {
		if d := p.Sub(out[len(out)-1]); d.Dot(d) > 0.1 {
			out = append(out, p)
		}
	}
	return out
}

// backdrop draws the grid lines, or says that a panel has no data.
type backdrop struct{ empty, tiled bool }

func (b backdrop) Plot(c draw.Canvas, p *plot.Plot) {
	if b.empty {
		const message = "no data"
		drawLines(c, []string{message}, noteStyle, c.Center().Add(vg.Point{X: -noteStyle.Width(message) / 2, Y: 4}))
		return
	}
	if b.tiled {
		return
	}
	style := draw.LineStyle{Color: color.Gray{Y: 228}, Width: 0.4}
	toX, toY := p.Transforms(&c)
	for _, t := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
		if !t.IsMinor() {
			c.StrokeLine2(style, toX(t.Value), c.Min.Y, toX(t.Value), c.Max.Y)
		}
	}
	for _, t := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		if !t.IsMinor() {
			c.StrokeLine2(style, c.Min.X, toY(t.Value), c.Max.X, toY(t.Value))
		}
	}
}
