package scheme

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// lastResort is the price of imbalance, in price scales, at which it is the least that will do.
	lastResort = 100

	// leastMWh is the imbalance of a bus below which it is the solvers' rounding.
	leastMWh = 1e-4
)

// Plan is a delivery as the TSO serves it. It has no Commitment if the TSO cannot.
type Plan struct {
	Delivery
	TSOCost    float64
	Commitment transmission.Commitment
	Feeders    [][]grid.FeederState // if they are known

	Imbalances []result.Imbalance // the largest first
}

// Serve has the TSO serve a delivery, to a relative gap. If ctx ends, it returns the error with
// the best plan so far.
func Serve(ctx context.Context, sys *model.System, e engine.Engine, d Delivery, gap float64) (Plan, error) {
	serve := serveAlone
	if sys.AnyRigid() {
		serve = serveJointly
	}
	plan, err := serve(ctx, sys, e, d, gap)
	switch {
	case errors.Is(err, solver.ErrInfeasible):
		imbalances, err := leastImbalances(ctx, sys, e, d, gap)
		return Plan{Delivery: d, Imbalances: imbalances}, err
	case err != nil:
	case sys.Case.ImbalancePrice > 0:
		plan.Imbalances, err = imbalancesOf(ctx, sys, e, plan.Values, plan.Commitment)
	case moved(sys, d.Values, plan.Values):
		// The DSOs gave way, which is not in the scheme unless their own limits made them.
		imbalances, err := leastImbalances(ctx, sys, e, d, gap)
		if err != nil || imbalances != nil {
			return Plan{Delivery: d, Imbalances: imbalances}, err
		}
	}
	return plan, err
}

// moved reports whether any exchange differs between two link vectors.
func moved(sys *model.System, a, b []float64) bool {
	return slices.ContainsFunc(sys.Exchanges(), func(e model.Exchange) bool {
		difference := e.Sum(a) - e.Sum(b)
		return max(difference, -difference) > 2*met*sys.Links[e[0]].Size()
	})
}

func serveAlone(ctx context.Context, sys *model.System, e engine.Engine, d Delivery, gap float64) (Plan, error) {
	operator := tso.New(sys, e)
	defer operator.Close()
	served, err := operator.Solve(ctx, sys.Fixed(d.Values), nil, gap*sys.Scale)
	return Plan{Delivery: d, TSOCost: served.Cost, Commitment: served.Commitment}, err
}

// serveJointly is for a system with rigid links. No scheme chooses voltages, Mvar and angles, so
// they come about as suits both sides, around the exchanges that were delivered.
func serveJointly(ctx context.Context, sys *model.System, e engine.Engine, d Delivery, gap float64) (Plan, error) {
	sys = sys.With(sys.Case)
	sys.Band = &model.Band{Lower: d.Values, Upper: d.Values, Price: bandPrice(sys)}
	search := central.New(sys, e)
	defer search.Close()
	best, err := converge(ctx, sys, search, gap)
	if best.Commitment == nil {
		return Plan{Delivery: d}, err
	}
	d.Values, d.Cost, d.Schedules = best.Values, best.Cost-best.TSOCost, search.Schedules()
	return Plan{Delivery: d, TSOCost: best.TSOCost, Commitment: best.Commitment, Feeders: search.Feeders()}, err
}

// leastImbalances returns those with which the TSO could serve a delivery. They are nil also if
// none would help.
func leastImbalances(ctx context.Context, sys *model.System, e engine.Engine, d Delivery, gap float64) ([]result.Imbalance, error) {
	c := *sys.Case
	c.ImbalancePrice = lastResort * sys.PriceScale
	q := sys.Around(d.Values, nil)
	sys = sys.With(&c)
	operator := tso.New(sys, e)
	defer operator.Close()
	served, err := operator.Solve(ctx, q, nil, gap*sys.Scale)
	if err != nil {
		return nil, solver.UnlessInfeasible(err)
	}
	return imbalancesOf(ctx, sys, e, served.Values, served.Commitment)
}

// imbalancesOf returns the expected imbalances at link values and a commitment.
func imbalancesOf(ctx context.Context, sys *model.System, e engine.Engine, values []float64, on transmission.Commitment) ([]result.Imbalance, error) {
	operator := tso.New(sys, e)
	defer operator.Close()
	steps, _, err := operator.Operate(ctx, values, on)
	if err != nil {
		return nil, err
	}
	var all []result.Imbalance
	for i, bus := range sys.Case.Transmission.Buses {
		own := result.Imbalance{Bus: bus.ID}
		for t, s := range steps {
			mwh := sys.Case.Step(t).Probability * s.ImbalanceMW[i]
			own.ShortMWh, own.LongMWh = own.ShortMWh+max(0, mwh), own.LongMWh+max(0, -mwh)
		}
		if own.ShortMWh+own.LongMWh > leastMWh {
			all = append(all, own)
		}
	}
	slices.SortStableFunc(all, func(a, b result.Imbalance) int { return cmp.Compare(b.ShortMWh+b.LongMWh, a.ShortMWh+a.LongMWh) })
	return all, nil
}
