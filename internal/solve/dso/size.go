package dso

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
)

// NewSystem sizes the feeders of c, and finds the ranges of their angles.
func NewSystem(ctx context.Context, c *grid.Case) (*model.System, error) {
	copies, passive := make([]float64, len(c.DSOs)), map[*grid.Feeder]float64{}
	for j, d := range c.DSOs {
		copies[j] = cmp.Or(d.Copies, 1)
		if !d.Sized() {
			continue
		}
		if _, ok := passive[d.Feeder]; !ok {
			mw, err := PassiveImport(ctx, d.Feeder)
			if err != nil {
				return nil, err
			}
			if mw <= 1e-9 {
				return nil, fmt.Errorf("feeder %s cannot stand in for a load: its passive import is %.4g MW; set copies, or attachment to add", d.Feeder.Name, mw)
			}
			passive[d.Feeder] = mw
		}
		copies[j] = d.ReplacedMW / passive[d.Feeder]
	}
	sys := model.Sized(c, copies)
	return sys, narrowAngles(ctx, sys)
}

// PassiveImport returns the least that one feeder can import at full load, in MW, with DG at its
// passive output and no other equipment. For a circuit it is the import of its base state.
//
// That state need be none of the case's, so limits give way where they must. If the feeder has no
// power flow there at all, its losses are left out.
func PassiveImport(ctx context.Context, f *grid.Feeder) (float64, error) {
	if f.Circuit != nil {
		return f.Circuit.ImportMW, nil
	}
	f = f.Alone()
	f.Linear = false // so that the copies, and with them the true load, are the same under both models
	cond := feeder.Conditions{Steps: []feeder.Step{feeder.NominalStep()}, Passive: true}
	s, err := LeastImport(ctx, f, cond)
	if !errors.Is(err, solver.ErrInfeasible) {
		return s.ImportMW, err
	}
	if fd, x, err := leastBreach(ctx, f, cond); err == nil {
		return fd.State(x)[0].ImportMW, nil
	}
	mw := 0.0
	for _, b := range f.Buses {
		mw += b.LoadMW + b.ShuntMW
	}
	for _, e := range f.Equipment() {
		mw -= e.Range(grid.Nominal).PassiveMW
	}
	return mw, ctx.Err()
}
