package cases

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/check/powerflow"
	"github.com/tdbench/tdbench/internal/data/grid"
)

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
	return regulatedFlow(f, &op, held)
}

// regulatedFlow returns a power flow in which the regulators move, and leaves their ratios in op. If units hold voltages, or
// regulators could work against each other round a loop, they stay in the middle of their range.
func regulatedFlow(f *grid.Feeder, op *powerflow.Operation, held map[int]float64) (powerflow.Flow, error) {
	if len(held) == 0 && !f.HasAngles() {
		if flow, err := regulate(f, op); err == nil {
			return flow, nil
		}
	}
	op.Ratio = nil
	for _, b := range f.Branches {
		op.Ratio = append(op.Ratio, (b.RatioMin+b.RatioMax)/2)
	}
	// Like MATPOWER by default, this holds voltages whatever the reactive limits.
	return powerflow.Newton(f, *op, held)
}

// regulate sets each regulator so that the bus after it has the voltage of the
// root, or as near to it as the range of the ratio allows.
func regulate(f *grid.Feeder, op *powerflow.Operation) (powerflow.Flow, error) {
	const mostSteps = 100
	op.Ratio = nil
	// From the top, since a weak feeder may have no power flow at lower ratios.
	for _, b := range f.Branches {
		op.Ratio = append(op.Ratio, b.RatioMax)
	}
	for range mostSteps {
		flow, err := powerflow.Solve(f, *op)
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
