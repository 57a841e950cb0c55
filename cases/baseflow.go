package cases

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/check/powerflow"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// passiveOperation returns how a feeder runs in a step without coordination and without PV.
func passiveOperation(c *grid.Case, f *grid.Feeder, step int) powerflow.Operation {
	op := newOperation(f)
	op.LoadFactor = 0 // since each bus may have a load of its own
	for i := range f.Buses {
		mw, mvar := c.FeederBusLoad(f, i, step)
		op.InjectMW[i], op.InjectMvar[i] = -mw, -mvar
	}
	for _, g := range f.DG {
		op.InjectMW[g.Bus] += g.PassiveMW()
		op.InjectMvar[g.Bus] += idleMvar(g)
	}
	for i := 0; i < len(f.Batteries) && step != grid.Nominal; i++ {
		op.InjectMW[f.Batteries[i].Bus] += f.Batteries[i].PassiveMW(c.Periods())
	}
	return op
}

// idleMvar returns the reactive output that is nearest to zero.
func idleMvar(g grid.DG) float64 { return max(g.QMinMvar, min(0, g.QMaxMvar)) }

// newOperation returns a feeder's operation at its nominal loads, with nothing injected.
func newOperation(f *grid.Feeder) powerflow.Operation {
	return powerflow.Operation{
		RootV: (f.Buses[0].VMin + f.Buses[0].VMax) / 2, LoadFactor: 1,
		InjectMW: make([]float64, len(f.Buses)), InjectMvar: make([]float64, len(f.Buses)),
	}
}

// flowAt returns the power flow of a feeder at its nominal loads, with its roots as its source
// has them, and its DG at the set-points or, if there are none, at its passive output.
func flowAt(f *grid.Feeder, roots []draft.Row[draft.Root], setpoints []draft.Setpoint) (powerflow.Flow, error) {
	op, held := newOperation(f), map[int]float64{}
	op.RootV = cmp.Or(roots[0].Item.V, op.RootV)
	for r, root := range f.OtherRoots {
		own, first, bus := roots[r+1].Item, roots[f.FirstRoot(r+1)].Item, f.Buses[root.Bus]
		op.OtherRoots = append(op.OtherRoots, cmplx.Rect(cmp.Or(own.V, (bus.VMin+bus.VMax)/2), (own.AngleDeg-first.AngleDeg)*math.Pi/180))
	}
	for i, g := range f.DG {
		s := draft.Setpoint{MW: g.PassiveMW()}
		if setpoints != nil {
			s = setpoints[i]
		}
		op.InjectMW[g.Bus] += s.MW
		op.InjectMvar[g.Bus] += s.Mvar
		if s.V > 0 {
			held[g.Bus] = s.V
		}
	}
	return regulatedFlow(f, op, held)
}

// regulatedFlow returns a power flow in which the regulators move. If units hold voltages, or
// regulators could work against each other round a loop, they stay in the middle of their range.
func regulatedFlow(f *grid.Feeder, op powerflow.Operation, held map[int]float64) (powerflow.Flow, error) {
	if len(held) == 0 && !f.HasAngles() {
		if flow, err := regulate(f, op); err == nil {
			return flow, nil
		}
	}
	// Like MATPOWER by default, this holds voltages whatever the reactive limits.
	return powerflow.Newton(f, op, held)
}

