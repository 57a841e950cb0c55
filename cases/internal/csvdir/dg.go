package csvdir

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

var commitmentColumns = []string{"min_output", "no_load_cost", "startup_cost", "min_up_h", "min_down_h"}

// commitment returns the on/off rules of a DG unit, or nil if all their cells
// are blank.
func commitment(r sheet.Row) *grid.Commitment {
	if !slices.ContainsFunc(commitmentColumns, func(column string) bool { return r.Text(column) != "" }) {
		return nil
	}
	c := &grid.Commitment{
		NoLoadCost: r.FloatOr("no_load_cost", 0), StartupCost: r.FloatOr("startup_cost", 0),
		MinUpH: cmp.Or(r.IntOr("min_up_h", 1), 1), MinDownH: cmp.Or(r.IntOr("min_down_h", 1), 1),
	}
	if r.Text("min_output") != "" {
		c.MinOutput = r.Share("min_output", 1)
	}
	return c
}

// dgTable has the columns for commitment and quadratic costs only if a unit needs
// them, so that scripts which add rows to a plain table go on working.
func dgTable(f *grid.Feeder) *table {
	committed := f.Committed()
	quadratic := slices.ContainsFunc(f.DG, func(g grid.DG) bool { return g.QuadraticCost != 0 })
	header := "id,bus,p_min_mw,p_max_mw,q_min_mvar,q_max_mvar,"
	if committed {
		header += strings.Join(commitmentColumns, ",") + ","
	}
	if quadratic {
		header += "quadratic_cost,"
	}
	t := newTable(header + "price")
	for _, g := range f.DG {
		cells := []any{g.ID, f.Buses[g.Bus].ID, g.PMinMW, g.PMaxMW, g.QMinMvar, g.QMaxMvar}
		if c := g.Commitment; c != nil {
			cells = append(cells, c.MinOutput, c.NoLoadCost, c.StartupCost, c.MinUpH, c.MinDownH)
		} else if committed {
			cells = append(cells, make([]any, len(commitmentColumns))...)
		}
		if quadratic {
			cells = append(cells, g.QuadraticCost)
		}
		t.add(append(cells, g.Price)...)
	}
	return t
}
