// Package referee scores a method's prices and proposals with operators of its
// own, and settles the best point.
package referee

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/tdbench/tdbench/internal/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/dso"
	"github.com/tdbench/tdbench/internal/model/joint"
	"github.com/tdbench/tdbench/internal/model/tso"
	"github.com/tdbench/tdbench/internal/result"
	"github.com/tdbench/tdbench/internal/solver/engine"
	"github.com/tdbench/tdbench/methods"
)

// Referee keeps the best lower bound and the best feasible point of a run.
//
// It first uses what the harness has proved while answering the method. Beyond
// that, two MILPs per iteration would cost far more than most methods do. So an
// iteration is scored by LPs: the TSO's relaxation for the bound, and known
// commitments for the feasible cost. The referee branches on the most promising
// prices and proposal at checkpoints, if that could close a tenth of the gap.
type Referee struct {
	sys    *model.System
	engine engine.Engine
	goal   Goal
	target float64 // the gap that ends the run

	dsos                  *dso.Operators
	priced, relaxed, held *tso.Operator

	own        evidence
	central    *joint.Central // the method's, if it has one
	lower      float64
	bestPrices []float64
	bestDual   float64 // their bound
	best       point
	settled    grid.Point // the best in full, after Settle

	pace      pace
	skipped   *report       // the last, if it was not scored in full
	dual      *prices       // the most promising since the last checkpoint
	primal    *point        // likewise, with the cost of its relaxation
	futile    float64       // a gain that branching on prices is not expected to make
	last      prices        // of this iteration
	coldStart time.Duration // of the first relaxation around a proposal
	searched  bool          // for a commitment
	tried     []point       // in the last iteration
	undecided []string      // proposals on which the solver broke down
}

// report is an iteration's link prices and exchanges, either of which may be nil.
type report struct{ prices, exchanges []float64 }

// prices is a price vector with each side's bound on its part of the Lagrangian.
type prices struct {
	query     methods.Query
	dsos, tso float64
	ceiling   float64 // the TSO's part is no more than this
}

// Goal is what a run is to reach.
type Goal struct {
	Gap float64 // the certified gap that ends it; 0 for none

	// With a Reference, the run also ends once its error against those values is at
	// most Error. The referee then spends its searches on that error, which unlike
	// the gap holds no duality gap.
	Error     float64
	Reference *result.Reference
}

// New returns a referee for a run with the given goal.
func New(sys *model.System, e engine.Engine, goal Goal) *Referee {
	r := &Referee{sys: sys, engine: e, goal: goal, target: goal.Gap, bestDual: math.Inf(-1), pace: newPace(sys.Case), lower: math.Inf(-1), futile: math.Inf(1), best: point{cost: math.Inf(1)}}
	r.open()
	return r
}

// open gives the referee new operators. They build their programs when first asked.
func (r *Referee) open() {
	r.dsos = dso.New(r.sys, r.engine)
	r.priced, r.relaxed, r.held = tso.New(r.sys, r.engine), tso.New(r.sys, r.engine), tso.New(r.sys, r.engine)
}

// Close releases the solvers.
func (r *Referee) Close() {
	r.dsos.Close()
	r.priced.Close()
	r.relaxed.Close()
	r.held.Close()
}

// Tolerance returns the gap, in $, to which a MILP must be solved so that two of
// them leave most of the run's target to the method.
func (r *Referee) Tolerance() float64 { return 0.2 * r.target * r.sys.Scale }

// Bounds returns the best lower bound and feasible cost, which may be infinite,
// and their gap. Rounding never puts the bound above the cost.
func (r *Referee) Bounds() (lower, upper, gap float64) {
	return min(r.lower, r.best.cost), r.best.cost, r.gap(r.lower)
}

// Converged reports whether the gap is within the target.
func (r *Referee) Converged() bool { return r.closes(r.lower) }

// closes reports whether a lower bound would bring the gap within the target.
func (r *Referee) closes(lower float64) bool { return r.target > 0 && r.gap(lower) <= r.target }

func (r *Referee) gap(lower float64) float64 {
	upper := r.best.cost
	if math.IsInf(upper, 1) {
		return upper
	}
	return max(0, upper-lower) / max(math.Abs(upper), 1)
}