// baseState returns the power flow of an operation. Where no reactive power may cross the
// root, the DG supplies it, each unit the same share of its room, as far as that goes.
func baseState(f *grid.Feeder, op powerflow.Operation) (powerflow.Flow, error) {
	const mostSteps, toleranceMvar = 100, 1e-10
	idle, supplied := slices.Clone(op.InjectMvar), 0.0
	for range mostSteps {
		flow, err := regulatedFlow(f, op, nil)
		if err != nil || f.RootReactive {
			return flow, err
		}
		wanted := supplied + flow.ImportMvar
		rooms, total := make([]float64, len(f.DG)), 0.0
		for i, g := range f.DG {
			rooms[i] = min(g.QMaxMvar-idleMvar(g), draft.NoLimit)
			if wanted < 0 {
				rooms[i] = min(idleMvar(g)-g.QMinMvar, draft.NoLimit)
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
			flow, err := baseState(f, passiveOperation(c, f, t))
			if err != nil {
				warn(f, t, "there is no base state, so the voltage limits are strict: %v", err)
				continue
			}
			for i, v := range flow.V {
				if t == grid.Nominal {
					f.Buses[i].NominalV = v
				} else {
					f.Buses[i].BaseV[t] = v
				}
			}
			if i := worst(len(f.Buses), func(i int) float64 { return max(f.Buses[i].VMin-flow.V[i], flow.V[i]-f.Buses[i].VMax) }); i >= 0 {
				warn(f, t, "the base state has bus %d at %.4f pu, outside its limits, where it may stay", f.Buses[i].ID, flow.V[i])
			}
		}
	}
}

// regulate sets each regulator so that the bus after it has the voltage of the
// root, or as near to it as the range of the ratio allows.
func regulate(f *grid.Feeder, op powerflow.Operation) (powerflow.Flow, error) {
	const mostSteps = 100
	// From the top, since a weak feeder may have no power flow at lower ratios.
	for _, b := range f.Branches {
		op.Ratio = append(op.Ratio, b.RatioMax)
	}
	for range mostSteps {
		flow, err := powerflow.Solve(f, op)
		if err != nil {
			return flow, err
		}
		// A regulator counts on the correction that those before it make.
		gain, change := slices.Repeat([]float64{1}, len(f.Buses)), 0.0
		for k, b := range f.Branches {
			ratio := min(b.RatioMax, max(b.RatioMin, op.Ratio[k]*op.RootV/(gain[b.From]*flow.V[b.To])))
			gain[b.To] = gain[b.From] * ratio / op.Ratio[k]
			change, op.Ratio[k] = max(change, math.Abs(ratio-op.Ratio[k])), ratio
		}
		if change < 1e-10 {
			return flow, nil
		}
	}
	return powerflow.Flow{}, powerflow.ErrDiverged
}

// warnOfLimits names the worst breach of each kind in a feeder's power flow,
// and the setting that mends it. A feeder with regulators gets no such warning,
// since other ratios may well be within the limits.
func warnOfLimits(log *draft.Log, at draft.Pos, f *grid.Feeder, flow powerflow.Flow) {
	if slices.ContainsFunc(f.Branches, func(b grid.Branch) bool { return b.RatioMin != b.RatioMax }) {
		return
	}
	if i := worst(len(f.Buses), func(i int) float64 { return f.Buses[i].VMin - flow.V[i] }); i >= 0 {
		log.Warnf(at, "the power flow has bus %d at %.4f pu, below its limit of %g; the setting v_min changes the limit, and %s",
			f.Buses[i].ID, flow.V[i], f.Buses[i].VMin, grid.NoWorseAdvice)
	}
	if i := worst(len(f.Buses), func(i int) float64 { return flow.V[i] - f.Buses[i].VMax }); i >= 0 {
		log.Warnf(at, "the power flow has bus %d at %.4f pu, above its limit of %g; the setting v_max changes the limit, and %s",
			f.Buses[i].ID, flow.V[i], f.Buses[i].VMax, grid.NoWorseAdvice)
	}
	if k := worst(len(f.Branches), func(k int) float64 { return flow.MVA[k]/f.Branches[k].LimitMVA - 1 }); k >= 0 {
		b := f.Branches[k]
		log.Warnf(at, "the power flow has %.4g MVA on branch %d-%d, above its limit of %g", flow.MVA[k], f.Buses[b.From].ID, f.Buses[b.To].ID, b.LimitMVA)
	}
	if k := worst(len(f.Branches), func(k int) float64 { return flow.CurrentMVA[k]/cmp.Or(f.Branches[k].CurrentMVA, math.Inf(1)) - 1 }); k >= 0 {
		b := f.Branches[k]
		log.Warnf(at, "the power flow has the current on branch %d-%d at %.1f%% of its rating of %g MVA at 1 pu",
			f.Buses[b.From].ID, f.Buses[b.To].ID, 100*flow.CurrentMVA[k]/b.CurrentMVA, b.CurrentMVA)
	}
	for r, root := range f.Roots() {
		mw := flow.ImportMW
		if f.OtherRoots != nil {
			mw = flow.Roots[r].ImportMW
		}
		if math.Abs(mw) > root.InterfaceMW {
			log.Warnf(at, "the power flow imports %.4g MW at bus %d, beyond the interface limit of %g; the setting interface_mw changes the limit",
				mw, f.Buses[root.Bus].ID, root.InterfaceMW)
		}
	}
}

// worst returns the item with the largest excess, or -1 if none has any.
func worst(n int, excess func(int) float64) int {
	at, most := -1, 1e-9
	for i := range n {
		if excess(i) > most {
			at, most = i, excess(i)
		}
	}
	return at
}
