package region

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// modelBoundary returns that of the feeder's convex model, with committed units on in part.
func modelBoundary(ctx context.Context, c *grid.Case, f *grid.Feeder, step int) ([]result.Import, error) {
	var p solver.Program
	points := []result.Import{}
	fd := feeder.Add(&p, f, feeder.Conditions{Steps: []feeder.Step{feeder.StepOf(c, step)}, Slice: true})
	mw, mvar := fd.Hours[0].Imports()
	if mvar[0] == solver.Absent {
		return points, nil
	}
	fd.AlignRoots(&p)
	m := conic.New(&p)
	defer m.Close()
	var failure error
	var last complex128
	reach := func(direction complex128, _ *state) *state {
		if failure != nil || direction == last { // the start does not matter
			return nil
		}
		last = direction
		for r := range mw {
			p.Cost[mw[r]], p.Cost[mvar[r]] = -real(direction), -imag(direction)
		}
		sol, err := m.Solve(ctx, solver.Options{Accuracy: fineGain})
		failure = solver.Check("the model of feeder "+f.Name, sol, err)
		if failure != nil {
			return nil
		}
		return &state{mva: complex(floats.Sum(solver.Pick(sol.X, mw, fd.Base)), floats.Sum(solver.Pick(sol.X, mvar, fd.Base)))}
	}
	var found outline
	for k := range compass {
		found = append(found, reach(compassPoint(k), nil))
	}
	if failure == nil {
		found = found.refine(max(fineShare*found.width(), coarseGain*fd.Base), reach)
	}
	if failure != nil {
		return points, failure
	}
	for _, s := range found {
		points = append(points, importOf(s.mva))
	}
	return points, nil
}
