package bounds

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Plan is link values that the DSOs can deliver, and how the TSO serves them.
type Plan struct {
	Values []float64
	Cost   float64 // of the system
	DGCost float64

	Commitment transmission.Commitment
	Schedules  model.Schedules
	Feeders    [][]grid.FeederState // if they are known
}

// candidate is a plan that the referee is working on.
type candidate struct {
	Plan
	recovery recovery
	prices   []float64 // that were reported with it, if any

	// slope is the rate at which the TSO's cost grows with each value under the
	// commitment, if it is known.
	slope []float64

	relaxed func() (cost float64, err error) // if its relaxation was solved ahead
}

func (c candidate) same(other candidate) bool {
	return slices.Equal(c.recovery.own, other.recovery.own) && floats.EqualApprox(c.Values, other.Values, policy.sameCandidate)
}

// Adopt scores link values, which may be nil, if the method's own answers from both
// sides make a plan of them. It solves nothing.
func (r *Referee) Adopt(values []float64) {
	if !r.sys.Given(values) {
		return
	}
	plan, delivered := r.answers.delivered(values)
	d, served := r.answers.served(values)
	beat := r.best.Cost
	if r.best.recovery.dispatched || r.best.recovery.choice != nil {
		beat += r.rounding() // in a tie, the plan that needs no recovery stands
	}
	plan.Cost, plan.Commitment = plan.DGCost+d.cost, d.commitment
	if delivered && served && plan.Cost < beat {
		r.best = candidate{Plan: plan}
	}
}

// candidate returns the DSOs' part of a plan as one that the TSO has yet to serve.
func (r *Referee) candidate(dsos Plan) candidate {
	return candidate{Plan: dsos, recovery: recovery{own: r.answers.commitment}}
}

// question is something to ask of the DSOs, be they the referee's or the method's.
type question func(context.Context, *dso.Operators) (methods.Answer, error)

func solving(q methods.Query) question {
	return func(ctx context.Context, d *dso.Operators) (methods.Answer, error) { return d.Solve(ctx, q) }
}

// ask puts a question to the referee's DSOs, and returns their answer also as a candidate.
func (r *Referee) ask(ctx context.Context, q question) (candidate, methods.Answer, error) {
	begun, spared := time.Now(), r.dsos.Spared()
	a, err := q(ctx, r.dsos)
	if err != nil {
		return candidate{}, a, err
	}
	c := r.candidate(Plan{Values: r.sys.Complete(a.Values), DGCost: a.Cost, Schedules: r.dsos.Schedules()})
	if own, ok := r.answers.delivered(c.Values); ok && own.DGCost <= c.DGCost+r.rounding() {
		return r.candidate(own), a, nil
	}
	c.recovery.asked, c.recovery.dsoTime, c.recovery.spared = q, time.Since(begun), r.dsos.Spared()-spared
	return c, a, nil
}

// deliver returns the candidate for proposed link values, if the DSOs can deliver them.
func (r *Referee) deliver(ctx context.Context, values []float64) ([]candidate, error) {
	if own, ok := r.answers.delivered(values); ok {
		return []candidate{r.candidate(own)}, nil
	}
	if !r.sys.Case.Convex() {
		return r.round(ctx, values)
	}
	c, a, err := r.ask(ctx, solving(r.sys.Fixed(values)))
	if err != nil {
		return nil, err
	}
	if a.Infeasible && !r.sys.AnyRigid() { // or their nearest may be reconciled
		r.refused.dsos.note(slices.Clone(values), a.Values)
		return nil, nil
	}
	return []candidate{c}, nil
}

// round returns candidates near values that may lie in a hole of what DSOs with
// committed DG can deliver. The rounded ones are mostly the cheaper, and the
// nearest serve where the TSO has no room to make up a difference. Those are the
// harder to find, so on a large case they are sought only for a first plan.
func (r *Referee) round(ctx context.Context, values []float64) (candidates []candidate, err error) {
	gap := r.searchGap()
	for _, find := range []func(*dso.Operators, context.Context, []float64, float64) (methods.Answer, error){
		(*dso.Operators).Round, (*dso.Operators).Deliver,
	} {
		c, a, err := r.ask(ctx, func(ctx context.Context, d *dso.Operators) (methods.Answer, error) {
			return find(d, ctx, values, gap)
		})
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, c)
		if !a.Infeasible || r.pace.large && r.best.Commitment != nil {
			break
		}
	}
	return candidates, nil
}

// try has the TSO serve those candidates that it did not just serve.
func (r *Referee) try(ctx context.Context, candidates []candidate) error {
	seen := r.tried
	for _, c := range candidates {
		if !slices.ContainsFunc(seen, c.same) && !r.Converged() {
			if err := r.passOver(ctx, r.serve(ctx, c)); err != nil {
				return err
			}
			if r.best.Commitment == nil && !r.sys.AnyRigid() {
				r.refused.tso.note(c.Values, nil)
			}
		}
		seen = append(seen, c)
	}
	r.tried = candidates
	return nil
}

