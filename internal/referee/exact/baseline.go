package exact

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/stage"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// The uncoordinated commitment is searched for to these gaps at the finest, in one period and in
// several. Under AC nothing tighter would help, since the cost is that of a local optimum.
const (
	dcGap, dcGapOverHours = 1e-8, 1e-5
	acGap, acGapOverHours = 1e-4, 1e-3
)

// A saving is no surer than its run's gap, so the baseline need reach only a share of that. One hour
// under DC is quick to solve, and gets a far smaller share. Several under AC are slow, and get all of it.
const shareOfGap, shareOfGapInOneHour = 0.5, 0.01

// searchTime is the share of the time left that the search for a commitment may take. The rest is
// for working out the best that it has found.
const searchTime = 0.75

// BaselineGap returns the relative gap to which a case is solved without coordination, for a run
// that is to reach the given one.
func BaselineGap(c *grid.Case, runGap float64) float64 {
	switch {
	case c.Transmission.AC && c.Periods() > 1:
		return max(acGapOverHours, runGap)
	case c.Transmission.AC:
		return max(acGap, shareOfGap*runGap)
	case c.Periods() > 1:
		return max(dcGapOverHours, shareOfGap*runGap)
	}
	return max(dcGap, shareOfGapInOneHour*runGap)
}

// Account is what a settlement needs of a plan.
type Account struct {
	TSOCost      float64
	DSOCosts     []float64 // of their resources
	Values       []float64
	Prices       transmission.Prices
	Transmission []grid.TransmissionState
}

// Cost returns the system cost.
func (a Account) Cost() float64 { return a.TSOCost + floats.Sum(a.DSOCosts) }

// Baseline is what savings are measured from. Without coordination the DSOs' resources are passive,
// and the TSO runs its units around what the feeders then draw.
type Baseline struct {
	Account

	// Doubt is the $ by which a better commitment could lower the model's cost. It is infinite if
	// time ran out before there was a bound.
	Doubt float64

	// Under returns the baseline of a system with other scenarios, in which the units are switched as here.
	Under func(context.Context, *model.System) (Account, error)
}

// Unserved is the cause why the TSO cannot serve a baseline's exchanges. It does not say that the case is infeasible.
type Unserved string

func (u Unserved) Error() string { return string(u) }
func (Unserved) Unwrap() error   { return solver.ErrInfeasible }

// Uncoordinated solves the case without coordination, to a relative gap or as near as ctx allows.
// The error wraps solver.ErrInfeasible if there is no solution, and otherwise ErrNoPlan if none was
// found.
func Uncoordinated(ctx context.Context, sys *model.System, e engine.Engine, gap float64) (*Baseline, error) {
	defer stage.Begin(ctx, "solving the case without coordination", 1).End()
	base, err := uncoordinated(solver.Quiet(stage.Hide(ctx)), sys, e, commit{gap: gap})
	if err != nil {
		return nil, err
	}
	base.Under = func(ctx context.Context, sys *model.System) (Account, error) {
		there, err := uncoordinated(ctx, sys, e, commit{decisions: base.Transmission})
		if err != nil {
			return Account{}, err
		}
		return there.Account, nil
	}
	return base, nil
}

// commit says how the TSO's units are switched: as in decisions, or if that is nil by a search to a gap. With both,
// the decisions are where the search starts.
type commit struct {
	decisions []grid.TransmissionState
	gap       float64
}

func uncoordinated(ctx context.Context, sys *model.System, e engine.Engine, how commit) (*Baseline, error) {
	sys = withLosses(sys)
	values, err := dso.Passive(ctx, sys)
	if err != nil {
		return nil, err
	}
	var base *Baseline
	if sys.AnyRigid() { // so the imports depend on the TSO's voltages or angles
		base, err = search(ctx, sys, e, how)
	} else {
		base, err = serve(ctx, sys, e, values, how)
	}
	if err == nil && !sys.AnyRigid() && circuitsRun(sys.Case) {
		doubt := base.Doubt
		how.decisions = base.Transmission
		base, err = search(ctx, sys, e, how)
		if err == nil {
			base.Doubt = doubt
		}
	}
	if errors.Is(err, solver.ErrInfeasible) {
		return nil, Unserved(sys.Unserved(values))
	}
	return base, err
}