// NearReference reports whether the error against the goal's reference is small enough.
func (r *Referee) NearReference() bool {
	ref := r.goal.Reference
	return ref != nil && r.goal.Error > 0 && r.open2() <= r.goal.Error*math.Abs(ref.BestCost)
}

func (r *Referee) open2() float64 {
	if ref := r.goal.Reference; ref != nil {
		return r.best.cost - ref.BestCost + max(0, ref.DualBound-r.lower)
	}
	return r.best.cost - r.lower
}

// BestPrices returns the reported prices that gave the best bound of any, or nil.
func (r *Referee) BestPrices() []float64 { return r.bestPrices }

func (r *Referee) proveAt(prices []float64, bound float64) {
	if r.prove(bound); bound > r.bestDual {
		r.bestDual, r.bestPrices = bound, prices
	}
}

func (r *Referee) prove(bound float64) { r.lower = max(r.lower, bound) }

// rounding returns the difference, in $, within which two costs tie.
func (r *Referee) rounding() float64 { return max(1e-11, min(1e-8, r.target/100)) * r.sys.Scale }

// Score scores an iteration's link prices and proposed link values, either of
// which may be nil.
func (r *Referee) Score(ctx context.Context, linkPrices, values []float64) error {
	r.pace.iteration++
	now := report{prices: slices.Clone(linkPrices)}
	if values != nil {
		now.exchanges = r.sys.Balance(values)
		r.adopt(now.exchanges)
	}
	if dsos, ok := r.own.responded(now.prices); ok && now.prices != nil {
		bound, _ := r.own.bracket(now.prices)
		r.proveAt(now.prices, dsos.bound+bound)
	}
	if r.skipped = &now; r.Converged() || r.pace.iteration < r.pace.due {
		return nil
	}
	if err := r.scoreSkipped(ctx); err != nil {
		return err
	}
	if r.pace.checkpoint() && !r.Converged() {
		if err := r.branch(ctx, 0.1, (*tso.Operator).Try); err != nil {
			return err
		}
	}
	r.pace.scored(r.gap(r.lower) / max(r.target, 1e-12))
	return nil
}

// Finish scores and branches on what is still pending at the end of a run.
func (r *Referee) Finish(ctx context.Context) error {
	if r.Converged() || r.NearReference() {
		return nil
	}
	r.futile, r.pace.branching = math.Inf(1), 0
	if err := r.scoreSkipped(ctx); err != nil || r.Converged() {
		return err
	}
	return r.branch(ctx, 0.01, (*tso.Operator).Commit)
}

// scoreSkipped scores the last report by LPs, unless that has been done.
func (r *Referee) scoreSkipped(ctx context.Context) (err error) {
	now := r.skipped
	if now == nil {
		return nil
	}
	var candidates []point
	if now.exchanges != nil {
		if candidates, err = r.deliver(ctx, now.exchanges); err != nil {
			return err
		}
	}
	if now.prices != nil {
		responses, err := r.bound(ctx, methods.Query{Prices: now.prices})
		if err != nil {
			return err
		}
		candidates = append(candidates, responses)
	}
	r.skipped = nil
	return r.try(ctx, candidates)
}

// bound evaluates the Lagrangian without branching, and returns the DSOs' best
// responses.
func (r *Referee) bound(ctx context.Context, q methods.Query) (point, error) {
	now := prices{query: q}
	own, ok := r.own.responded(q.Prices)
	responses := r.candidate(own)
	if now.dsos = own.bound; !ok {
		q.Gap = r.searchGap()
		c, a, err := r.ask(ctx, solving(q))
		if err != nil {
			return c, err
		}
		responses, now.dsos = c, a.Bound
	}
	now.tso, now.ceiling = r.own.bracket(q.Prices)
	if now.ceiling-now.tso > r.Tolerance()/4+r.rounding() && now.dsos+now.ceiling > r.lower {
		relaxed, err := r.priced.Relaxed(ctx, q)
		if err != nil {
			return responses, err
		}
		now.tso = max(now.tso, relaxed.Bound)
	}
	if !math.IsInf(now.tso, -1) {
		r.last = now
	}
	r.proveAt(q.Prices, now.dsos+now.tso)
	if r.dual == nil || now.dsos+now.tso > r.dual.dsos+r.dual.tso {
		r.dual = &now
	}
	return responses, nil
}
