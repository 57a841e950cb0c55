// Package settlement is the referee after a run. It checks the best plan, and when
// asked works out its prices, its savings over the uncoordinated case, and a plan
// that an AC power flow reproduces.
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
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/referee/bounds"
	"github.com/tdbench/tdbench/internal/referee/describe"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
)

// costRounding is the share by which a plan's cost may differ when it is worked out
// anew. It is a little above the solvers' accuracy.
const costRounding = 5e-7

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

	point  grid.Point          // the best plan in full, after Check
	prices transmission.Prices // the TSO's at that plan after Check, and the joint problem's after Settle
	base   *Baseline           // after Settle, if one was solved

	// baseline returns what a plan's savings are measured from, or nil, after Settle.
	baseline func(account) *Baseline

	// With AC transmission, RecoverAC replaces the plan that is shown.
	caveats []string // the warnings about the best plan
	detail  bool
	own     *central.Search // if the method has none
}

// New takes over from a referee. If the method solved the joint problem, central is
// that problem, and otherwise nil.
func New(sys *model.System, e engine.Engine, r *bounds.Referee, central *central.Search) *Settlement {
	s := &Settlement{sys: sys, engine: e, referee: r, best: r.Best(), central: central}
	if s.tso, s.dsos = r.HandOver(); central != nil {
		central.EndSearch()
	}
	return s
}