// circuitsRun reports whether some circuit's equipment is not idle without coordination. Only
// then can its model's passive import differ from OpenDSS's.
func circuitsRun(c *grid.Case) bool {
	runs := func(g grid.DG) bool { return g.PassiveMW() != 0 || g.QMinMvar > 0 || g.QMaxMvar < 0 }
	moves := func(b grid.Battery) bool { return b.PassiveMW(c.Periods()) != 0 }
	return slices.ContainsFunc(c.DSOs, func(d grid.DSO) bool {
		f := d.Feeder
		return f.Circuit != nil && (len(f.PV) > 0 || slices.ContainsFunc(f.DG, runs) || slices.ContainsFunc(f.Batteries, moves))
	})
}

// searching returns the context for the search for a commitment.
func searching(ctx context.Context) (context.Context, context.CancelFunc) {
	deadline, ok := ctx.Deadline()
	if !ok {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Duration(searchTime*float64(time.Until(deadline))))
}

// serve has the TSO serve the passive values.
func serve(ctx context.Context, sys *model.System, e engine.Engine, values []float64, how commit) (*Baseline, error) {
	operator := tso.New(sys, e)
	defer operator.Close()
	early, cancel := searching(ctx)
	defer cancel()
	var d tso.Dispatch
	var err error
	if how.decisions == nil {
		d, err = operator.SolveToShare(early, sys.Fixed(values), how.gap, how.gap*sys.Scale)
	} else {
		d, err = operator.SolveFixedCommitment(ctx, sys.Fixed(values), operator.CommitmentOf(how.decisions))
	}
	if err != nil && early.Err() != nil && d.Commitment != nil {
		// The dispatch of a search that was cut short may not be the best for its commitment.
		bound := d.Bound
		d, err = operator.SolveFixedCommitment(ctx, sys.Fixed(values), d.Commitment)
		d.Bound = bound
	}
	if err != nil {
		return nil, err
	}
	base := &Baseline{Account: Account{TSOCost: d.Cost, DSOCosts: sys.PassiveState.Costs, Values: values}, Doubt: max(0, d.Objective-d.Bound)}
	base.Transmission, base.Prices, err = operator.Operate(ctx, values, d.Commitment)
	return base, err
}

// search finds a plan of the system whose DSOs hold their units at their passive set-points.
func search(ctx context.Context, sys *model.System, e engine.Engine, how commit) (*Baseline, error) {
	held, err := dso.Uncoordinated(ctx, sys)
	if err != nil {
		return nil, err
	}
	p, base := New(held, e), new(Baseline)
	defer p.Close()
	var from central.Decisions
	if how.decisions == nil {
		early, cancel := searching(ctx)
		defer cancel()
		p.AllowDualityGap = sys.Case.Transmission.AC && sys.Case.Periods() > 1
		best, err := p.Converge(early, how.gap)
		if err != nil && (early.Err() == nil || best.Commitment == nil) {
			return nil, fmt.Errorf("%w: %w", ErrNoPlan, err)
		}
		from, base.Doubt = central.Decisions{Commitment: best.Commitment, Recommit: true, Tolerance: how.gap * sys.Scale / 2}, p.Doubt()
	} else {
		from = p.Holding(grid.Point{Transmission: how.decisions})
		from.Recommit, from.Tolerance = how.gap > 0, how.gap*sys.Scale
	}
	plan, err := p.Find(ctx, from)
	if err != nil {
		return nil, err
	}
	base.Account = plan.Account()
	base.Values, base.Prices.Links = onLinksOf(sys, held, plan.Values), onLinksOf(sys, held, plan.Prices.Links)
	return base, nil
}

// onLinksOf lays a link vector of one system out for another with the same DSOs and steps.
// The links that the first lacks get zero.
func onLinksOf(to, from *model.System, v []float64) []float64 {
	type key struct {
		dso, root, step int
		kind            methods.LinkKind
	}
	known := map[key]float64{}
	for i, l := range from.Links {
		known[key{l.DSO, l.Root, from.StepOf(i), l.Kind}] = v[i]
	}
	out := make([]float64, len(to.Links))
	for i, l := range to.Links {
		out[i] = known[key{l.DSO, l.Root, to.StepOf(i), l.Kind}]
	}
	return out
}
