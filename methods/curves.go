package methods

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func init() {
	Register("curves", "the TSO plans against cost curves that are fitted to the DSOs' answers", func(p *Params) Method {
		return curves{
			bend:      p.Float("bend", 0.03, 0, 1, "share by which a marginal cost is taken to vary, on each side of its mean, between two answers"),
			reach:     p.Float("reach", 0.03, 1e-6, 1e3, "share of the TSO's price within which a block with one link is probed"),
			rho:       p.Float("rho", 0.5, 1e-6, 1e3, "penalty on a block with several links, in typical prices for a mismatch as large as the link"),
			steps:     p.Int("steps", 10, 1, 1e6, "solves by the TSO in each round against blocks with several links"),
			hullSteps: p.Int("hull_steps", 60, 0, 1e6, "most solves by the TSO in each round in search of convex-hull prices"),
			nodes:     p.Int("nodes", 40, 1, 1e6, "solves by the TSO in each round after which its search over on/off DG starts no further dive"),
			start:     p.Start(),
		}
	})
}

// curves fits a model of each block's cost to its answers, and has the TSO work on those models
// between rounds. It thus trades the TSO's solves for rounds. An answer is a point of the cost and,
// through the query that drew it, a slope. The models only choose what to ask and to report, so a
// wrong one costs rounds and cannot make a bound false.
type curves struct {
	bend, reach, rho        float64
	steps, hullSteps, nodes int
	start                   Start
}

const (
	// lowPrice, in typical prices, draws an opening answer: it is below most DG's cost, and yet
	// gives a feeder no reason to burn power.
	lowPrice = 0.02

	// priceCap, in typical prices, is what the TSO pays for leaving the curves.
	priceCap = 100

	// The models are solved to the share modelTolerance of the system's cost, or to the
	// share doubtTolerance of what the answers leave in doubt, if that is more. The second halves in each round.
	modelTolerance, doubtTolerance = 2e-6, 0.04

	// The method gives up after so many rounds in a row in which it has gained nothing.
	idleRounds = 8
)

// curveRun is the state of one run.
type curveRun struct {
	Problem
	params curves
	master ColumnMaster
	links  scales
	convex bool

	curves []*curve
	hull   hullSearch

	round     int     // counted from the first that follows the two opening ones
	idle      int     // rounds since the last gain
	tolerance float64 // in $
}

// A response is the DSOs' values, and the slopes of their costs there.
type response struct{ values, slopes []float64 }

func (m curves) Solve(ctx context.Context, p Problem) error {
	master, ok := As[ColumnMaster](p)
	if !ok {
		return errors.New("curves needs a TSO that chooses among columns")
	}
	first, err := m.start.Prices(p, StartScale)
	if err != nil {
		return err
	}
	links := scalesOf(p)
	r := &curveRun{Problem: p, params: m, master: master, links: links, convex: ConvexDSOs(p), curves: newCurves(links)}
	// The two opening rounds are to bracket the best prices.
	second := links.flat(links.price)
	if floats.Dot(first, second) > floats.Dot(second, second)/2 {
		floats.Scale(lowPrice, second)
	}
	a, err := r.ask(ctx, r.query(first))
	if err != nil {
		return err
	}
	b, err := r.ask(ctx, r.query(second))
	if err != nil {
		return err
	}
	round := r.probeRound
	if len(links.priced) > len(r.curves) {
		t := &tracks{curveRun: r, dual: newTrack(links, r.curves, a, b)}
		round = t.convexRound
		if !r.convex {
			round = t.committedRound
		}
	}
	for r.round = 1; r.idle < idleRounds; r.round++ {
		if err := round(ctx); err != nil {
			return err
		}
	}
	return Stalled("the DSOs' answers add nothing to the curves, and the gap is open")
}

// query returns a query at the given prices, whose penalties are yet zero.
func (r *curveRun) query(prices []float64) Query {
	return Query{Prices: slices.Clone(prices), Target: r.links.vector(), Quad: r.links.vector(), Wait: 1}
}

// pull has a query draw one block toward a target, with a penalty in the unit of rho.
func (c *curve) pull(q Query, prices, target []float64, penalty float64) {
	copy(c.of(q.Prices), prices)
	copy(c.of(q.Target), target)
	for _, i := range c.priced {
		c.of(q.Quad)[i] = penalty * c.price[i] / c.size[i]
	}
}