// Close releases the solvers.
func (s *Settlement) Close() {
	s.tso.Close()
	if s.dsos.Close(); s.own != nil {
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
	return costRounding * max(math.Abs(cost), s.sys.Scale, 100)
}

// makeRoom gives back the memory of operators that have been closed, where there
// is enough of it to matter.
func (s *Settlement) makeRoom() {
	if s.referee.Large() {
		debug.FreeOSMemory()
		native.Trim()
	}
}

// Check works out the best plan in full, if there is one, has it checked, and enters
// the findings in out. An error means that the run's figures cannot be trusted.
func (s *Settlement) Check(ctx context.Context, out *result.Outcome) error {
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
	before := len(out.Warnings)
	out.RelaxationExact = new(len(found.Inexact) == 0)
	if len(found.Inexact) > 0 {
		out.Warnings = append(out.Warnings, "the conic relaxation is not exact: "+summary(found.Inexact))
	}
	if err := judgeCircuits(ctx, s.sys.Case, s.point, out); err != nil {
		return err
	}
	s.enter(s.point, found, out)
	s.caveats = slices.Clone(out.Warnings[before:])
	if out.TSOCost = new(s.best.Cost - s.best.DGCost); *out.RelaxationExact {
		out.ACFeasibleCost = new(s.best.Cost)
	}
	return nil
}

// enter makes a point that has passed the check the outcome's.
func (s *Settlement) enter(p grid.Point, found physics.Findings, out *result.Outcome) {
	if out.State = &p; len(found.Cycling) > 0 {
		out.Warnings = append(out.Warnings, "a battery charges and discharges at once: "+summary(found.Cycling))
	}
	if scenarios := s.sys.Case.Scenarios; scenarios != nil {
		out.Scenarios, out.ImbalanceMWh = nil, new(0.0)
		for i, f := range found.Scenarios {
			out.Scenarios = append(out.Scenarios, result.Scenario{Name: scenarios[i].Name, Probability: scenarios[i].Probability, Cost: f.Cost, ImbalanceMWh: f.ImbalanceMWh})
			*out.ImbalanceMWh += scenarios[i].Probability * f.ImbalanceMWh
		}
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
	if p.Feeders = s.best.Feeders; p.Feeders == nil {
		sides.Go(states)
	}
	p.Transmission, s.prices, err = s.tso.Operate(ctx, s.best.Values, s.best.Commitment)
	if err := errors.Join(err, sides.Wait()); err != nil {
		return found, err
	}
	// A small feeder is solved less accurately in the joint problem than alone.
	if found = physics.Check(s.sys.Case, *p); s.best.Feeders != nil && len(found.Violations)+len(found.Inexact) > 0 {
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

// Describe enters the plan in out without solving anything. So there are no savings,
// and the prices are the TSO's with the links fixed.
func (s *Settlement) Describe(out *result.Outcome) {
	if out.State != nil {
		out.Point = describe.Point(s.sys, s.point, s.prices, nil)
		describe.ByScenario(s.sys.Case, out)
	}
}

// Settle is Check that also enters the plan's prices in out, and its savings over the
// baseline, which may be nil. With detail it adds the feeders' voltages, flows and LMPs.
// The prices of a large case are given up once limited has ended.
//
// It calls baseline at most once, and maybe on another thread, which it waits for.
func (s *Settlement) Settle(ctx, limited context.Context, baseline func() *Baseline, detail bool, out *result.Outcome) error {
	if !s.referee.Large() {
		limited = ctx
	}
	// A TSO that is alone has the joint prices already, and is its own baseline.
	prices := func() (transmission.Prices, error) { return s.prices, nil }
	s.baseline, s.detail = func(own account) *Baseline { return &Baseline{account: own} }, detail
	if len(s.sys.Case.DSOs) > 0 {
		base := sync.OnceValue(baseline)
		var stop func()
		prices, stop = s.beginPrices(limited, func() { base() })
		defer func() {
			stop()
			s.base = base()
		}()
		s.baseline = func(account) *Baseline { return base() }
	}
	if err := s.Check(ctx, out); err != nil || out.State == nil {
		return err
	}
	switch joint, err := prices(); {
	case err == nil:
		s.prices = joint
	case limited.Err() != nil && ctx.Err() == nil:
		out.Warnings = append(out.Warnings, "the joint problem was not solved in time, so the LMPs, and the DSOs' payments, are the TSO's with the exchanges fixed")
	default:
		return fmt.Errorf("settlement: %w", err)
	}
	now := account{*out.TSOCost, s.best.DGCost, s.best.Cost, s.best.Values, s.prices}
	var base *Baseline
	if !s.sys.Case.Transmission.AC { // or the savings would be the relaxation's, and mean nothing
		base = s.baseline(now)
	}
	return s.present(ctx, limited, s.point, now, base, func() ([][]map[int]float64, error) {
		return s.dsos.LMPs(ctx, s.prices.Links, s.best.Schedules)
	}, out)
}

// present describes a point in out, with its account and its savings over base, which may be nil.
func (s *Settlement) present(ctx, limited context.Context, p grid.Point, now account, base *Baseline, distributionLMPs func() ([][]map[int]float64, error), out *result.Outcome) error {
	if out.TSOCost = &now.tso; len(s.sys.Case.DSOs) > 0 {
		out.DSOCost = new(now.dsoCost(s.sys))
	}
	var uncoordinated *describe.Uncoordinated
	if base != nil {
		uncoordinated = &describe.Uncoordinated{Values: base.values, Prices: base.prices}
	}
	out.Point = describe.Point(s.sys, p, now.prices, uncoordinated)
	defer describe.ByScenario(s.sys.Case, out)
	judgeChords(s.sys.Case, p.Transmission, now.prices.LMP, now.total, out)
	if base != nil {
		if out.UncoordinatedCost = new(base.Cost()); base.caveat != "" {
			out.Warnings = append(out.Warnings, base.caveat)
		}
		out.SystemSavingsPct, out.TSOSavingsPct = saving(base.Cost(), now.total), saving(base.tso, now.tso)
		out.DSOSavingsPct = saving(base.dsoCost(s.sys), now.dsoCost(s.sys))
	}
	if err := describe.Headroom(limited, s.sys.Case, p, out.Point); err != nil {
		out.Warnings = append(out.Warnings, "the DSOs' headroom is left out: "+err.Error())
	}
	if !s.detail {
		return nil
	}
	lmps, err := distributionLMPs()
	if err != nil {
		return fmt.Errorf("distribution LMPs: %w", err)
	}
	return describe.Feeders(ctx, s.sys.Case, p, lmps, out.Point)
}

// LinkPrices returns the prices at which the plan was described.
func (s *Settlement) LinkPrices() []float64 { return s.prices.Links }

func summary(findings []string) string {
	if len(findings) == 1 {
		return findings[0]
	}
	return fmt.Sprintf("%s (and %d more)", findings[0], len(findings)-1)
}

// saving returns a percentage, or nil if there was no cost to save on.
func saving(before, after float64) *float64 {
	if math.Abs(before) < 1e-6 {
		return nil
	}
	return new(100 * (before - after) / math.Abs(before))
}
