package plots

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	sampleWidth = vg.Length(26)
	legendPitch = vg.Length(11)
)

// A legend lies below the panels, where it cannot cover data.
type legend struct {
	entries []Series
	widths  []vg.Length // of the columns
}

func newLegend(panels []Panel, width vg.Length) legend {
	var l legend
	seen := map[string]bool{"": true}
	for _, p := range panels {
		for _, s := range p.Series {
			if !seen[s.Name] {
				seen[s.Name] = true
				s.Name = elide(s.Name, labelStyle, width-sampleWidth-4-gutter)
				l.entries = append(l.entries, s)
			}
		}
	}
	// Take the fewest rows that fit, filled column by column.
	for rows := 1; rows <= len(l.entries); rows++ {
		l.widths = nil
		for column := range slices.Chunk(l.entries, rows) {
			var w vg.Length
			for _, s := range column {
				w = max(w, sampleWidth+4+labelStyle.Width(s.Name)+gutter)
			}
			l.widths = append(l.widths, w)
		}
		if sum(l.widths) <= width {
			break
		}
	}
	return l
}

func sum(lengths []vg.Length) (total vg.Length) {
	for _, l := range lengths {
		total += l
	}
	return total
}

func (l legend) rows() int { return (len(l.entries) + len(l.widths) - 1) / len(l.widths) }

func (l legend) height() vg.Length {
	if len(l.entries) == 0 {
		return 0
	}
	return vg.Length(l.rows())*legendPitch + 4
}

func (l legend) draw(c draw.Canvas, top vg.Length) {
	left := c.Center().X - (sum(l.widths)-gutter)/2
	for i, s := range l.entries {
		corner := vg.Point{X: left + sum(l.widths[:i/l.rows()]), Y: top - vg.Length(i%l.rows())*legendPitch}
		drawLines(c, []string{s.Name}, labelStyle, corner.Add(vg.Point{X: sampleWidth + 4}))

		from := corner.Sub(vg.Point{Y: 0.62 * labelStyle.Font.Size})
		middle, to := from.Add(vg.Point{X: sampleWidth / 2}), from.Add(vg.Point{X: sampleWidth})
		switch s.Mark {
		case Spans, Tiles, Band:
			s.drawSpan(c, middle, to, spanWidth, false)
		case Points:
			s.drawSymbol(c, to.Sub(vg.Point{X: 4}), symbolRadius, len(s.Hollow) > 0 && !slices.Contains(s.Hollow, false))
		case Labels:
		case Steps:
			c.StrokeLines(s.lineStyle(), []vg.Point{from, to})
			if s.marked {
				s.drawSymbol(c, middle, symbolRadius, false)
			}
		default:
			end := to.Sub(vg.Point{X: symbolRadius})
			c.StrokeLines(s.lineStyle(), []vg.Point{from, end})
			if !s.Guide {
				s.drawSymbol(c, end, symbolRadius, false)
			}
		}
	}
}
