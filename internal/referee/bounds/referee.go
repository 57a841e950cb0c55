// Package bounds is the referee during a run. It turns a method's prices into a
// lower bound and its link values into a plan, with operators of its own.
//
// Two MILPs per iteration would cost far more than most methods do, so it works in
// steps, under the thresholds of its policy:
//
//  1. It uses what the harness has proved while answering the method's last queries.
//     A method that reports the prices that it has just asked about costs next to nothing.
//  2. It solves LPs: the TSO's relaxation for the bound, and the commitments that it
//     knows for the cost. It tries the DSOs' responses to the prices as a plan too.
//  3. At checkpoints it searches over commitments, for the most promising prices and
//     plan since the last, if that could close enough of the gap or end the run.
//  4. At checkpoints it also gives every method the common recovery. It tries both sides'
//     last values, and has the TSO choose among the answers that the method has had from
//     the DSOs. A choice that gains little puts the next one off.
//
// On a large case step 2 is slow too, so some iterations are not scored.
package bounds

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Goal is what a run is to reach.
type Goal struct {
	Gap float64 // the certified gap that ends it; 0 for none

	// With a Reference, the run also ends once its error against those values is at
	// most Error. The referee then spends its searches on that error, which unlike
	// the gap holds no duality gap.
	Error     float64
	Reference *result.Reference

	// OwnRecovery makes plans only of what the method reports.
	OwnRecovery bool
}

// Referee keeps the best lower bound and the best plan of a run.
type Referee struct {
	sys    *model.System
	engine engine.Engine
	goal   Goal

	// Each of the TSO's operators keeps to one kind of query, and so to a good basis.
	dsos                   *dso.Operators
	priced, relaxed, fixed *tso.Operator

	answers answerCache
	common  common
	refused refusals
	best    candidate
	lower   float64

	bestPrices []float64
	bestDual   float64 // their bound; a master's may be higher

	pace         pace
	skipped      *report       // the last, if it was not scored in full
	dual         *dualPoint    // the most promising since the last checkpoint
	primal       *candidate    // likewise, with the cost of its relaxation
	expectedGain float64       // the most that branching on prices is expected to add
	last         dualPoint     // of this iteration
	coldStart    time.Duration // of the first relaxation around a proposal
	searched     bool          // for a commitment
	tried        []candidate   // in the last iteration
	breakdowns   []string
}

// report is an iteration's link prices and values, either of which may be missing.
type report struct{ prices, values []float64 }

// dualPoint is a price vector with each side's bound on its part of the Lagrangian.
type dualPoint struct {
	query     methods.Query
	dsos, tso float64
	ceiling   float64 // the TSO's part is no more than this
}

// New returns a referee for a run with the given goal. Its operators build their
// programs when first asked.
func New(sys *model.System, e engine.Engine, goal Goal) *Referee {
	return &Referee{
		sys: sys, engine: e, goal: goal, pace: newPace(sys.Case), answers: answerCache{sys: sys}, common: common{pool: newPool(sys)},
		dsos: dso.New(sys, e), priced: tso.New(sys, e), relaxed: tso.New(sys, e), fixed: tso.New(sys, e),
		best: candidate{Plan: Plan{Cost: inf}}, lower: -inf, bestDual: -inf, expectedGain: inf,
	}
}

var inf = math.Inf(1)

// Close releases the solvers.
func (r *Referee) Close() {
	if r.dsos != nil {
		operator, dsos := r.HandOver()
		operator.Close()
		dsos.Close()
	}
}

// HandOver ends the scoring, and returns the operators that know the best plan. The
// caller must close them.
func (r *Referee) HandOver() (*tso.Operator, *dso.Operators) {
	operator, dsos := r.fixed, r.dsos
	r.priced.Close()
	r.relaxed.Close()
	r.dsos, r.priced, r.relaxed, r.fixed = nil, nil, nil, nil
	return operator, dsos
}

// Goal returns what the run is to reach.
func (r *Referee) Goal() Goal { return r.goal }

// Large reports whether the case is so large that its LPs take long.
func (r *Referee) Large() bool { return r.pace.large }

// Tolerance returns the gap, in $, to which a MILP must be solved.
func (r *Referee) Tolerance() float64 { return policy.tolerance * r.goal.Gap * r.sys.Scale }

// Bounds returns the best lower bound and feasible cost, which may be infinite,
// and their gap. Rounding never puts the bound above the cost.
func (r *Referee) Bounds() (lower, upper, gap float64) {
	return min(r.lower, r.best.Cost), r.best.Cost, r.Gap(r.lower)
}

// Proven returns the best lower bound as it was proved, also if that is above the cost.
func (r *Referee) Proven() float64 { return r.lower }

// Best returns the best plan. It has no commitment if none has been found.
func (r *Referee) Best() Plan { return r.best.Plan }

// BestPrices returns the reported prices that gave the best bound of any, or nil.
func (r *Referee) BestPrices() []float64 { return r.bestPrices }

// Breakdowns lists the reports that were not scored in full because a solver broke down.
func (r *Referee) Breakdowns() []string { return r.breakdowns }

// Gap returns the gap between the best plan and a lower bound.
func (r *Referee) Gap(lower float64) float64 {
	upper := r.best.Cost
	if upper == inf {
		return upper
	}
	return max(0, upper-lower) / max(math.Abs(upper), 1)
}

