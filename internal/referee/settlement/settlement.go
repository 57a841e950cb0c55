// Package settlement is the referee after a run. It checks the best plan, and when asked works out
// its prices and its savings over the uncoordinated case. Those are always of a plan that holds in
// the exact equations: the best plan if it does, and otherwise one that is searched for near it.
package settlement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/native"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/referee/bounds"
	"github.com/tdbench/tdbench/internal/referee/describe"
	"github.com/tdbench/tdbench/internal/referee/exact"
	"github.com/tdbench/tdbench/internal/referee/stochastic"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
)

// A plan's cost may differ by costRounding when it is worked out anew, as a share of at least
// leastCost dollars. That is a little above the solvers' accuracy.
const costRounding, leastCost = 5e-7, 100

// Settlement is the best plan of a run that has ended. Check or Settle comes first,
// and the other calls do nothing unless that has found a plan.
type Settlement struct {
	sys     *model.System
	engine  engine.Engine
	referee *bounds.Referee
	best    bounds.Plan

	tso     *tso.Operator
	dsos    *dso.Operators
	central *central.Search // the method's, if it has one

	// After Check: the best plan in full, whether it holds in the exact equations, and the warnings
	// that are only about it.
	point    grid.Point
	dsoCosts []float64 // of their resources
	holds    bool
	caveats  []string

	prices transmission.Prices // the TSO's at that plan after Check, and the joint problem's after Settle
	base   *exact.Baseline     // after Settle, if one was solved
	shown  *exact.Baseline     // after Present, if its plan holds
	own    *central.Search     // if the method has none

	// scenarioCosts are those of the plan that is shown, if it holds in the exact equations.
	scenarioCosts []float64
}

// New takes over from a referee. If the method solved the joint problem, joint is
// that problem, and otherwise nil.
func New(sys *model.System, e engine.Engine, r *bounds.Referee, joint *central.Search) *Settlement {
	s := &Settlement{sys: sys, engine: e, referee: r, best: r.Best(), central: joint}
	s.tso, s.dsos = r.HandOver()
	if joint != nil {
		joint.EndSearch()
	}
	return s
}

// Close releases the solvers.
func (s *Settlement) Close() {
	s.tso.Close()
	s.dsos.Close()
	if s.own != nil {
		s.own.Close()
	}
}

// lower returns the run's lower bound, as it is reported.
func (s *Settlement) lower() float64 {
	lower, _, _ := s.referee.Bounds()
	return lower
}

// rounding returns the $ by which a cost may differ when it is worked out anew.
func (s *Settlement) rounding(cost float64) float64 {
	return costRounding * max(math.Abs(cost), s.sys.Scale, leastCost)
}

// makeRoom gives back the memory of operators that have been closed, where there
// is enough of it to matter.
func (s *Settlement) makeRoom() {
	if s.referee.Large() {
		debug.FreeOSMemory()
		native.Trim()
	}
}

// Check works out the best plan in full, if there is one, has it checked, and enters the findings
// in out. Its circuits are run only until limited ends. An error means that the run's figures cannot
// be trusted.
func (s *Settlement) Check(ctx, limited context.Context, out *result.Outcome) error {
	if breakdowns := s.referee.Breakdowns(); len(breakdowns) > 0 {
		out.Warnings = append(out.Warnings, "a proposal could not be scored: "+summary(breakdowns))
	}
	if s.best.Commitment == nil {
		return nil
	}
	found, err := s.verify(ctx)
	if err != nil {
		return err
	}
	out.RelaxationExact = new(len(found.Inexact) == 0)
	before := len(out.Warnings)
	if len(found.Inexact) > 0 && exact.Approximate(s.sys.Case) {
		breaches := physics.Breaches(s.sys.Case, s.point)
		out.ModelError = &result.ModelError{LimitsBroken: len(breaches), Limits: breaches[:min(len(breaches), result.MaxListedLimits)]}
	} else if len(found.Inexact) > 0 {
		out.Warnings = append(out.Warnings, "the conic relaxation is not exact: "+summary(found.Inexact))
	}
	if len(found.Cycling) > 0 {
		out.Warnings = append(out.Warnings, "in the model's plan a battery charges and discharges at once: "+summary(found.Cycling))
	}
	if !s.sys.Case.Transmission.AC {
		before = len(out.Warnings) // since here that is rare, and worth knowing of the system cost
	}
	replay, err := physics.RunCircuits(limited, s.sys.Case, s.point)
	switch {
	case err == nil:
		judgeCircuits(replay, out)
	case limited.Err() == nil || ctx.Err() != nil:
		return err
	case *out.RelaxationExact:
		out.RelaxationExact = nil
		out.Warnings = append(out.Warnings, "the plan was not run in OpenDSS, for lack of time")
	}
	s.caveats = slices.Clone(out.Warnings[before:])
	s.holds = out.RelaxationExact != nil && *out.RelaxationExact && len(found.Cycling) == 0
	s.dsoCosts = found.DSOCosts
	s.enter(s.point, found, out)
	if s.holds {
		s.scenarioCosts = stochastic.Costs(found)
		out.TSOCost, out.ACFeasibleCost = new(s.best.Cost-s.best.DGCost), new(s.best.Cost)
	}
	return nil
}

