package table

import (
	"slices"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
)

// Highest sets the greatest figure of each of these columns in bold.
func Highest(rows []Row, heads ...string) { boldColumns(rows, heads, 1) }

// Lowest sets the least figure of each of these columns in bold.
func Lowest(rows []Row, heads ...string) { boldColumns(rows, heads, -1) }

func boldColumns(rows []Row, heads []string, sign float64) {
	for _, head := range heads {
		var cells []*cell.Cell
		for _, r := range rows {
			if j := slices.IndexFunc(r, func(f Field) bool { return f.Head == head }); j >= 0 {
				cells = append(cells, &r[j].Cell)
			}
		}
		Best(cells, sign)
	}
}

// Best sets those of some cells in bold that readers see as the greatest, or with a
// negative sign as the least. If that would be all of them, it sets none.
func Best(cells []*cell.Cell, sign float64) {
	cells = seq.Filter(cells, func(c *cell.Cell) bool { return cell.Exists(c.Figure()) })
	top := sign * seq.SpreadBy(cells, func(c *cell.Cell) float64 { return sign * c.Figure() }).Max
	if best := seq.Filter(cells, func(c *cell.Cell) bool { return c.Format(c.Figure()) == c.Format(top) }); len(best) < len(cells) {
		for _, c := range best {
			c.Bold = true
		}
	}
}
