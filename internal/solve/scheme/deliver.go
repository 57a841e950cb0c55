package scheme

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

const (
	// nearestFirst is the penalty on a missed MWh, in price scales. It puts the distance before the cost.
	nearestFirst = 1e4

	// met is the share of a link's size within which an exchange counts as delivered.
	met = 1e-6
)

// Delivery is what the DSOs make of the exchanges that were cleared.
type Delivery struct {
	Values    []float64
	Cost      float64
	Schedules model.Schedules

	cleared, least, most []float64
}

// Deliver has the DSOs deliver the exchanges that are nearest to those in cleared, at their least
// cost to within gap dollars. They choose the values of the other links.
func Deliver(ctx context.Context, sys *model.System, dsos *dso.Operators, cleared []float64, gap float64) (d Delivery, err error) {
	d.cleared = cleared
	if d.least, d.most, err = dsos.ImportLimits(ctx); err != nil {
		return d, err
	}
	// The conic model would reach a target beyond those limits by burning power.
	q := methods.Query{Target: slices.Clone(cleared), Abs: make([]float64, len(cleared)), Gap: gap}
	for _, e := range sys.Exchanges() {
		excess := d.beyondLimits(sys, e)
		for _, i := range e {
			q.Target[i] -= excess / float64(len(e))
			q.Abs[i] = nearestFirst * sys.PriceScale * sys.Links[i].Weight
		}
	}
	// What can be delivered needs no large penalty, under which the solver may not converge.
	if sys.Case.Convex() && !sys.AnyRigid() {
		a, err := dsos.Solve(ctx, sys.Fixed(sys.Complete(q.Target)))
		if err == nil && !a.Infeasible {
			d.Values, d.Cost, d.Schedules = sys.Complete(a.Values), a.Cost, dsos.Schedules()
			return d, nil
		}
	}
	a, err := dsos.Solve(ctx, q)
	if err != nil {
		return d, err
	}
	d.Values, d.Cost, d.Schedules = sys.Complete(a.Values), a.Cost, dsos.Schedules()
	if !sys.Case.Convex() {
		return d, nil
	}
	// Beside so large a penalty the cost has few true digits.
	a, err = dsos.Solve(ctx, sys.Fixed(d.Values))
	if err == nil {
		d.Values, d.Cost = sys.Complete(a.Values), a.Cost
	}
	return d, err
}

// beyondLimits returns by how much a cleared exchange is above the DSO's limits, or below them
// if it is negative.
func (d Delivery) beyondLimits(sys *model.System, e model.Exchange) float64 {
	v := e.Sum(d.cleared)
	excess := v - max(e.Sum(d.least), min(v, e.Sum(d.most)))
	if math.Abs(excess) <= met*sys.Links[e[0]].Size() {
		return 0
	}
	return excess
}

// Undelivered returns what each DSO missed of the cleared exchanges in the values that came about,
// the most first.
func (d Delivery) Undelivered(ctx context.Context, sys *model.System, values []float64) ([]result.Undelivered, error) {
	c := sys.Case
	mwh, most, worst := make([]float64, len(c.DSOs)), make([]float64, len(c.DSOs)), make([]model.Exchange, len(c.DSOs))
	for _, e := range sys.Exchanges() {
		l, miss := sys.Links[e[0]], math.Abs(e.Sum(values)-e.Sum(d.cleared))
		if miss <= 2*met*l.Size() {
			continue
		}
		mwh[l.DSO] += l.Weight * miss
		if miss/l.Weight > most[l.DSO] {
			most[l.DSO], worst[l.DSO] = miss/l.Weight, e
		}
	}
	var all []result.Undelivered
	for j, e := range worst {
		if e == nil {
			continue
		}
		limit, err := d.obstacle(ctx, sys, e)
		if err != nil {
			return nil, err
		}
		all = append(all, result.Undelivered{
			DSO: j + 1, Bus: c.Transmission.Buses[c.DSOs[j].Bus].ID, MWh: mwh[j], Limit: fmt.Sprintf("%s: %s", c.StepName(sys.StepOf(e[0])), limit),
		})
	}
	slices.SortStableFunc(all, func(a, b result.Undelivered) int { return cmp.Compare(b.MWh, a.MWh) })
	return all, nil
}

// obstacle words why an exchange was missed.
func (d Delivery) obstacle(ctx context.Context, sys *model.System, e model.Exchange) (string, error) {
	l, excess := sys.Links[e[0]], d.beyondLimits(sys, e)
	switch {
	case l.Kind == methods.Reserve:
		return "it could not deliver so much reserve if that were called", nil
	case excess != 0:
		text, err := dso.Obstacle(ctx, sys, e, e.Sum(d.cleared), -math.Copysign(1, excess))
		return cmp.Or(text, "no power flow has that exchange"), solver.UnlessInfeasible(err)
	case math.Abs(e.Sum(d.Values)-e.Sum(d.cleared)) <= 2*met*l.Size():
		return "its limits would not hold at the voltage or the angles of the TSO's network", nil
	}
	return "the hour alone would allow it, but not with its storage, its on/off rules, its reserve and its other roots", nil
}
