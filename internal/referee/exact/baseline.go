package exact

import (
	"context"
	"errors"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// The uncoordinated commitment is searched for to these gaps, in one period and in several. They
// are no run's own, so that all methods are measured from one cost. Under AC nothing tighter would
// help, since the cost is that of a local optimum.
const (
	dcGap, dcGapOverHours = 1e-8, 1e-5
	acGap, acGapOverHours = 1e-4, 1e-3
)

// Baseline is the case without coordination: the DSOs' resources are passive, and the TSO runs
// its units around what the feeders then draw.
type Baseline struct {
	TSOCost, DGCost float64
	Values          []float64
	Prices          transmission.Prices
	Transmission    []grid.TransmissionState

	// OpenGap is the relative gap of its commitment, if that is well above the one it was to reach.
	OpenGap float64
}

// Cost returns the system cost.
func (b *Baseline) Cost() float64 { return b.TSOCost + b.DGCost }

// errNeedsDSOs words the TSO's infeasibility so that it is not taken for the case's.
type errNeedsDSOs string

func (e errNeedsDSOs) Error() string { return string(e) }
func (errNeedsDSOs) Unwrap() error   { return solver.ErrInfeasible }

// Uncoordinated solves the case without coordination. Unless decisions is nil, the TSO's units are
// switched as in its first hours. The error wraps solver.ErrInfeasible if there is no solution,
// and otherwise ErrNoPlan if none was found.
func Uncoordinated(ctx context.Context, sys *model.System, e engine.Engine, decisions []grid.TransmissionState) (*Baseline, error) {
	sys = withLosses(sys)
	values, dgCost, err := dso.Passive(ctx, sys)
	if err != nil {
		return nil, err
	}
	var base *Baseline
	if passiveIsExact(sys.Case) {
		base, err = serve(solver.Quiet(ctx), sys, e, values, dgCost, decisions)
	} else {
		base, err = search(ctx, sys, e, decisions)
	}
	if errors.Is(err, solver.ErrInfeasible) {
		return nil, errNeedsDSOs(sys.Unserved(values))
	}
	return base, err
}

// passiveIsExact reports whether the passive imports are true ones, whatever the TSO does. They
// depend on an AC network's voltages, and on the angles between joined roots. A circuit's model is
// exact only while its units are idle.
func passiveIsExact(c *grid.Case) bool {
	runs := func(g grid.DG) bool { return g.PassiveMW() != 0 || g.QMinMvar > 0 || g.QMaxMvar < 0 }
	moves := func(b grid.Battery) bool { return b.PassiveMW(c.Periods()) != 0 }
	return !c.Transmission.AC && !slices.ContainsFunc(c.DSOs, func(d grid.DSO) bool {
		f := d.Feeder
		return f.HasAngles() || f.Circuit != nil && (len(f.PV) > 0 || slices.ContainsFunc(f.DG, runs) || slices.ContainsFunc(f.Batteries, moves))
	})
}

func baselineGap(c *grid.Case) float64 {
	switch {
	case c.Transmission.AC && c.Periods() > 1:
		return acGapOverHours
	case c.Transmission.AC:
		return acGap
	case c.Periods() > 1:
		return dcGapOverHours
	}
	return dcGap
}

// serve has the TSO serve the passive values.
func serve(ctx context.Context, sys *model.System, e engine.Engine, values []float64, dgCost float64, decisions []grid.TransmissionState) (*Baseline, error) {
	operator := tso.New(sys, e)
	defer operator.Close()
	var d tso.Dispatch
	var err error
	if decisions == nil {
		d, err = operator.Solve(ctx, sys.Fixed(values), nil, baselineGap(sys.Case)*sys.Scale)
	} else {
		d, err = operator.SolveFixedCommitment(ctx, sys.Fixed(values), operator.CommitmentOf(decisions))
	}
	if err != nil {
		return nil, err
	}
	base := &Baseline{TSOCost: d.Cost, DGCost: dgCost, Values: values}
	base.Transmission, base.Prices, err = operator.Operate(ctx, values, d.Commitment)
	return base, err
}

// search finds a plan of the system whose DSOs hold their units at their passive set-points.
func search(ctx context.Context, sys *model.System, e engine.Engine, decisions []grid.TransmissionState) (*Baseline, error) {
	held, err := dso.Uncoordinated(ctx, sys)
	if err != nil {
		return nil, err
	}
	p, gap := New(held, e), baselineGap(sys.Case)
	defer p.Close()
	var plan Plan
	if decisions == nil {
		p.AllowDualityGap = sys.Case.Transmission.AC && sys.Case.Periods() > 1
		plan, err = p.Solve(ctx, gap)
	} else {
		plan, err = p.Find(ctx, p.Holding(grid.Point{Transmission: decisions}))
	}
	if err != nil {
		return nil, err
	}
	base := &Baseline{TSOCost: plan.TSOCost, DGCost: plan.DGCost, Prices: plan.Prices, Transmission: plan.Point.Transmission}
	base.Values, base.Prices.Links = onLinksOf(sys, held, plan.Values), onLinksOf(sys, held, plan.Prices.Links)
	if p.AllowDualityGap && p.Gap() > 2*gap {
		base.OpenGap = p.Gap()
	}
	return base, nil
}

// onLinksOf lays a link vector of one system out for another with the same DSOs and steps.
// The links that the first lacks get zero.
func onLinksOf(to, from *model.System, v []float64) []float64 {
	type key struct {
		dso, step int
		kind      methods.LinkKind
	}
	known := map[key]float64{}
	for i, l := range from.Links {
		known[key{l.DSO, from.StepOf(i), l.Kind}] = v[i]
	}
	out := make([]float64, len(to.Links))
	for i, l := range to.Links {
		out[i] = known[key{l.DSO, to.StepOf(i), l.Kind}]
	}
	return out
}
