package feeder

import (
	"context"
	"errors"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// PassiveImport returns the least that one feeder can import at full load, in
// MW, with DG at its passive output and without PV or batteries. For a circuit it
// is the import of its base state.
func PassiveImport(ctx context.Context, f *grid.Feeder) (float64, error) {
	if f.Circuit != nil {
		return f.Circuit.ImportMW, nil
	}
	s, err := LeastImport(ctx, f.Alone(), Conditions{Steps: []Step{{Load: 1}}, Passive: true, Dark: true})
	return s.ImportMW, err
}

// LeastImport returns the state in which one feeder imports least, in the first hour of
// the conditions.
func LeastImport(ctx context.Context, f *grid.Feeder, cond Conditions) (grid.FeederState, error) {
	return new(Series).LeastImport(ctx, f, cond)
}

// Series solves hour after hour, each from the one before where their programs are alike.
// The zero value is ready for use.
type Series struct {
	p     solver.Program
	model solver.Model
}

// LeastImport is the function of that name.
func (s *Series) LeastImport(ctx context.Context, f *grid.Feeder, cond Conditions) (grid.FeederState, error) {
	var p solver.Program
	size := s.p.Extent()
	p.Grow(size.Vars, size.Rows, size.Cones)
	fd := Add(&p, f, cond)
	if p.Cost[fd.Hours[0].Imported] = 1; !p.Alike(&s.p) {
		s.model = conic.New(&s.p)
	}
	s.p = p
	sol, err := s.model.Solve(ctx, solver.Options{})
	if err := solver.Check("feeder "+f.Name, sol, err); errors.Is(err, solver.ErrInfeasible) {
		return grid.FeederState{}, Explain(ctx, f, cond)
	} else if err != nil {
		return grid.FeederState{}, err
	}
	return fd.State(sol.X)[0], nil
}
