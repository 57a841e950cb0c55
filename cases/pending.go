package cases

import (
	"errors"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// refusePending is off in this package's tests.
var refusePending = true

// pending refuses what can be read, but not yet solved.
func pending(c *grid.Case) error {
	if !refusePending {
		return nil
	}
	t := c.Transmission
	series := t.HasSeries() || c.ImbalancePrice > 0 && c.Scenarios == nil || slices.ContainsFunc(t.Units, func(u grid.Unit) bool { return u.Prices != nil })
	topology := false
	for j, d := range c.DSOs {
		f := d.Feeder
		series = series || f.HasSeries() || f.Flexible != nil || d.Copies != 0 ||
			slices.ContainsFunc(f.Batteries, func(b grid.Battery) bool { return b.StartMWh != nil || b.EndMWh != nil })
		topology = topology || f.Linear || !f.Radial() || slices.ContainsFunc(c.DSOs[:j], func(o grid.DSO) bool { return o.Bus == d.Bus })
	}
	if series {
		return errors.New("series, prices, copies, flexible loads, a battery's start and end, and an imbalance without scenarios cannot be solved yet")
	}
	if topology {
		return errors.New("loops, several roots, shared buses and the linear model cannot be solved yet")
	}
	return nil
}
