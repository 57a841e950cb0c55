package dso

import (
	"context"
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// Call is the problem of what a feeder can do when its reserve is called.
type Call struct {
	p  solver.Program
	fd *feeder.Model
}

// NewCall returns that problem for a scheduled state in a step.
func NewCall(f *grid.Feeder, step feeder.Step, s grid.FeederState) *Call {
	c := &Call{}
	c.fd = feeder.AddCalled(&c.p, f, step, s)
	return c
}

// Least returns the called state that imports least.
func (c *Call) Least(ctx context.Context) (grid.FeederState, error) {
	clear(c.p.Cost)
	c.p.Cost[c.fd.Hours[0].Imported] = 1
	return c.solve(ctx)
}

// Gentlest returns the called state with the least losses that imports at most mw.
func (c *Call) Gentlest(ctx context.Context, mw float64) (grid.FeederState, error) {
	op := &c.fd.Hours[0].Operation
	clear(c.p.Cost)
	c.fd.Tighten(&c.p, op, 1)
	c.p.Upper[op.Imported] = math.Max(c.p.Lower[op.Imported], mw/c.fd.Base)
	return c.solve(ctx)
}

func (c *Call) solve(ctx context.Context) (grid.FeederState, error) {
	m := conic.New(&c.p)
	defer m.Close()
	sol, err := m.Solve(ctx, solver.Options{})
	if err := solver.Check("the called state of feeder "+c.fd.Name, sol, err); err != nil {
		return grid.FeederState{}, err
	}
	return c.fd.State(sol.X)[0], nil
}

// ExactCalled returns a called state for s that has no invented losses, if it finds
// one, and otherwise that of s. The solver's own seldom is such a state, since nothing
// costs anything in it.
func ExactCalled(ctx context.Context, f *grid.Feeder, step feeder.Step, s grid.FeederState) *grid.FeederState {
	if feeder.ExcessLoss(f, *s.Called) <= feeder.LossTolerance {
		return s.Called
	}
	call, most := NewCall(f, step, s), s.ImportMW-s.ReserveMW
	delivers := func(called grid.FeederState, err error) bool {
		return err == nil && called.ImportMW <= most+model.Deliverable*feeder.Base(f) && feeder.ExcessLoss(f, called) <= feeder.LossTolerance
	}
	if called, err := call.Least(ctx); delivers(called, err) {
		return &called
	}
	// At its most, the relaxation holds a voltage down by losses that do not exist.
	if called, err := call.Gentlest(ctx, most); delivers(called, err) {
		return &called
	}
	return s.Called
}
