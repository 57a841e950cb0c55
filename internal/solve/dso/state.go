package dso

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solve/ccp"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// A state is mended until a step gains less than mendingGain, in per unit.
const mendingGain = 1e-8

// solveState solves a feeder's program of one step without invented losses. Those can hold a
// voltage down, or take Mvar that nothing else would. The error wraps solver.ErrInfeasible if
// no such solution is found.
func solveState(ctx context.Context, m solver.Model, p *solver.Program, fd *feeder.Model) ([]float64, error) {
	sol, err := m.Solve(ctx, solver.Options{})
	if err := solver.Check("feeder "+fd.Name, sol, err); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(fd.State(sol.X), func(s grid.FeederState) bool { return feeder.ExcessLoss(fd.Feeder, s) > feeder.LossTolerance }) {
		return sol.X, nil
	}
	exact := solver.NewNonconvex(p, sol.X)
	fd.Exact(exact)
	sol, err = ccp.Solve(ctx, exact, ccp.Options{Price: 1, Loss: feeder.LossTolerance, Gain: mendingGain})
	if errors.Is(err, solver.ErrNoLocalSolution) {
		return nil, fmt.Errorf("feeder %s is %w without losses that do not exist", fd.Name, solver.ErrInfeasible)
	}
	return sol.X, err
}

// LeastImport returns the state in which one feeder imports least, in the first hour of
// the conditions.
func LeastImport(ctx context.Context, f *grid.Feeder, cond feeder.Conditions) (grid.FeederState, error) {
	return new(series).leastImport(ctx, f, cond)
}

// series solves hour after hour, each from the one before where their programs are alike.
// The zero value is ready for use.
type series struct {
	p     solver.Program
	model solver.Model
}

func (s *series) leastImport(ctx context.Context, f *grid.Feeder, cond feeder.Conditions) (grid.FeederState, error) {
	var p solver.Program
	size := s.p.Extent()
	p.Grow(size.Vars, size.Rows, size.Cones)
	cond.CostScale = 1
	fd := feeder.Add(&p, f, cond)
	fd.PriceImport(&p, 1)
	if !p.Alike(&s.p) {
		s.model = conic.New(&s.p)
	}
	s.p = p
	x, err := solveState(ctx, s.model, &s.p, fd)
	if errors.Is(err, solver.ErrInfeasible) {
		err = explain(ctx, f, cond)
	}
	if err != nil {
		return grid.FeederState{}, err
	}
	return fd.State(x)[0], nil
}

// LeastCalled returns the state that imports least when a feeder's reserve is called, given how
// it is scheduled in a step.
func LeastCalled(ctx context.Context, f *grid.Feeder, step feeder.Step, s grid.FeederState) (grid.FeederState, error) {
	p := &solver.Program{}
	fd := feeder.AddCalled(p, f, step, s)
	fd.PriceImport(p, 1)
	m := conic.New(p)
	defer m.Close()
	x, err := solveState(ctx, m, p, fd)
	if err != nil {
		return grid.FeederState{}, fmt.Errorf("the called state of %w", err)
	}
	return fd.State(x)[0], nil
}

// ExactCalled returns a called state for s that has no invented losses, if it finds
// one, and otherwise that of s. The solver's own seldom is such a state, since nothing
// costs anything in it.
func ExactCalled(ctx context.Context, f *grid.Feeder, step feeder.Step, s grid.FeederState) *grid.FeederState {
	if feeder.ExcessLoss(f, *s.Called) <= feeder.LossTolerance {
		return s.Called
	}
	called, err := LeastCalled(ctx, f, step, s)
	if err != nil || called.ImportMW > s.ImportMW-s.ReserveMW+model.Deliverable*feeder.Base(f) {
		return s.Called
	}
	return &called
}

// leastBreach lets every limit of a feeder give way at a cost, and solves that.
func leastBreach(ctx context.Context, f *grid.Feeder, cond feeder.Conditions) (feeder.Soft, []float64, error) {
	p := &solver.Program{}
	fd := feeder.AddSoft(p, f, cond)
	m := conic.New(p)
	defer m.Close()
	x, err := solveState(ctx, m, p, fd.Model)
	return fd, x, err
}

// explain returns the error for an infeasible feeder, which names the limit that must give most.
func explain(ctx context.Context, f *grid.Feeder, cond feeder.Conditions) error {
	fd, x, err := leastBreach(ctx, f, cond)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	cause := "no power flow serves its load"
	if err == nil {
		cause = fd.Cause(x)
	}
	if cond.Passive && len(f.DG) > 0 {
		cause = "with DG active power as it is without coordination, " + cause
	}
	return fmt.Errorf("feeder %s is %w: %s", f.Name, solver.ErrInfeasible, cause)
}
