package dso

import (
	"context"
	"errors"
	"fmt"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// NewSystem sizes the feeders of c.
func NewSystem(ctx context.Context, c *grid.Case) (*model.System, error) {
	copies, passive := make([]float64, len(c.DSOs)), map[*grid.Feeder]float64{}
	for j, d := range c.DSOs {
		copies[j] = 1
		if d.ReplacedMW == 0 {
			continue
		}
		if _, ok := passive[d.Feeder]; !ok {
			mw, err := PassiveImport(ctx, d.Feeder)
			if err != nil {
				return nil, err
			}
			if mw <= 1e-9 {
				return nil, fmt.Errorf("feeder %s cannot stand in for a load: its passive import is %.4g MW; set attachment to add", d.Feeder.Name, mw)
			}
			passive[d.Feeder] = mw
		}
		copies[j] = d.ReplacedMW / passive[d.Feeder]
	}
	return model.Sized(c, copies), nil
}

// PassiveImport returns the least that one feeder can import at full load, in
// MW, with DG at its passive output and without PV or batteries. For a circuit it
// is the import of its base state.
func PassiveImport(ctx context.Context, f *grid.Feeder) (float64, error) {
	if f.Circuit != nil {
		return f.Circuit.ImportMW, nil
	}
	s, err := LeastImport(ctx, f.Alone(), feeder.Conditions{Steps: []feeder.Step{feeder.NominalStep()}, Passive: true})
	return s.ImportMW, err
}

// LeastImport returns the state in which one feeder imports least, in the first hour of
// the conditions.
func LeastImport(ctx context.Context, f *grid.Feeder, cond feeder.Conditions) (grid.FeederState, error) {
	return new(series).LeastImport(ctx, f, cond)
}

// series solves hour after hour, each from the one before where their programs are alike.
// The zero value is ready for use.
type series struct {
	p     solver.Program
	model solver.Model
}

// LeastImport is the function of that name.
func (s *series) LeastImport(ctx context.Context, f *grid.Feeder, cond feeder.Conditions) (grid.FeederState, error) {
	var p solver.Program
	size := s.p.Extent()
	p.Grow(size.Vars, size.Rows, size.Cones)
	fd := feeder.Add(&p, f, cond)
	p.Cost[fd.Hours[0].Imported] = 1
	if !p.Alike(&s.p) {
		s.model = conic.New(&s.p)
	}
	s.p = p
	sol, err := s.model.Solve(ctx, solver.Options{})
	if err := solver.Check("feeder "+f.Name, sol, err); errors.Is(err, solver.ErrInfeasible) {
		return grid.FeederState{}, explain(ctx, f, cond)
	} else if err != nil {
		return grid.FeederState{}, err
	}
	return fd.State(sol.X)[0], nil
}
