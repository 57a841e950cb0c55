// Package exact finds plans that hold in the exact equations of every network. All figures about
// a plan come from such a one, but for the cost, the bound and the gap that a method is scored by.
//
// It is the judge of the joint problem's local search. A plan counts only once the physical check
// has passed it, and OpenDSS has confirmed its circuits. Where OpenDSS disagrees, the circuits'
// models are corrected at the plan, and the search is repeated.
package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
)

// ErrNoPlan is wrapped by the errors of a search that found nothing. They do not prove that there
// is no plan, unless they also wrap solver.ErrInfeasible.
var ErrNoPlan = errors.New("no plan was found that an AC power flow reproduces")

// mostCorrections is how often the circuits' models are corrected. Two or three times mostly do.
const mostCorrections = 10

// recommitGap is the finest relative gap to which the units are committed anew for a model with losses.
const recommitGap = 1e-4

// Plan is an operation that power flows have confirmed on both sides.
type Plan struct {
	central.Operation
	physics.Findings
	Replay *physics.Replay // nil without circuits
}

// Cost returns the system cost.
func (p Plan) Cost() float64 { return p.TSOCost + p.DGCost }

// Account returns the plan's account.
func (p Plan) Account() Account {
	return Account{p.TSOCost, p.DSOCosts, p.Values, p.Prices, p.Point.Transmission}
}

// ImbalanceMWh returns the expected energy by which buses are short or long.
func ImbalanceMWh(c *grid.Case, steps []grid.TransmissionState) (sum float64) {
	for t, state := range steps {
		sum += c.Step(t).Probability * floats.Norm(state.ImbalanceMW, 1)
	}
	return sum
}

// Problem is the joint problem of a system.
type Problem struct {
	*central.Search
	sys    *model.System
	engine engine.Engine
	kept   *grid.Point // unless it is nil, its plans keep these set-points
}

// New returns the problem of a system, which must be closed.
func New(sys *model.System, e engine.Engine) Problem { return Of(central.New(sys, e), sys, e) }

// Of is New for a joint problem that is there already.
func Of(search *central.Search, sys *model.System, e engine.Engine) Problem {
	return Problem{search, sys, e, nil}
}

// Keeping is New for plans in which the DSOs' equipment gives the MW that it does at a point, as far
// as the exact equations allow. So a scheme's plan is mended, and not made into the optimum.
func Keeping(sys *model.System, e engine.Engine, setPoints grid.Point) Problem {
	p := New(withLosses(sys), e)
	p.kept = &setPoints
	p.Pin(func(dso, step int) []float64 {
		mw, _ := physics.Injections(sys.Case.DSOs[dso].Feeder, setPoints.Feeders[dso][step])
		return mw
	})
	return p
}

// on returns a new problem like p for another system.
func (p Problem) on(sys *model.System) Problem {
	if p.kept != nil {
		return Keeping(sys, p.engine, *p.kept)
	}
	return New(sys, p.engine)
}

// Dispatch returns the best plan that it finds with all units switched as in the first hours of a
// point. That may be of any case with the same units and hours.
func Dispatch(ctx context.Context, sys *model.System, e engine.Engine, decisions grid.Point) (Plan, error) {
	p := New(withLosses(sys), e)
	defer p.Close()
	return p.Find(ctx, p.Holding(decisions))
}

// Solve solves the model to within a relative gap, or as near as the solvers get, and returns the
// plan that it finds from there.
func (p Problem) Solve(ctx context.Context, gap float64) (Plan, error) {
	best, err := p.Converge(solver.Quiet(ctx), gap)
	if err != nil {
		return Plan{}, fmt.Errorf("%w: %w", ErrNoPlan, err)
	}
	return p.Find(ctx, central.Decisions{Commitment: best.Commitment, Schedules: p.Schedules(), Recommit: true, Tolerance: gap * p.sys.Scale / 2})
}

// Find returns the best plan that a search finds.
func (p Problem) Find(ctx context.Context, s central.Decisions) (Plan, error) {
	ctx, c := solver.Quiet(ctx), p.sys.Case
	s.Pinned = p.kept != nil
	if sys := withLosses(p.sys); sys != p.sys {
		p = New(sys, p.engine)
		defer p.Close()
	}
	plan, err := p.find(ctx, s)
	if errors.Is(err, solver.ErrInfeasible) && s.Recommit && p.sys.Case != c {
		// The decisions were made without the losses, and leave no room for them.
		var best tso.Plan
		best, err = p.Converge(ctx, max(s.Tolerance/p.sys.Scale, recommitGap))
		if err == nil {
			s.Commitment, s.Schedules = best.Commitment, p.Schedules()
			plan, err = p.find(ctx, s)
		}
	}
	if err != nil {
		return Plan{}, fmt.Errorf("%w: %w", ErrNoPlan, err)
	}
	plan.BeyondModel = plan.BeyondModel || Approximate(c)
	return plan, nil
}

