package cases

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/check/powerflow"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// passiveOperation returns how a feeder runs in a step without coordination and without PV.
func passiveOperation(c *grid.Case, f *grid.Feeder, step int) powerflow.Operation {
	op := newOperation(f)
	op.LoadFactor = 0 // since each bus may have a load of its own
	op.Draw(c, f, step)
	for _, g := range f.DG {
		op.InjectMW[g.Bus] += g.PassiveMW()
		op.InjectMvar[g.Bus] += g.IdleMvar()
	}
	for i := 0; i < len(f.Batteries) && step != grid.Nominal; i++ {
		op.InjectMW[f.Batteries[i].Bus] += f.Batteries[i].PassiveMW(c.Periods())
	}
	return op
}

// baseState returns the voltages of an operation. A linear or meshed feeder's model has others
// than the exact equations, and both must get no worse, so each bus has the one that is worse.
func baseState(f *grid.Feeder, op powerflow.Operation) ([]float64, error) {
	exact, err := withOwnMvar(f, &op, func() (powerflow.Flow, error) { return regulatedFlow(f, &op, nil) })
	if err != nil || !f.Linear && !f.HasAngles() {
		return exact.V, err
	}
	model, err := withOwnMvar(f, &op, func() (powerflow.Flow, error) { return modelFlow(f, op) })
	for i, v := range model.V {
		lo, hi := min(v, exact.V[i]), max(v, exact.V[i])
		exact.V[i] = hi
		if lo < f.Buses[i].VMin {
			exact.V[i] = lo
		}
	}
	return exact.V, err
}

// withOwnMvar returns what solve makes of an operation. Where no reactive power may cross the
// root, the DG supplies it, each unit the same share of its room, as far as that goes.
func withOwnMvar(f *grid.Feeder, op *powerflow.Operation, solve func() (powerflow.Flow, error)) (powerflow.Flow, error) {
	const mostSteps, toleranceMvar = 100, 1e-8
	idle, supplied := slices.Clone(op.InjectMvar), 0.0
	defer copy(op.InjectMvar, idle)
	for range mostSteps {
		flow, err := solve()
		if err != nil || f.RootReactive {
			return flow, err
		}
		wanted := supplied + flow.ImportMvar
		rooms, total := make([]float64, len(f.DG)), 0.0
		for i, g := range f.DG {
			rooms[i] = min(g.QMaxMvar-g.IdleMvar(), draft.NoLimit)
			if wanted < 0 {
				rooms[i] = min(g.IdleMvar()-g.QMinMvar, draft.NoLimit)
			}
			total += rooms[i]
		}
		wanted = max(-total, min(total, wanted))
		if total == 0 || math.Abs(wanted-supplied) <= toleranceMvar*f.BaseMVA {
			return flow, nil
		}
		supplied = wanted
		copy(op.InjectMvar, idle)
		for i, g := range f.DG {
			op.InjectMvar[g.Bus] += supplied * rooms[i] / total
		}
	}
	return powerflow.Flow{}, powerflow.ErrDiverged
}

// findBaseStates gives the balanced feeders that need them their voltages without coordination.
func findBaseStates(log *draft.Log, c *grid.Case) {
	warned := map[string]bool{}
	warn := func(f *grid.Feeder, step int, format string, args ...any) {
		if warned[f.Name+format] { // since the same may be said of every hour and DSO
			return
		}
		warned[f.Name+format] = true
		when := "at full load "
		if step != grid.Nominal {
			when = "in " + c.StepName(step) + " "
		}
		log.Warnf(draft.Pos{File: f.Name}, "%s%s", when, fmt.Sprintf(format, args...))
	}
	for _, d := range c.DSOs {
		f := d.Feeder
		if !f.NoWorse || f.Circuit != nil || f.Buses[0].BaseV != nil {
			continue
		}
		f.Buses = slices.Clone(f.Buses)
		for i := range f.Buses {
			f.Buses[i].BaseV = make([]float64, c.Steps())
		}
		for t := grid.Nominal; t < c.Steps(); t++ {
			voltages, err := baseState(f, passiveOperation(c, f, t))
			if err != nil {
				warn(f, t, "there is no base state, so the voltage limits are strict: %v", err)
				continue
			}
			for i, v := range voltages {
				if t == grid.Nominal {
					f.Buses[i].NominalV = v
				} else {
					f.Buses[i].BaseV[t] = v
				}
			}
			if i := worst(len(f.Buses), func(i int) float64 { return max(f.Buses[i].VMin-voltages[i], voltages[i]-f.Buses[i].VMax) }); i >= 0 {
				warn(f, t, "the base state has bus %d at %.4f pu, outside its limits, where it may stay", f.Buses[i].ID, voltages[i])
			}
		}
	}
}

// modelFlow returns the voltages and the reactive import that a feeder's model has in an
// operation whose ratios are known. Its loads are all among the injections.
func modelFlow(f *grid.Feeder, op powerflow.Operation) (powerflow.Flow, error) {
	bare := &grid.Feeder{
		Name: f.Name, BaseMVA: f.BaseMVA, Linear: f.Linear, RootReactive: true,
		Buses: slices.Clone(f.Buses), Branches: slices.Clone(f.Branches), OtherRoots: f.OtherRoots,
	}
	for i, b := range f.Buses {
		bus := grid.FeederBus{LoadMW: -op.InjectMW[i], LoadMvar: -op.InjectMvar[i], ShuntMW: b.ShuntMW, ShuntMvar: b.ShuntMvar, VMax: draft.MaxVoltage}
		if f.RootAt(i) >= 0 {
			bus.VMin, bus.VMax = (b.VMin+b.VMax)/2, (b.VMin+b.VMax)/2
		}
		bare.Buses[i] = bus
	}
	for k := range bare.Branches {
		b := &bare.Branches[k]
		b.LimitMVA, b.CurrentMVA, b.RatioMin, b.RatioMax = math.Inf(1), 0, op.Ratio[k], op.Ratio[k]
	}
	for r := range f.Roots() {
		bare.SetRoot(r, outOfReach*max(f.BaseMVA, floats.Norm(op.InjectMW, 1)), nil)
	}
	p := &solver.Program{}
	fd := feeder.Add(p, bare, feeder.Conditions{Steps: []feeder.Step{feeder.NominalStep()}, CostScale: 1})
	fd.PriceImport(p, 1)
	fd.AlignRoots(p) // as in the power flow
	m := conic.New(p)
	defer m.Close()
	sol, err := m.Solve(context.Background(), solver.Options{})
	if err := solver.Check("its model", sol, err); err != nil {
		return powerflow.Flow{}, err
	}
	s := fd.State(sol.X)[0]
	return powerflow.Flow{V: s.V, ImportMvar: s.ImportMvar}, nil
}
