package methods

import "context"

// tracks plays the rounds of a run in which some blocks have several priced links. One track
// leads to the best prices. Under a duality gap the best plan lies elsewhere, and some rounds go to that.
type tracks struct {
	*curveRun
	dual, primal *track // primal is nil until a gap shows, and with on/off DG

	pending []float64 // prices that have been reported, and are yet to be put to the DSOs
}

const (
	// The plan's track gets a round if planFirst times what is at stake on it exceeds what is at
	// stake on the prices' track. A plan is the slower to come, since it must balance exactly.
	planFirst = 3

	// The TSO keeps its commitment until less than this share of the gap is at stake under it.
	settled = 0.3

	// Convex-hull prices are sought once the gap is so many times what is at stake on the prices' track.
	hullFirst = 10
)

func (t *tracks) doubt([]float64) float64 { return t.dual.residual }

// convexRound advances the track on which more is at stake.
func (t *tracks) convexRound(ctx context.Context) error {
	h, err := t.plan(ctx, t.doubt)
	if err != nil {
		return err
	}
	now, plan := t.dual, Plan{}
	if h.gap() > t.tolerance && planFirst*h.gap() > t.dual.residual {
		if t.primal == nil || t.primal.residual < t.tolerance { // a new start may lead to another commitment
			t.primal = t.dual.clone()
		}
		if planFirst*t.primal.residual > t.dual.residual {
			now = t.primal
		}
	}
	if now == t.primal {
		plan, err = now.commit(ctx, t.curveRun, h.columns, now.searches > 0 && now.residual > settled*h.gap())
	} else {
		plan, err = t.bestPrices(ctx, h, h.gap() > hullFirst*now.residual)
	}
	if err != nil {
		return err
	}
	if err := t.Report(ctx, plan.Prices, h.whole.Values); err != nil {
		return err
	}
	q := t.query(plan.Prices)
	for _, c := range t.curves {
		c.pull(q, c.of(plan.Prices), c.of(plan.Values), t.params.rho)
	}
	a, err := t.ask(ctx, q)
	if err == nil {
		t.advance(now, a, plan)
	}
	return err
}

// bestPrices returns the relaxed plan on the prices' track. With search, its prices are then
// moved toward the convex-hull prices.
func (t *tracks) bestPrices(ctx context.Context, h hullPlans, search bool) (Plan, error) {
	plan, err := t.dual.relax(ctx, t.curveRun, h.columns)
	if err == nil && search && h.gap() > t.tolerance {
		plan.Prices, err = t.hull.improve(ctx, t.curveRun, newDualModel(t.curveRun, h.columns, t.dual), plan.Prices, h.whole.Cost)
	}
	return plan, err
}

func (t *tracks) advance(now *track, a response, plan Plan) {
	now.follow(t.links, a, plan.Values, plan.Prices)
	if now.residual > t.tolerance {
		t.idle = 0
	}
}

const (
	// So many rounds go to the prices before the first goes to a plan with on/off DG.
	pricesFirst = 2

	// A block is drawn to such a plan with the penalty firmPull, in the unit of rho. If it has been
	// within the share nearPlan of its stake, it explores instead, where it may gain the share leastHope.
	firmPull, nearPlan, leastHope = 20, 5e-4, 3e-4
)

// committedRound is convexRound with on/off DG. Plain prices, whose answers lie on the convex
// hulls, take turns with firm pulls toward the best plan.
func (t *tracks) committedRound(ctx context.Context) error {
	h, err := t.plan(ctx, t.doubt)
	if err != nil {
		return err
	}
	fresh := t.pending == nil
	if fresh {
		relaxed, err := t.bestPrices(ctx, h, t.round > pricesFirst)
		if err != nil {
			return err
		}
		t.pending = relaxed.Prices
	}
	plan, err := t.branch(ctx)
	if err != nil {
		return err
	}
	// Old prices would prove nothing new, and the plan's own help the referee to serve it.
	prices := plan.Prices
	if fresh {
		prices = t.pending
	}
	if err := t.Report(ctx, prices, plan.Values); err != nil {
		return err
	}
	q := t.query(t.pending)
	if t.round <= pricesFirst || !fresh && t.dual.residual > t.tolerance {
		t.pending = nil
		a, err := t.ask(ctx, q)
		if err == nil {
			t.advance(t.dual, a, Plan{Values: a.values, Prices: q.Prices})
		}
		return err
	}
	for _, c := range t.curves {
		target := c.of(plan.Values)
		c.pull(q, c.of(plan.Prices), target, firmPull)
		if c.nearest(target) < nearPlan*c.stake {
			c.explore(q, c.of(t.pending), target, leastHope*c.stake)
		}
	}
	_, err = t.ask(ctx, q)
	return err
}