// enter makes a point that has passed the check the outcome's.
func (s *Settlement) enter(p grid.Point, found physics.Findings, out *result.Outcome) {
	out.State, out.Scenarios = &p, nil
	for i, scenario := range s.sys.Case.Scenarios {
		f := found.Scenarios[i]
		out.Scenarios = append(out.Scenarios, result.Scenario{Name: scenario.Name, Probability: scenario.Probability, Cost: f.Cost, ImbalanceMWh: f.ImbalanceMWh})
	}
	if s.sys.Case.ImbalancePrice > 0 || s.sys.Case.Scenarios != nil {
		out.ImbalanceMWh = new(exact.ImbalanceMWh(s.sys.Case, p.Transmission))
		out.ImbalanceCost = new(s.sys.Case.ImbalancePrice * *out.ImbalanceMWh)
	}
}

func (s *Settlement) verify(ctx context.Context) (found physics.Findings, err error) {
	p := &s.point
	p.Copies = s.sys.Copies
	states := func() (err error) {
		p.Feeders, err = s.dsos.States(ctx, s.best.Values, s.best.Schedules)
		return err
	}
	var sides errgroup.Group
	p.Feeders = s.best.Feeders
	if p.Feeders == nil {
		sides.Go(states)
	}
	p.Transmission, s.prices, err = s.tso.Operate(ctx, s.best.Values, s.best.Commitment)
	if err := errors.Join(err, sides.Wait()); err != nil {
		return found, err
	}
	// A small feeder is solved less accurately in the joint problem than alone.
	found = physics.Check(s.sys.Case, *p)
	doubtful := len(found.Inexact) > 0 && !exact.Approximate(s.sys.Case) && !burns(s.sys.Case, p.Feeders)
	if s.best.Feeders != nil && (len(found.Violations) > 0 || doubtful) {
		if err := states(); err != nil {
			return found, err
		}
		found = physics.Check(s.sys.Case, *p)
	}
	rounding := s.rounding(s.best.Cost)
	switch cost := found.TSOCost + found.DGCost; {
	case len(found.Violations) > 0:
		err = fmt.Errorf("the best point fails the physical check: %s", summary(found.Violations))
	case math.Abs(cost-s.best.Cost) > rounding:
		err = fmt.Errorf("the best point costs $%.6f, but was scored at $%.6f", cost, s.best.Cost)
	case s.referee.Proven() > cost+rounding:
		err = fmt.Errorf("the lower bound $%.6f exceeds the feasible cost $%.6f", s.referee.Proven(), cost)
	}
	return found, err
}

// clearLoss is an excess loss, in per unit, that no solver's inaccuracy explains.
const clearLoss = 1e-2

// burns reports whether some feeder has such a loss in its scheduled state.
func burns(c *grid.Case, feeders [][]grid.FeederState) bool {
	for j, states := range feeders {
		if slices.ContainsFunc(states, func(s grid.FeederState) bool { return feeder.ExcessLoss(c.DSOs[j].Feeder, s) > clearLoss }) {
			return true
		}
	}
	return false
}

// Describe enters the plan in out without solving anything. So there are no savings,
// and the prices are the TSO's with the links fixed.
func (s *Settlement) Describe(out *result.Outcome) {
	if out.State != nil {
		out.Point = describe.Point(s.sys, s.point, s.prices, nil)
		describe.ByScenario(s.sys.Case, out)
	}
}

// Settle is Check that also works out the plan's prices, for Present. Those of a large case are
// given up once limited has ended.
//
// It calls baseline, which may return nil, at most once, and maybe on another thread, which it
// waits for.
func (s *Settlement) Settle(ctx, limited context.Context, baseline func() *exact.Baseline, out *result.Outcome) error {
	if len(s.sys.Case.DSOs) == 0 { // a TSO that is alone has the joint prices already
		return s.Check(ctx, limited, out)
	}
	if out.Scheme != nil { // whose exchanges do not answer the joint problem's prices
		s.base = baseline()
		return s.Check(ctx, limited, out)
	}
	pricing := ctx
	if s.referee.Large() {
		pricing = limited
	}
	base := sync.OnceValue(baseline)
	prices, stop := s.beginPrices(pricing, func() { base() })
	defer func() {
		stop()
		s.base = base()
	}()
	if err := s.Check(ctx, limited, out); err != nil || out.State == nil {
		return err
	}
	switch found, err := prices(); {
	case err == nil:
		s.prices = found
	case pricing.Err() != nil && ctx.Err() == nil:
		warning := "the joint problem was not solved in time, so the LMPs, and the DSOs' payments, are the TSO's with the exchanges fixed"
		out.Warnings, s.caveats = append(out.Warnings, warning), append(s.caveats, warning)
	default:
		return fmt.Errorf("settlement: %w", err)
	}
	return nil
}

// LinkPrices returns the prices of the best plan.
func (s *Settlement) LinkPrices() []float64 { return s.prices.Links }

func summary(findings []string) string {
	if len(findings) == 1 {
		return findings[0]
	}
	return fmt.Sprintf("%s (and %d more)", findings[0], len(findings)-1)
}
