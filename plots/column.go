package plots

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"
)

const (
	columnWidth  = 3.5 * vg.Inch // one column of an IEEE journal
	columnHeight = 8.5 * vg.Inch // leaves room for a caption
	columnTiles  = 5             // side by side

	columnMapScale = 0.65 // of a map's symbols, which would otherwise cover one another
)

// ForColumn returns f redrawn for one column of a two-column paper: 3.5 inches
// wide, with type of the same size. Its panels are stacked, over as many
// figures as it takes to fit a page. Named lines carry their symbol all along,
// so that they can be told apart in grey.
func (f Figure) ForColumn() []Figure {
	out := []Figure{{Title: f.Title, Note: f.Note, column: true}}
	for _, whole := range f.Panels {
		for _, p := range whole.split() {
			p.Series = slices.Clone(p.Series)
			for i := range p.Series {
				if p.Map {
					p.Series[i].Sizes = slices.Clone(p.Series[i].Sizes)
					floats.Scale(columnMapScale, p.Series[i].Sizes)
				}
				p.Series[i].marked = p.Series[i].Name != "" && !p.Series[i].Guide
				p.Series[i].phase = (float64(i) + 0.5) / float64(len(p.Series))
			}
			last := &out[len(out)-1]
			longer := *last
			longer.Panels = append(slices.Clip(last.Panels), p)
			if len(last.Panels) > 0 && longer.layout().height > columnHeight {
				out = append(out, Figure{Title: f.Title, Panels: []Panel{p}, Note: f.Note, column: true})
			} else {
				*last = longer
			}
		}
	}
	return out
}

// split cuts a panel of tiles into as many as it takes to fit a column.
func (p Panel) split() (parts []Panel) {
	n := len(p.X.Names)
	if n <= columnTiles || !p.tiled() {
		return []Panel{p}
	}
	count := (n + columnTiles - 1) / columnTiles
	for k := range count {
		first, end := k*n/count, (k+1)*n/count
		part := p
		part.X.Names, part.Series = p.X.Names[first:end], slices.Clone(p.Series)
		for i, s := range p.Series {
			part.Series[i].X = make([]float64, len(s.X))
			for j, x := range s.X {
				part.Series[i].X[j] = x - float64(first) // tiles beyond the names are not drawn
			}
		}
		parts = append(parts, part)
	}
	return parts
}
