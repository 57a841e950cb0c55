package feeder

import (
	"context"
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// MostReserveMW bounds the reserve of one feeder, which is the difference of two imports.
// The range of its units would not do, since losses and loads move with the voltage too.
func MostReserveMW(f *grid.Feeder) float64 { return 2 * f.InterfaceMW }

// addCalled adds hour t's reserve, and the resources as they run when it is called.
func (fd *Model) addCalled(p *solver.Program, t int) {
	h, free := &fd.Hours[t], fd.cond
	free.CostScale = 0
	h.Called = new(fd.addPorts(p, free, t))
	h.Called.called = true
	fd.addBatteries(p, h.Called, 1)
	h.reserve = p.AddVar(0, MostReserveMW(fd.Feeder)/fd.Base, 0)
	p.Labels.Step(t, "")
	p.Label("deliver", solver.Absent)
	h.reserveRow = p.AddRow(0, inf, term(h.Imported, 1), term(h.Called.Imported, -1), term(h.reserve, -1))
	for i := 0; i < len(fd.Batteries) && !fd.cond.Slice; i++ {
		// A battery may go on charging, so that the scheduled state is a called one too.
		if p.Upper[h.charge[i]] == 0 {
			p.Upper[h.Called.charge[i]] = 0
		} else {
			p.Label("called_charge", i)
			p.AddRow(0, inf, term(h.charge[i], 1), term(h.Called.charge[i], -1))
		}
		before := fd.Hours[fd.before(t)].stored[i]
		p.Label("called_energy", i)
		p.AddRow(0, inf, term(before, fd.Batteries[i].Efficiency), term(h.Called.discharge[i], -1))
	}
}

// limitCalled bounds the batteries of a called state, given how they are scheduled.
func (fd *Model) limitCalled(p *solver.Program, called *Operation, s Setting) {
	for i, b := range fd.Batteries {
		before := s.Stored[i] - b.Efficiency*s.Charge[i] + s.Discharge[i]/b.Efficiency
		p.Upper[called.charge[i]] = max(0, s.Charge[i])
		p.Upper[called.discharge[i]] = max(0, min(b.DischargeMW/fd.Base, b.Efficiency*before))
	}
}

// Call is the problem of what a feeder can do when its reserve is called.
type Call struct {
	p  solver.Program
	fd *Model
}

// NewCall returns that problem for a scheduled state in a step.
func NewCall(f *grid.Feeder, step Step, s grid.FeederState) *Call {
	c := &Call{}
	c.fd = Add(&c.p, f, Conditions{Steps: []Step{step}, CostScale: 1, Slice: true})
	clear(c.p.Quad) // the DG is free
	op := &c.fd.Hours[0].Operation
	setting := Setting{On: s.DGOn}
	for i := range f.Batteries {
		setting.Charge = append(setting.Charge, s.ChargeMW[i]/c.fd.Base)
		setting.Discharge = append(setting.Discharge, s.DischargeMW[i]/c.fd.Base)
		setting.Stored = append(setting.Stored, s.StoredMWh[i]/c.fd.Base)
	}
	c.fd.holdDG(&c.p, op, setting)
	if c.fd.limitCalled(&c.p, op, setting); f.Substation != nil {
		v := op.Ports[op.voltage].Var
		c.p.Lower[v], c.p.Upper[v] = s.BusV*s.BusV, s.BusV*s.BusV
	}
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
	c.fd.Tighten(&c.p, op, nil, 1)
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
	s := c.fd.State(sol.X)[0]
	s.StoredMWh = nil
	return s, nil
}

// ExactCalled returns a called state for s that has no invented losses, if it finds
// one, and otherwise that of s. The solver's own seldom is such a state, since nothing
// costs anything in it.
func ExactCalled(ctx context.Context, f *grid.Feeder, step Step, s grid.FeederState) *grid.FeederState {
	if Burnt(f, *s.Called) <= Burning {
		return s.Called
	}
	call, most := NewCall(f, step, s), s.ImportMW-s.ReserveMW
	delivers := func(called grid.FeederState, err error) bool {
		return err == nil && called.ImportMW <= most+1e-7*Base(f) && Burnt(f, called) <= Burning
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