// ask puts a query to the DSOs, and adds their answers to the curves.
func (r *curveRun) ask(ctx context.Context, q Query) (response, error) {
	a, err := r.SolveDSOs(ctx, q)
	if err != nil {
		return response{}, err
	}
	slopes := slices.Clone(q.Prices)
	for i, quad := range q.Quad {
		slopes[i] += quad * (a.Values[i] - q.Target[i])
	}
	r.idle++
	for _, c := range r.curves {
		if c.add(c.of(a.Values), a.Costs[c.block], tangent{c.of(slopes), c.of(q.Quad)}, r.round) {
			r.idle = 0
		}
	}
	return response{a.Values, slopes}, nil
}

// solveColumns answers a query that lets the two sides disagree, and so has a plan if the TSO has any.
func solveColumns(ctx context.Context, master ColumnMaster, q ColumnQuery) (ColumnPlan, error) {
	plan, err := master.SolveColumns(ctx, q)
	if err == nil && plan.Infeasible {
		err = Stalled("the TSO can serve no exchanges at all")
	}
	return plan, err
}

// cappedQuery has the TSO choose among columns, which it may leave at a high price.
func cappedQuery(links scales, columns []Column) ColumnQuery {
	return ColumnQuery{
		Columns: columns,
		Lower:   floats.ScaleTo(links.vector(), -priceCap*links.price, links.weight),
		Upper:   floats.ScaleTo(links.vector(), priceCap*links.price, links.weight),
	}
}

func (r *curveRun) choose(ctx context.Context, columns []Column, relax bool) (ColumnPlan, error) {
	q := cappedQuery(r.links, columns)
	q.Relax, q.Gap = relax, r.tolerance
	return solveColumns(ctx, r.master, q)
}

// hullPlans holds the columns of all curves, and the TSO's choices among them with its units
// partly on and whole.
type hullPlans struct {
	columns        []Column
	relaxed, whole ColumnPlan
}

// gap returns what whole units cost the TSO. The duality gap is at most about that.
func (h hullPlans) gap() float64 { return h.whole.Cost - h.relaxed.Cost }

// plan has the TSO plan against the curves' convex hulls. doubt returns how many $ they may be
// wrong by near some prices.
func (r *curveRun) plan(ctx context.Context, doubt func(prices []float64) float64) (h hullPlans, err error) {
	var points []*point
	for _, c := range r.curves {
		points, h.columns = append(points, c.points...), append(h.columns, c.columns()...)
	}
	for _, c := range r.curves {
		if r.convex && len(c.priced) == 1 {
			h.columns = append(h.columns, c.interpolate(r.params.bend)...)
		}
	}
	if h.relaxed, err = r.choose(ctx, h.columns, true); err != nil {
		return h, err
	}
	cost := math.Abs(h.relaxed.Cost)
	r.tolerance = max(modelTolerance*cost, math.Ldexp(doubtTolerance, -r.round)*min(doubt(h.relaxed.Prices), cost))
	if h.whole, err = r.choose(ctx, h.columns, false); err != nil {
		return h, err
	}
	for j, p := range points {
		if h.relaxed.Weights[j]+h.whole.Weights[j] > activeWeight {
			p.used = r.round
		}
	}
	r.hull.note(r.tsoPlane(h.whole.Values, h.whole.TSOCost))
	Log(r, "model's cost", h.whole.Cost)
	return h, nil
}

// probeRound is a round in which each block has one priced link, and is asked what it has most to tell.
func (r *curveRun) probeRound(ctx context.Context) error {
	h, err := r.plan(ctx, func(prices []float64) (sum float64) {
		for _, c := range r.curves {
			_, doubt := c.probe(r.params.reach, c.of(prices)[c.priced[0]])
			sum += doubt
		}
		return sum
	})
	if err != nil {
		return err
	}
	// Two points make so rough a curve that the first round is not worth a search.
	prices, plan := h.relaxed.Prices, h.whole.Plan
	if r.round > 1 && h.gap() > r.tolerance {
		if prices, err = r.hull.improve(ctx, r, newDualModel(r, h.columns, nil), prices, plan.Cost); err != nil {
			return err
		}
	}
	committed := r.round > 1 && !r.convex
	if committed {
		if plan, err = r.branch(ctx); err != nil {
			return err
		}
	}
	if err := r.Report(ctx, prices, plan.Values); err != nil {
		return err
	}
	q := r.query(prices)
	for _, c := range r.curves {
		i := c.from + c.priced[0]
		if !committed {
			q.Prices[i], _ = c.probe(r.params.reach, prices[i], plan.Prices[i])
			continue
		}
		var doubt float64
		q.Prices[i], doubt = c.probe(r.params.reach, prices[i])
		c.explore(q, c.of(prices), c.of(plan.Values), doubt)
	}
	_, err = r.ask(ctx, q)
	return err
}