// Approximate reports whether some balanced feeder's model is no relaxation of the exact equations.
// Its own plans then seldom hold, and one that does may cost less than its bound.
func Approximate(c *grid.Case) bool {
	return slices.ContainsFunc(c.DSOs, func(d grid.DSO) bool { return d.Feeder.Linear || d.Feeder.HasAngles() })
}

// withLosses returns the system with the conic model in place of the linear one, which has nothing
// that a search could make exact. Without such feeders it returns sys.
func withLosses(sys *model.System) *model.System { return remodelled(sys, false) }

func remodelled(sys *model.System, linear bool) *model.System {
	differs := func(d grid.DSO) bool { return d.Feeder.Circuit == nil && d.Feeder.Linear != linear }
	if !slices.ContainsFunc(sys.Case.DSOs, differs) {
		return sys
	}
	c := sys.Case.Clone()
	for _, d := range c.DSOs {
		if differs(d) {
			d.Feeder.Linear = linear
		}
	}
	return sys.With(c)
}

// holeCost is the share of the system's cost by which a plan must be dearer than the model's, before
// committed DG is suspected of burning power.
const holeCost = 1e-3

// Near is Find for the decisions of a model's plan that has the given cost. If they serve badly, it
// also tries decisions that cannot rest on invented losses, and those of the baseline unless that
// is nil.
func (p Problem) Near(ctx context.Context, s central.Decisions, cost float64, base *Baseline) (Plan, error) {
	best, err := p.Find(ctx, s)
	dearerThan := func(limit float64) bool {
		return errors.Is(err, solver.ErrNoLocalSolution) || err == nil && best.Cost() > limit
	}
	offer := func(plan Plan, failure error) {
		if failure == nil && (err != nil || plan.Cost() < best.Cost()) {
			best, err = plan, nil
		}
	}
	// Such losses can fill a hole in what committed DG can deliver, or use up its least output.
	if !p.sys.Case.Convex() && dearerThan(cost+max(s.Tolerance, holeCost*p.sys.Scale)) {
		if sys := remodelled(p.sys, true); sys != p.sys {
			lossless := New(sys, p.engine)
			offer(lossless.Solve(ctx, holeCost))
			lossless.Close()
		}
	}
	// A method's own poor decisions are left as they are.
	if base != nil && cost < base.Cost() && dearerThan(base.Cost()+s.Tolerance) {
		offer(Dispatch(ctx, p.sys, p.engine, grid.Point{Transmission: base.Transmission}))
	}
	return best, err
}

func (p Problem) find(ctx context.Context, s central.Decisions) (Plan, error) {
	own := p.sys.Case
	plan, err := p.confirm(ctx, own, s)
	if err != nil || plan.Replay == nil || plan.Replay.Faults == nil {
		return plan, err
	}
	corrected := plan.Replay.Corrected(own, plan.Point)
	for range mostCorrections {
		s.Commitment, s.Schedules = plan.Commitment, p.Holding(plan.Point).Schedules
		next, before := p.on(p.sys.With(corrected)), plan.Replay.Faults
		plan, err = next.confirm(ctx, own, s)
		next.Close()
		if errors.Is(err, solver.ErrInfeasible) { // which proves nothing of the circuits
			return Plan{}, nearest(append(before, "the corrected model of a circuit"))
		} else if err != nil {
			return Plan{}, err
		}
		corrected = plan.Replay.Corrected(corrected, plan.Point)
		if plan.Replay.Faults == nil && physics.Check(corrected, plan.Point).Violations == nil {
			plan.BeyondModel = true
			return plan, nil
		}
	}
	return Plan{}, nearest(append(plan.Replay.Faults, "OpenDSS, which does not come to agree with the corrected model"))
}

// confirm returns a plan that passes the physical check, and how it fares in the circuits of c.
func (p Problem) confirm(ctx context.Context, c *grid.Case, s central.Decisions) (plan Plan, err error) {
	faults := func(point grid.Point) []string {
		plan.Findings = physics.Check(p.sys.Case, point)
		return slices.Concat(plan.Violations, plan.Inexact, plan.Cycling)
	}
	var last grid.Point
	plan.Operation, err = p.Exact(ctx, s, func(point grid.Point) bool {
		last = point
		return faults(point) == nil
	})
	if errors.Is(err, solver.ErrNoLocalSolution) && last.Feeders != nil && !c.Transmission.AC {
		return plan, cmp.Or(obstacle(p.sys.Case, last), err)
	}
	if err != nil {
		return plan, err
	}
	if broken := faults(plan.Point); broken != nil {
		return plan, nearest(broken)
	}
	plan.Replay, err = physics.RunCircuits(ctx, c, plan.Point)
	return plan, err
}
