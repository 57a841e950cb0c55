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
	topology := false
	for j, d := range c.DSOs {
		f := d.Feeder
		topology = topology || f.Linear || !f.Radial() || slices.ContainsFunc(c.DSOs[:j], func(o grid.DSO) bool { return o.Bus == d.Bus })
	}
	if topology {
		return errors.New("loops, several roots, shared buses and the linear model cannot be solved yet")
	}
	return nil
}
