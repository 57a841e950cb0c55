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
			box:         p.Float("box", 0.3, 1e-6, 1e3, "first half-width of the box around the best prices, as a share of the price scale"),
			tolerance:   p.Float("tolerance", 1e-4, 0, 1, "relative gap of the relaxed master at which the integer master is first solved"),
			memory:      p.Int("memory", 15, 1, 1e6, "iterations for which an unused column is kept"),
			localSearch: localSearchParam(p),
			start:       p.Start(),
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
	localSearch    bool
	start          Start
}

const (
	// The box shrinks after prices that were no better, down to leastBox times the
	// price scale. It grows after prices that kept half of the master's promise.
	boxShrink, boxGrowth = 0.7, 1.5
	leastBox             = 1e-3

	// An integer master is due in this iteration, however slowly the relaxed one
	// converges, and then after twice as many and half this number more.
	firstIntegerMaster = 20

	// The relaxed master counts as solved at this relative gap, which is about the
	// solvers' accuracy.
	solvedGap = 1e-7
)

func (m dantzigWolfe) Solve(ctx context.Context, p Problem) error {
	master, ok := As[ColumnMaster](p)
	if !ok {
		return errors.New("dantzig-wolfe needs a TSO that chooses among columns")
	}
	prices, err := m.start.Prices(p, StartScale)
	if err != nil {
		return err
	}
	links := scalesOf(p)
	scale := links.price
	var (
		pool            columnPool
		plan            ColumnPlan
		centre          = prices
		best, open      = math.Inf(-1), math.Inf(1)
		width, accuracy = m.box * scale, m.tolerance
		due             = firstIntegerMaster
		searchDue       = m.localSearch && !ConvexDSOs(p)
	)
	for k := 1; ; k++ {
		// The DSOs need only be accurate beside the master's gap.
		dsos, err := p.SolveDSOs(ctx, Query{Prices: prices, Gap: min(open/slack, anyAnswer), Wait: 1})
		if err != nil {
			return err
		}
		pool.add(Columns(links.all, dsos), k)
		if k > 1 {
			// At its own prices, the master's plan solves the TSO's relaxation.
			value := dsos.Bound + plan.TSOCost - floats.Dot(prices, plan.Values)
			open = plan.Cost - max(best, value)
			switch {
			case value <= best:
				width = max(boxShrink*width, leastBox*scale)
			case value-best > (plan.Cost-best)/2 || k == 2:
				width *= boxGrowth
			}
			if value > best {
				best, centre = value, prices
			}
		}
		Log(p, "box", width)
		Log(p, "master's gap", open)
		values, solved := dsos.Values, open/math.Abs(best) <= accuracy || k == due
		if solved {
			accuracy, due = accuracy/10, 2*k+firstIntegerMaster/2
			if values, err = solveIntegerMaster(ctx, p, master, pool.columns, values); err != nil {
				return err
			}
		}
		if err := p.Report(ctx, prices, values); err != nil {
			return err
		}
		if solved && searchDue {
			searchDue = false
			if err := searchLocally(ctx, p, pool.columns, centre); err != nil {
				return err
			}
		}
		if solved && open/math.Abs(best) <= solvedGap {
			// No column of the DSOs helps any more. The bound can still gain from
			// taking the TSO's answers as columns too, in place of its relaxation,
			// and column generation with a proximal term is a bundle method.
			return bundle{reach: scale / 20, accept: 0.1, memory: m.memory}.ascend(ctx, p, centre)
		}
		q := ColumnQuery{Columns: pool.columns, Relax: true, Lower: slices.Clone(centre), Upper: slices.Clone(centre)}
		floats.AddScaled(q.Lower, -width, links.weight)
		floats.AddScaled(q.Upper, width, links.weight)
		if plan, err = master.SolveColumns(ctx, q); err != nil || plan.Infeasible {
			return err
		}
		pool.use(plan.Weights, k)
		pool.prune(k + 1 - m.memory)
		prices = plan.Prices
	}
}

// solveIntegerMaster solves the integer master and has the DSOs deliver its plan. If the
// columns make no plan, it returns otherwise.
func solveIntegerMaster(ctx context.Context, p Problem, master ColumnMaster, columns []Column, otherwise []float64) ([]float64, error) {
	plan, err := master.SolveColumns(ctx, ColumnQuery{Columns: columns, Whole: !ConvexDSOs(p)})
	if err != nil || plan.Infeasible {
		return otherwise, err
	}
	dsos, err := p.SolveDSOs(ctx, Query{Target: plan.Values, Fixed: true, Wait: 1})
	return dsos.Values, err
}
