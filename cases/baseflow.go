package cases

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/check/powerflow"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// baseFlow returns the power flow of a feeder at a load factor, with its DG at the
// set-points or, if there are none, at its passive output.
func baseFlow(f *grid.Feeder, load float64, setpoints []draft.Setpoint) (powerflow.Flow, error) {
	op := powerflow.Operation{
		RootV: (f.Buses[0].VMin + f.Buses[0].VMax) / 2, LoadFactor: load,
		InjectMW: make([]float64, len(f.Buses)), InjectMvar: make([]float64, len(f.Buses)),
	}
	held := map[int]float64{}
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
	if len(held) == 0 {
		if flow, err := regulate(f, op); err == nil {
			return flow, nil
		}
	}
	// Like MATPOWER by default, this holds voltages whatever the reactive limits.
	return powerflow.Newton(f, op, held)
}

// findBaseStates gives the balanced feeders that need them their base states.
func findBaseStates(log *draft.Log, c *grid.Case) {
	warned := map[string]bool{}
	warn := func(f *grid.Feeder, format string, args ...any) {
		if !warned[f.Name+format] { // since the same may be said of every hour and DSO
			warned[f.Name+format] = true
			log.Warnf(draft.Pos{File: f.Name}, format, args...)
		}
	}
	for _, d := range c.DSOs {
		f := d.Feeder
		if !f.NoWorse || f.Circuit != nil || f.BaseStates != nil {
			continue
		}
		for _, load := range unique(append([]float64{1}, c.FeederLoad(f)...)) { // full load sizes the DSO
			flow, err := baseFlow(f, load, nil)
			if err != nil {
				warn(f, "at a load factor of %.4g there is no base state, so the voltage limits are strict: %v", load, err)
				continue
			}
			f.BaseStates = append(f.BaseStates, grid.BaseState{Load: load, V: flow.V})
			if i := worst(len(f.Buses), func(i int) float64 { return max(f.Buses[i].VMin-flow.V[i], flow.V[i]-f.Buses[i].VMax) }); i >= 0 {
				warn(f, "at a load factor of %.4g the base state has bus %d at %.4f pu, outside its limits, where it may stay", load, f.Buses[i].ID, flow.V[i])
			}
		}
		f.Buses = slices.Clone(f.Buses)
		for i := range f.Buses {
			b := &f.Buses[i]
			b.BaseV = make([]float64, c.Steps())
			for _, s := range f.BaseStates {
				if s.Load == 1 {
					b.NominalV = s.V[i]
				}
				for t, load := range c.FeederLoad(f) {
					if load == s.Load {
						b.BaseV[t] = s.V[i]
					}
				}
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
	if k := worst(len(f.Branches), func(k int) float64 { return currentLoading(f, flow, k) - 1 }); k >= 0 {
		b := f.Branches[k]
		log.Warnf(at, "the power flow has the current on branch %d-%d at %.1f%% of its rating of %g MVA at 1 pu",
			f.Buses[b.From].ID, f.Buses[b.To].ID, 100*currentLoading(f, flow, k), b.CurrentMVA)
	}
	if math.Abs(flow.ImportMW) > f.InterfaceMW {
		log.Warnf(at, "the power flow imports %.4g MW, beyond the interface limit of %g; the setting interface_mw changes the limit", flow.ImportMW, f.InterfaceMW)
	}
}

// currentLoading returns the larger current at the ends of branch k, whose ratio is fixed,
// as a share of its rating. It is zero if the branch has none.
func currentLoading(f *grid.Feeder, flow powerflow.Flow, k int) float64 {
	b := f.Branches[k]
	if b.CurrentMVA == 0 {
		return 0
	}
	charging := func(v float64) complex128 { return complex(0, b.B/2*v*v*f.BaseMVA) }
	from, to := flow.V[b.From], flow.V[b.To]
	sent := complex(flow.SentMW[k], flow.SentMvar[k])
	received := sent - complex(b.R, b.X)*complex(flow.CurrentSquared[k]*f.BaseMVA, 0)
	return max(cmplx.Abs(sent-charging(b.RatioMin*from))/from, cmplx.Abs(received+charging(to))/to) / b.CurrentMVA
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
