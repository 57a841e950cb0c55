package methods

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A track follows the DSOs' answers toward one solution, where blocks have several priced links.
// The hull of a few answers is then too thin to plan in. So the TSO may leave it by d, at the
// cost −slopes·d + ½·Σ curvature·d², with a secant's estimate of each link's curvature.
type track struct {
	slopes, values []float64 // of the last answer

	// Fading sums of how much each link's slope and value have changed, whose ratio is the secant.
	rises, runs []float64

	radius   []float64 // how far each price may have to move next
	residual float64   // the $ that were at stake in the last move
	searches int       // for a commitment
}

const (
	// Each earlier secant counts this share of the next.
	secantMemory = 0.3

	// A curvature stays within these multiples of the typical price over the link's size.
	leastCurvature, mostCurvature = 0.05, 3000

	// The first box on a price lets its link move by the share firstBox of its size, and is at most
	// widestFirstBox typical prices. A later one is as wide as the last answer's surprise, plus the
	// share boxMemory of the last move, plus narrowestBox typical prices.
	firstBox, widestFirstBox, boxMemory, narrowestBox = 0.2, 30, 0.3, 1e-5
)

// newTrack starts between two answers to plain prices, at the slope of each block's chord.
func newTrack(links scales, curves []*curve, first, second response) *track {
	t := &track{slopes: first.slopes, values: first.values, rises: links.vector(), runs: links.vector(), radius: links.vector()}
	t.follow(links, second, second.values, second.slopes)
	t.slopes, t.values = slices.Clone(second.slopes), slices.Clone(second.values)
	for _, c := range curves {
		a, b := c.points[0], c.points[len(c.points)-1]
		share := 0.5
		up, down := a.height(b), b.height(a)
		if up > 0 && down > 0 {
			share = up / (up + down)
		}
		for i := c.from; i < c.to; i++ {
			t.slopes[i] = first.slopes[i] + share*(second.slopes[i]-first.slopes[i])
			t.values[i] = (first.values[i] + second.values[i]) / 2
		}
	}
	for _, i := range links.priced {
		t.radius[i] = min(firstBox*t.curvature(links, i)*links.span(i), widestFirstBox*links.typical(i))
	}
	t.residual = math.Inf(1)
	return t
}

func (t *track) clone() *track {
	return &track{t.slopes, t.values, slices.Clone(t.rises), slices.Clone(t.runs), slices.Clone(t.radius), math.Inf(1), 0}
}

func (t *track) curvature(links scales, i int) float64 {
	const tiny = 1e-9 // a link on which nothing has changed gets the typical curvature
	secant := (t.rises[i] + tiny) / (t.runs[i] + tiny)
	return max(leastCurvature, min(mostCurvature, secant)) * links.typical(i) / links.span(i)
}

// follow moves the track to the answer that the given target and prices drew.
func (t *track) follow(links scales, r response, target, prices []float64) {
	t.residual = 0
	for _, i := range links.priced {
		rise, run := math.Abs(r.slopes[i]-t.slopes[i]), math.Abs(r.values[i]-t.values[i])
		t.residual += rise * (run + math.Abs(r.values[i]-target[i]))
		t.radius[i] = math.Abs(r.slopes[i]-prices[i]) + boxMemory*math.Abs(prices[i]-t.slopes[i]) + narrowestBox*links.typical(i)
		// Only the direction of a move counts, or the first long ones would outweigh all later.
		rise, run = rise/links.typical(i), run/links.span(i)
		length := rise + run
		if length > noViolation {
			t.rises[i] = secantMemory*t.rises[i] + rise/length
			t.runs[i] = secantMemory*t.runs[i] + run/length
		}
	}
	t.slopes, t.values = r.slopes, r.values
}

// The box on a price narrows after a move that turned back or ended inside it, and otherwise widens.
const boxTurned, boxInside, boxOnward = 0.5, 0.7, 1.5