// Converged reports whether the gap is within the goal's.
func (r *Referee) Converged() bool { return r.goal.Gap > 0 && r.Gap(r.lower) <= r.goal.Gap }

// NearReference reports whether the error against the goal's reference is small enough.
func (r *Referee) NearReference() bool {
	ref := r.goal.Reference
	return ref != nil && r.goal.Error > 0 && r.open() <= r.goal.Error*math.Abs(ref.BestCost)
}

// open returns the $ that are left to gain, on both bounds together.
func (r *Referee) open() float64 {
	if ref := r.goal.Reference; ref != nil {
		return r.best.Cost - ref.BestCost + max(0, ref.DualBound-r.lower)
	}
	return r.best.Cost - r.lower
}

// prove takes the Lagrangian's bound at some prices.
func (r *Referee) prove(prices []float64, bound float64) {
	r.lower = max(r.lower, bound)
	if bound > r.bestDual {
		r.bestDual, r.bestPrices = bound, prices
	}
}

// rounding returns the difference, in $, within which two costs tie: a hundredth of
// the goal's gap, but within the range of the solvers' accuracy.
func (r *Referee) rounding() float64 {
	const finest, coarsest = 1e-11, 1e-8
	return max(finest, min(coarsest, r.goal.Gap/100)) * r.sys.Scale
}

// Score scores an iteration's link prices and proposed link values, either of
// which may be nil.
func (r *Referee) Score(ctx context.Context, prices, values []float64) error {
	r.pace.iteration++
	now := report{slices.Clone(prices), slices.Clone(values)}
	r.Adopt(values)
	if dsos, ok := r.answers.responded(prices); ok {
		bound, _ := r.answers.bracket(prices)
		r.prove(now.prices, dsos.bound+bound)
	}
	r.skipped = &now
	if r.Converged() || r.pace.iteration < r.pace.due {
		return nil
	}
	if err := r.scoreSkipped(ctx); err != nil {
		return err
	}
	if r.pace.checkpoint() && !r.Converged() {
		if err := r.branch(ctx, policy.checkpointGain, (*tso.Operator).SolveNodeLimited); err != nil {
			return err
		}
	}
	r.pace.scored(r.Gap(r.lower) / max(r.goal.Gap, 1e-12))
	return nil
}

// Finish scores and branches on what is still pending at the end of a run.
func (r *Referee) Finish(ctx context.Context) error {
	defer r.confirm(ctx)
	if r.Converged() || r.NearReference() {
		return nil
	}
	defer r.locateRefusal(ctx)
	r.expectedGain, r.pace.branching, r.pace.choosing = inf, 0, 0
	if err := r.scoreSkipped(ctx); err != nil || r.Converged() {
		return err
	}
	return r.branch(ctx, policy.finalGain, (*tso.Operator).Solve)
}

// passOver returns err, unless it is a solver's breakdown, which it notes. A report on
// the very edge of what is feasible can leave a solver without a verdict. Passing it
// over claims nothing, and the bounds so far stand.
func (r *Referee) passOver(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil || errors.Is(err, solver.ErrInfeasible) {
		return err
	}
	r.breakdowns = append(r.breakdowns, fmt.Sprintf("iteration %d: %v", r.pace.iteration, err))
	return nil
}

// scoreSkipped scores the last report by LPs, unless that has been done.
func (r *Referee) scoreSkipped(ctx context.Context) error {
	now := r.skipped
	if now == nil {
		return nil
	}
	var candidates []candidate
	for _, values := range r.proposals(now.values) {
		delivered, err := r.deliver(ctx, values)
		if r.passOver(ctx, err) != nil {
			return err
		}
		candidates = append(candidates, delivered...)
	}
	if r.sys.Given(now.prices) {
		for i := range candidates {
			candidates[i].prices = now.prices
		}
		wait := r.relaxAhead(ctx, candidates)
		responses, err := r.bound(ctx, methods.Query{Prices: now.prices})
		wait()
		if err == nil {
			responses.prices = now.prices
			candidates = append(candidates, responses)
		} else if r.passOver(ctx, err) != nil {
			return err
		}
	}
	r.skipped = nil
	return r.try(ctx, candidates)
}

// bound evaluates the Lagrangian without branching, and returns the DSOs' best
// responses.
func (r *Referee) bound(ctx context.Context, q methods.Query) (candidate, error) {
	now := dualPoint{query: q}
	own, ok := r.answers.responded(q.Prices)
	responses := r.candidate(own.Plan)
	now.dsos = own.bound
	if !ok {
		q.Gap = r.searchGap()
		c, a, err := r.ask(ctx, solving(q))
		if err != nil {
			return c, err
		}
		responses, now.dsos = c, a.Bound
	}
	now.tso, now.ceiling = r.answers.bracket(q.Prices)
	if now.ceiling-now.tso > r.Tolerance()/4+r.rounding() && now.dsos+now.ceiling > r.lower {
		relaxed, err := r.priced.SolveRelaxed(ctx, q)
		if err != nil {
			return responses, err
		}
		now.tso = max(now.tso, relaxed.Bound)
	}
	if now.tso > -inf {
		r.last = now
	}
	r.prove(q.Prices, now.dsos+now.tso)
	if r.dual == nil || now.dsos+now.tso > r.dual.dsos+r.dual.tso {
		r.dual = &now
	}
	return responses, nil
}
