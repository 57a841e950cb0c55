package methods

import (
	"cmp"
	"context"
	"math"
	"slices"
)

func init() {
	Register("bundle", "proximal bundle method on the dual, with a cutting-plane model per operator", func(p *Params) Method {
		return bundle{
			reach:  p.Float("reach", 0, 0, 1e6, "first proximal parameter t, in $/MWh for a mismatch as large as the interface limit; 0 is 5/13 of the price scale"),
			accept: p.Float("accept", 0.1, 1e-6, 0.5, "share of the predicted rise that makes a step serious"),
			memory: p.Int("memory", 20, 1, 1e6, "iterations for which an inactive plane is kept"),
			start:  p.Start(),
		}
	})
}

// bundle maximises a piecewise-linear model of the dual function near the best
// prices so far. It converges to the dual optimum for any parameters. Each
// iteration costs a solve by every operator, with branching, and a dense QP.
type bundle struct {
	reach, accept float64
	memory        int
	start         Start
}

// The proximal parameter doubles after a step that keeps half its promise, and halves
// after so many bad steps in a row. It stays within these factors of its first value.
const (
	badSteps              = 3
	leastReach, mostReach = 1e-4, 1e3
)

// activeWeight is the multiplier, or weight, from which a plane or column is in use.
const activeWeight = 1e-6

// plane says that an operator's part of the dual is at most cost + slope·λ. Its
// owner is a DSO's block, or the TSO after the last of those.
type plane struct {
	owner int
	cost  float64
	index []int // into the priced links
	slope []float64
	used  int // the last iteration in which it was active
}

func (m bundle) Solve(ctx context.Context, p Problem) error {
	links := scalesOf(p)
	m.reach = cmp.Or(m.reach, links.atScale(5))
	prices, err := m.start.Prices(p, StartZero)
	if err != nil {
		return err
	}
	return m.ascend(ctx, p, prices)
}

// ascend starts from the given prices, and overwrites them.
func (m bundle) ascend(ctx context.Context, p Problem, prices []float64) error {
	links := scalesOf(p)
	priced := links.priced
	var (
		planes        []plane
		centre        = make([]float64, len(priced))
		best, promise = math.Inf(-1), 0.0
		t, streak     = m.reach, 0
	)
	for _, i := range priced {
		promise += m.reach * links.size(i)
	}
	for k := 1; ; k++ {
		// A plane is valid whatever the TSO's gap, which only has to be small
		// beside the rise that the model promised. The dual value needs every DSO's answer.
		fresh, value, err := evaluate(ctx, p, links, Query{Prices: prices, Gap: m.accept * promise / 4, Wait: 1})
		if err != nil {
			return err
		}
		trial := links.pick(prices)
		for _, f := range fresh {
			f.used = k
			planes = append(slices.DeleteFunc(planes, f.repeats), f)
		}
		if rise := value - best; rise >= m.accept*promise {
			best, centre, streak = value, trial, 0
			if k > 1 && rise >= promise/2 {
				t = min(2*t, mostReach*m.reach)
			}
		} else {
			streak++
			if rise < -promise && streak%badSteps == 0 {
				t = max(t/2, leastReach*m.reach)
			}
		}

		step, weights, model, err := proximalStep(ctx, planes, centre, proximalWeights(links, t))
		if err != nil {
			return err
		}
		promise = max(0, model-best)

		// The multipliers average the DSOs' answers into exchanges that approach what
		// the TSO wants. Convex DSOs can deliver them, and for others the referee rounds.
		proposal := links.vector()
		for j, w := range weights {
			pl := &planes[j]
			if w > activeWeight {
				pl.used = k
			}
			for n, e := range pl.index {
				if pl.owner < len(fresh)-1 {
					proposal[priced[e]] += w * pl.slope[n]
				}
			}
		}
		Log(p, "reach", t)
		Log(p, "promised rise", promise)
		if err := p.Report(ctx, prices, proposal); err != nil {
			return err
		}
		planes = slices.DeleteFunc(planes, func(pl plane) bool { return k-pl.used > m.memory })
		for e, i := range priced {
			prices[i] = centre[e] + step[e]
		}
	}
}

// evaluate returns each owner's plane at the query's prices, and the proven dual
// value there.
func evaluate(ctx context.Context, p Problem, links scales, q Query) ([]plane, float64, error) {
	dsos, err := p.SolveDSOs(ctx, q)
	if err != nil {
		return nil, 0, err
	}
	tso, err := p.SolveTSO(ctx, q)
	if err != nil {
		return nil, 0, err
	}
	var planes []plane
	for owner, cost := range append(dsos.Costs, tso.Cost) {
		planes = append(planes, plane{owner: owner, cost: cost})
	}
	for e, i := range links.priced {
		d, t := &planes[links.all[i].Block], &planes[len(planes)-1]
		d.index, d.slope = append(d.index, e), append(d.slope, dsos.Values[i])
		t.index, t.slope = append(t.index, e), append(t.slope, -tso.Values[i])
	}
	return planes, dsos.Bound + tso.Bound, nil
}

func (pl plane) at(prices []float64) float64 {
	sum := pl.cost
	for n, e := range pl.index {
		sum += pl.slope[n] * prices[e]
	}
	return sum
}

func (pl plane) repeats(old plane) bool {
	return old.owner == pl.owner && slices.EqualFunc(old.slope, pl.slope, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 })
}

// proximalWeights returns the weights that make the proximal term Σ size·step²/2t, in weighted units.
func proximalWeights(links scales, t float64) []float64 {
	quad := make([]float64, len(links.priced))
	for e, i := range links.priced {
		quad[e] = links.span(i) / (links.weight[i] * t)
	}
	return quad
}

// proximalStep maximises the model less ½·Σ quad·step². It returns the step, each
// plane's multiplier, which add up to one per owner, and the model's value.
func proximalStep(ctx context.Context, planes []plane, centre, quad []float64) (step, weights []float64, model float64, err error) {
	qp := QP{Linear: make([]float64, len(quad)), Quad: slices.Clone(quad)}
	// Each owner's value is counted from its model's at the centre, which keeps
	// the QP's numbers small as the method converges.
	var base []float64
	for _, pl := range planes {
		for len(base) <= pl.owner {
			base, qp.Linear, qp.Quad = append(base, math.Inf(1)), append(qp.Linear, -1), append(qp.Quad, 0)
		}
		base[pl.owner] = min(base[pl.owner], pl.at(centre))
	}
	for _, pl := range planes {
		row := Inequality{Index: append([]int{len(centre) + pl.owner}, pl.index...), Coef: []float64{1}, Max: pl.at(centre) - base[pl.owner]}
		for _, s := range pl.slope {
			row.Coef = append(row.Coef, -s)
		}
		qp.Rows = append(qp.Rows, row)
	}
	x, weights, err := qp.Solve(ctx)
	if err != nil {
		return nil, nil, 0, err
	}
	for owner, b := range base {
		model += b + x[len(centre)+owner]
	}
	return x[:len(centre)], weights, model, nil
}
