package methods

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func init() {
	Register("bids", "each DSO sends a bid curve and the TSO clears once, as in market designs", func(p *Params) Method {
		return bids{points: p.Int("points", 8, 2, 1000, "most points on a bid curve")}
	})
}

// bids does not iterate. Each DSO works out what it would import, and at what cost,
// at a few prices. The TSO takes the curve through those points as the DSO's cost,
// and commits its units against all curves at once. A convex DSO can deliver any
// point of its curve for no more than it bid.
type bids struct {
	points int
}

// bid is a block's answer when prices are level times the reference prices.
type bid struct {
	level, cost float64
	worth       float64 // of its import, at the reference prices
}

// The first two levels. At zero a feeder would burn power in losses that do not exist.
const lowestLevel, highestLevel = 0.01, 100

// A reference price above dearestReference says only that the TSO could hardly serve the
// DSOs' voltages, and no query could hold its highest level.
const dearestReference = 1e7

func (m bids) Solve(ctx context.Context, p Problem) error {
	market, ok := As[ColumnMaster](p)
	if !ok {
		return errors.New("bids needs a TSO that can choose among offers")
	}
	links := p.Links()
	reference, err := referencePrices(ctx, p)
	if err != nil {
		return err
	}
	var offers []Column
	var curves [][]bid // by block, in order of level
	for k := range m.points {
		levels, doubt := make([]float64, len(curves)), 0.0
		for b, curve := range curves {
			level, excess := nextLevel(curve)
			levels[b], doubt = level, doubt+excess
		}
		if k >= 2 && doubt < 1e-6 {
			break // the curves are exact
		}
		level := func(block int) float64 {
			if k < 2 {
				return []float64{lowestLevel, highestLevel}[k]
			}
			return levels[block]
		}
		prices := slices.Clone(reference)
		for i, l := range links {
			prices[i] *= level(l.Block)
		}
		a, err := p.SolveDSOs(ctx, Query{Prices: prices, Wait: 1})
		if err != nil {
			return err
		}
		from := 0
		for b, c := range Columns(links, a) {
			if k == 0 {
				curves = append(curves, nil)
			}
			curves[b] = append(curves[b], bid{level(b), c.Cost, floats.Dot(c.Values, reference[from:from+len(c.Values)])})
			slices.SortStableFunc(curves[b], func(x, y bid) int { return cmp.Compare(x.level, y.level) })
			offers, from = append(offers, c), from+len(c.Values)
		}
	}
	plan, err := market.SolveColumns(ctx, clearing(scalesOf(p), offers))
	if err != nil {
		return err
	}
	if plan.Infeasible {
		return Stalled("the market does not clear: the TSO can serve no point of the bid curves")
	}
	Log(p, "cleared cost", plan.Cost)
	if err := p.Report(ctx, plan.Prices, plan.Values); err != nil {
		return err
	}
	return Stalled("the market has cleared, with the gap open")
}

// clearing returns the query that clears the market. A bid curve has one dimension, so with
// voltages to agree on no point of it could be served as it is. The TSO may then depart from
// the bids, at the typical prices on the links other than the balance.
func clearing(links scales, offers []Column) ColumnQuery {
	q := ColumnQuery{Columns: offers}
	if links.hasPotentials() {
		q.Lower, q.Upper = links.vector(), links.vector()
		for i, l := range links.all {
			q.Upper[i] = math.Abs(l.TypicalPrice)
			if l.Kind == Balance {
				q.Upper[i] *= highestLevel
			}
			q.Lower[i] = -q.Upper[i]
		}
	}
	return q
}

// nextLevel returns the slope of the chord that may lie farthest above the block's
// true cost, and how far that is in $. The answer at that level is the point
// farthest below the chord.
func nextLevel(curve []bid) (level, excess float64) {
	level = curve[0].level
	for i, b := range curve[1:] {
		a := curve[i]
		slope := (b.cost - a.cost) / (a.worth - b.worth)
		// The true cost lies above the tangents at both ends, whose slopes are the levels.
		if room := (a.worth - b.worth) * (slope - a.level) * (b.level - slope) / (b.level - a.level); slope > a.level && slope < b.level && room > excess {
			level, excess = slope, room
		}
	}
	return level, excess
}

// referencePrices returns the prices whose multiples the DSOs bid for. A DSO whose
// hours are tied together has no curve for one hour, and bids whole days. Those are
// of use only if they fit the day's prices, so the TSO first publishes its LMPs for
// what the DSOs would import at a flat price.
func referencePrices(ctx context.Context, p Problem) ([]float64, error) {
	links := scalesOf(p)
	flat, tied := links.flat(links.atScale(10)), false
	for _, i := range links.priced {
		tied = tied || i > 0 && links.all[i].Block == links.all[i-1].Block
	}
	if !tied {
		return flat, nil
	}
	dsos, err := p.SolveDSOs(ctx, Query{Prices: flat, Wait: 1})
	if err != nil {
		return nil, err
	}
	tso, err := p.SolveTSO(ctx, Query{Target: dsos.Values, Fixed: true, Marginal: true})
	if err != nil || tso.Infeasible || floats.Norm(tso.Prices, math.Inf(1)) > dearestReference {
		return flat, err
	}
	return tso.Prices, nil
}
