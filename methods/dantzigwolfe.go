package methods

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func init() {
	Register("dantzig-wolfe", "column generation with a box on the prices, and an integer master at the end", func(p *Params) Method {
		return dantzigWolfe{
			box:       p.Float("box", 0.3, 1e-6, 1e3, "first half-width of the box around the best prices, as a share of the price scale"),
			tolerance: p.Float("tolerance", 1e-4, 0, 1, "relative gap of the relaxed master at which the integer master is first solved"),
			memory:    p.Int("memory", 15, 1, 1e6, "iterations for which an unused column is kept"),
		}
	})
}

// dantzigWolfe has the TSO choose among the DSOs' earlier answers, its columns. The
// prices of that choice draw the next answers. Left alone they swing between
// extremes, so they are kept in a box around the best prices so far. The relaxed
// master converges to the optimum over each DSO's convex hull. The integer master
// then takes whole columns from DSOs with binaries, and is a heuristic.
type dantzigWolfe struct {
	box, tolerance float64
	memory         int
}

func (m dantzigWolfe) Solve(ctx context.Context, p Problem) error {
	master, ok := p.(ColumnMaster)
	if !ok {
		return errors.New("dantzig-wolfe needs a TSO that chooses among columns")
	}
	links := p.Links()
	scale := PriceScale(p)
	prices := flatPrices(links, scale)
	var (
		pool            columnPool
		plan            ColumnPlan
		centre          = prices
		best, open      = math.Inf(-1), math.Inf(1)
		width, accuracy = m.box * scale, m.tolerance
		due             = 20 // an integer master, however slowly the relaxed one converges
		polished        = ConvexDSOs(p)
	)
	for k := 1; ; k++ {
		// The DSOs need only be accurate beside the master's gap.
		dsos, err := p.SolveDSOs(ctx, Query{Prices: prices, Gap: min(open/20, 1e9), Wait: 1})
		if err != nil {
			return err
		}
		pool.add(Columns(links, dsos), k)
		if k > 1 {
			// At its own prices, the master's plan solves the TSO's relaxation.
			value := dsos.Bound + plan.TSOCost - floats.Dot(prices, plan.Values)
			open = plan.Cost - max(best, value)
			switch {
			case value <= best:
				width = max(0.7*width, 1e-3*scale)
			case value-best > (plan.Cost-best)/2 || k == 2:
				width *= 1.5
			}
			if value > best {
				best, centre = value, prices
			}
		}
		Log(p, "box", width)
		Log(p, "master's gap", open)
		values, solved := dsos.Values, open/math.Abs(best) <= accuracy || k == due
		if solved {
			accuracy, due = accuracy/10, 2*k+10
			if values, err = m.settle(ctx, p, master, pool.columns, values); err != nil {
				return err
			}
		}
		if err := p.Report(ctx, prices, values); err != nil {
			return err
		}
		if solved && !polished {
			polished = true
			if err := polish(ctx, p, pool.columns, centre); err != nil {
				return err
			}
		}
		if solved && open/math.Abs(best) <= 1e-7 {
			// No column of the DSOs helps any more. The bound can still gain from
			// taking the TSO's answers as columns too, in place of its relaxation,
			// and column generation with a proximal term is a bundle method.
			return bundle{reach: scale / 20, accept: 0.1, memory: m.memory}.ascend(ctx, p, centre)
		}
		q := ColumnQuery{Columns: pool.columns, Relax: true, Lower: slices.Clone(centre), Upper: slices.Clone(centre)}
		floats.AddConst(-width, q.Lower)
		floats.AddConst(width, q.Upper)
		if plan, err = master.SolveColumns(ctx, q); err != nil || plan.Infeasible {
			return err
		}
		pool.use(plan.Weights, k)
		pool.prune(k + 1 - m.memory)
		prices = plan.Prices
	}
}

// settle solves the integer master and has the DSOs deliver its plan. If the
// columns make no plan, it returns otherwise.
func (dantzigWolfe) settle(ctx context.Context, p Problem, master ColumnMaster, columns []Column, otherwise []float64) ([]float64, error) {
	plan, err := master.SolveColumns(ctx, ColumnQuery{Columns: columns, Whole: !ConvexDSOs(p)})
	if err != nil || plan.Infeasible {
		return otherwise, err
	}
	dsos, err := p.SolveDSOs(ctx, Query{Target: plan.Values, Fixed: true, Wait: 1})
	return dsos.Values, err
}