// relax has the TSO plan against the track's model, with its units partly on.
//
// A choice among columns has no quadratic terms. But in the dual, the model only subtracts
// ½·Σ (λ − slopes)²/curvature. Shifting the columns gives that term's tangent, so this is
// sequential linear programming, with a box around the last prices.
func (t *track) relax(ctx context.Context, r *curveRun, columns []Column) (plan Plan, err error) {
	links := r.links
	prices, radius, last := t.slopes, slices.Clone(t.radius), links.vector()
	for range r.params.steps {
		shift := links.vector()
		for _, i := range links.priced {
			shift[i] = (prices[i] - t.slopes[i]) / t.curvature(links, i)
		}
		q := ColumnQuery{
			Relax: true,
			Lower: floats.SubTo(links.vector(), prices, radius), Upper: floats.AddTo(links.vector(), prices, radius),
		}
		for _, col := range columns {
			col.Values = floats.SubTo(make([]float64, len(col.Values)), col.Values, r.curves[col.Block].of(shift))
			q.Columns = append(q.Columns, col)
		}
		chosen, err := solveColumns(ctx, r.master, q)
		if err != nil {
			return plan, err
		}
		plan = chosen.Plan
		for _, i := range links.priced {
			move := plan.Prices[i] - prices[i]
			switch {
			case move*last[i] < 0:
				radius[i] *= boxTurned
			case math.Abs(move) < 0.99*radius[i]:
				radius[i] *= boxInside
			case move*last[i] > 0:
				radius[i] *= boxOnward
			}
			last[i] = move
		}
		prices = plan.Prices
	}
	return plan, nil
}

// stiffening is the factor on the curvature from one search for a commitment to the next.
const stiffening = 1.5

// commit has the TSO plan against the track's model with whole units, which a box on the prices would
// mislead. It takes turns with the curves, as it would with the DSOs under ADMM. Unless hold is
// set, it first searches for a commitment.
func (t *track) commit(ctx context.Context, r *curveRun, columns []Column, hold bool) (Plan, error) {
	links, model := r.links, newDualModel(r, columns, t)
	q := Query{Prices: slices.Clone(t.slopes), Target: slices.Clone(t.values), Quad: links.vector(), Improve: true, Gap: anyAnswer}
	for _, i := range links.priced {
		q.Quad[i] = t.curvature(links, i)
	}
	if !hold {
		// A secant flatters the commitments that are far away, so each search is stiffer than the last.
		quad := floats.ScaleTo(links.vector(), min(math.Pow(stiffening, float64(t.searches)), penaltyRange), q.Quad)
		_, err := r.SolveTSO(ctx, Query{Prices: q.Prices, Target: q.Target, Quad: quad, Gap: r.tolerance})
		if err != nil {
			return Plan{}, err
		}
		t.searches++
	}
	// ADMM's penalty is the curvature too, and in series the two are twice as soft.
	softness := floats.ScaleTo(make([]float64, len(links.priced)), 2, model.softness)
	for turn := 1; ; turn++ {
		a, err := r.SolveTSO(ctx, q)
		if err != nil {
			return Plan{}, err
		}
		plan, aim := Plan{Values: a.Values, Prices: slices.Clone(q.Prices)}, links.vector()
		for _, i := range links.priced {
			plan.Prices[i] += q.Quad[i] * (q.Target[i] - a.Values[i])
			aim[i] = a.Values[i] + (t.slopes[i]-q.Prices[i])/q.Quad[i]
		}
		if turn == r.params.steps {
			return plan, nil
		}
		move, _, _, err := proximalStep(ctx, append(slices.Clip(model.planes), r.tsoPlane(aim, 0)), model.slopes, softness)
		if err != nil {
			return Plan{}, err
		}
		for e, i := range links.priced {
			q.Prices[i], q.Target[i] = t.slopes[i]+move[e], aim[i]+move[e]/q.Quad[i]
		}
	}
}