// serve dispatches the TSO around a candidate under the known commitments, and
// keeps the candidate for the next checkpoint if it is the most promising.
func (r *Referee) serve(ctx context.Context, c candidate) error {
	q := r.sys.Fixed(c.Values)
	// By weak duality, the last prices bound what any values cost the TSO.
	if p := r.last.query.Prices; p != nil && c.DGCost+r.last.tso+floats.Dot(p, q.Target) >= r.best.Cost {
		return nil
	}
	c.Cost = math.Inf(-1)
	if own, ok := r.answers.served(c.Values); ok {
		c.Cost = c.DGCost + own.floor
	}
	thorough := !r.pace.large || r.pace.checkpoint()
	if math.IsInf(c.Cost, -1) && thorough {
		if err := r.relax(ctx, &c); err != nil {
			return solver.UnlessInfeasible(err)
		}
	}
	if c.Cost >= r.best.Cost-r.rounding() {
		return nil
	}
	if r.primal == nil || math.IsInf(r.primal.Cost, -1) || c.Cost < r.primal.Cost && !math.IsInf(c.Cost, -1) {
		r.primal = &c
	}

	// The method's commitment is for other values, and seldom suits these.
	best, own := r.best, c.recovery.own
	if thorough && !slices.Equal(own, best.Commitment) {
		if err := r.dispatch(ctx, c, own, nil); err != nil {
			return err
		}
	}
	needed := 0.0
	if !thorough {
		needed, _ = r.worthwhile(policy.checkpointGain)
	}
	// Under one commitment the TSO's cost is convex in the values.
	if best.slope != nil && !r.sys.AnyRigid() && best.DGCost-c.DGCost+floats.Dot(best.slope, best.Values)-floats.Dot(best.slope, c.Values) <= needed {
		return nil
	}
	if !slices.Equal(own, best.Commitment) {
		// The plan may owe its commitment to a search around other values.
		if s := best.recovery.search; s != nil {
			return r.dispatch(ctx, c, best.Commitment, &search{gap: s.gap, time: s.time})
		}
		if s := best.recovery.choice; s != nil {
			return r.dispatch(ctx, c, best.Commitment, &search{gap: s.opt.AbsGap, time: s.time})
		}
	}
	return r.dispatch(ctx, c, best.Commitment, nil)
}

// relax gives a candidate the cost of the TSO's relaxation around it.
func (r *Referee) relax(ctx context.Context, c *candidate) (err error) {
	if c.relaxed != nil {
		c.Cost, err = c.relaxed()
	} else {
		c.Cost, err = r.relaxation(ctx, *c)
	}
	return err
}

func (r *Referee) relaxation(ctx context.Context, c candidate) (cost float64, err error) {
	begun := time.Now()
	q, rest := r.around(c)
	d, err := r.relaxed.SolveRelaxed(ctx, q)
	r.coldStart = cmp.Or(r.coldStart, time.Since(begun))
	return rest + d.Bound, err
}

// relaxAhead begins the relaxation of a large case's first candidate on another thread, until
// wait is called. That LP starts cold, like the bound's beside it. It does so only if serve is
// sure to solve it next, so no number depends on the threads.
func (r *Referee) relaxAhead(ctx context.Context, candidates []candidate) (wait func()) {
	var ahead sync.WaitGroup
	if runtime.GOMAXPROCS(0) == 1 || !r.pace.large || r.pace.iteration > 1 || r.best.Cost < inf || len(candidates) == 0 {
		return ahead.Wait
	}
	c := &candidates[0]
	if _, ok := r.answers.served(c.Values); !ok {
		ahead.Go(func() {
			cost, err := r.relaxation(ctx, *c)
			c.relaxed = func() (float64, error) { return cost, err }
		})
	}
	return ahead.Wait
}

// dispatch serves a candidate under one commitment, which s found unless it is nil.
func (r *Referee) dispatch(ctx context.Context, c candidate, on transmission.Commitment, s *search) error {
	if on == nil {
		return nil
	}
	if r.sys.AnyRigid() {
		return r.reconcile(ctx, c, on, s)
	}
	return r.serveExactly(ctx, c, on, s)
}

func (r *Referee) serveExactly(ctx context.Context, c candidate, on transmission.Commitment, s *search) error {
	begun := time.Now()
	d, err := r.fixed.SolveFixedCommitment(ctx, r.sys.Fixed(c.Values), on)
	if err != nil {
		return solver.UnlessInfeasible(err)
	}
	c.recovery.dispatched, c.recovery.search, c.recovery.tsoTime = true, s, time.Since(begun)
	c.Cost, c.Commitment, c.slope = c.DGCost+d.Cost, on, d.Prices
	r.keepIfBetter(c)
	return nil
}

func (r *Referee) keepIfBetter(c candidate) {
	if c.Cost < r.best.Cost-r.rounding() {
		r.best = c
	}
}
