// Package scheme has the steps of a coordination scheme: a market that knows little of the
// networks, the DSOs' delivery of what it cleared, and the TSO's service of what they delivered.
package scheme

import (
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/methods"
)

// The voltages between which a feeder's buses have, in effect, no limits.
const lowestV, highestV = 0.2, 2

// MarketCase returns a case as a market sees it. It has the same links.
func MarketCase(c *grid.Case, lineLimits bool) *grid.Case {
	market := c.Clone()
	t := market.Transmission
	t.Lines = slices.Clone(t.Lines)
	for i := 0; i < len(t.Lines) && !lineLimits; i++ {
		l := &t.Lines[i]
		l.LimitMW, l.CurrentMVA, l.AngleMinRad, l.AngleMaxRad = inf, 0, -inf, inf
	}
	done := map[*grid.Feeder]bool{}
	for _, d := range market.DSOs {
		f := d.Feeder
		switch {
		case done[f]:
			continue
		case f.OtherRoots == nil:
			collapse(market, f)
		default:
			liftLimits(f)
		}
		done[f], f.Linear, f.RootReactive, f.NoWorse = true, true, true, false
	}
	return market
}

// collapse makes a feeder one bus at 1 pu. A circuit's load is its import in the base state,
// which holds its own generators.
func collapse(c *grid.Case, f *grid.Feeder) {
	load := &grid.LoadSeries{MW: make([]float64, c.Steps()), Mvar: make([]float64, c.Steps())}
	bus := grid.FeederBus{ID: f.Buses[0].ID, VMin: 1, VMax: 1, Series: load}
	for i, b := range f.Buses {
		bus.ShuntMW, bus.ShuntMvar = bus.ShuntMW+b.ShuntMW, bus.ShuntMvar+b.ShuntMvar
		for t := range c.Steps() {
			mw, mvar := c.FeederBusLoad(f, i, t)
			load.MW[t], load.Mvar[t] = load.MW[t]+mw, load.Mvar[t]+mvar
		}
	}
	for _, b := range f.Branches {
		bus.ShuntMvar += b.B * f.BaseMVA
	}
	for t := 0; f.Circuit != nil && t < c.Steps(); t++ {
		load.MW[t] = f.Circuit.Hours[t].ImportMW
	}
	for _, e := range f.Equipment() {
		e.MoveTo(0)
	}
	f.Buses, f.Branches, f.Circuit = []grid.FeederBus{bus}, nil, nil
}

// liftLimits leaves a feeder its branches, which say how its import divides between its roots.
func liftLimits(f *grid.Feeder) {
	f.Buses, f.Branches = slices.Clone(f.Buses), slices.Clone(f.Branches)
	for i := range f.Buses {
		b := &f.Buses[i]
		if f.RootAt(i) < 0 {
			b.VMin, b.VMax = lowestV, highestV
		}
		b.BaseV, b.NominalV = nil, 0
	}
	for k := range f.Branches {
		f.Branches[k].LimitMVA, f.Branches[k].CurrentMVA = inf, 0
	}
}

// Clear clears a market, to a relative gap. The plan's bound is of the market alone.
func Clear(ctx context.Context, sys *model.System, market *grid.Case, e engine.Engine, q methods.MarketQuery, gap float64) (methods.Plan, error) {
	sys = sys.With(market)
	if q.Lower != nil {
		sys.Band = &model.Band{Lower: q.Lower, Upper: q.Upper, Price: bandPrice(sys)}
	}
	search := central.New(sys, e)
	defer search.Close()
	plan, err := converge(ctx, sys, search, gap)
	return plan.Plan, err
}

// bandPrice is above all that it can be worth to leave a band, short of having no plan.
func bandPrice(sys *model.System) float64 {
	const firm = 200
	return max(firm*sys.PriceScale, 10*sys.Case.ImbalancePrice)
}

// converge returns the best plan of a search, whose cost leaves out any price for straying
// from the system's band. With an error it is the best so far.
func converge(ctx context.Context, sys *model.System, search *central.Search, gap float64) (tso.Plan, error) {
	search.AllowDualityGap = sys.Case.Transmission.AC
	plan, err := search.Converge(ctx, gap)
	if plan.Commitment != nil && sys.Band != nil {
		plan.Cost -= sys.Band.Price * sys.Strayed(plan.Values)
	}
	return plan, err
}

var inf = math.Inf(1)
