package referee

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"

	"github.com/tdbench/tdbench/internal/grid"
	"github.com/tdbench/tdbench/internal/model/joint"
	"github.com/tdbench/tdbench/internal/native"
	"github.com/tdbench/tdbench/internal/physics"
	"github.com/tdbench/tdbench/internal/result"
)

// Settle checks the best point, if there is one, and enters it in out with its
// prices and its savings over the baseline, which may be nil. An error means that
// the run's figures cannot be trusted. The joint problem, which gives the prices, is
// not solved on a large case once limited has ended.
func (r *Referee) Settle(ctx, limited context.Context, baseline func() *Baseline, out *result.Outcome) error {
	if len(r.undecided) > 0 {
		out.Warnings = append(out.Warnings, "a proposal could not be scored: "+summary(r.undecided))
	}
	if r.best.commitment == nil {
		return nil
	}
	r.makeRoom()
	p, found, err := r.verify(ctx)
	if err != nil {
		return err
	}
	out.RelaxationExact = new(len(found.Inexact) == 0)
	if len(found.Inexact) > 0 {
		out.Warnings = append(out.Warnings, "the conic relaxation is not exact: "+summary(found.Inexact))
	}
	if err := judgeCircuits(ctx, r.sys.Case, p, out); err != nil {
		return err
	}
	if len(found.Cycling) > 0 {
		out.Warnings = append(out.Warnings, "a battery charges and discharges at once: "+summary(found.Cycling))
	}

	now := account{tso: r.best.cost - r.best.dgCost, dg: r.best.dgCost}
	if !r.pace.dear {
		limited = ctx
	}
	if now.lmp, err = r.lmps(limited); err != nil && limited.Err() != nil {
		out.Warnings = append(out.Warnings, "the joint problem was not solved in time, so the LMPs, and the DSOs' payments, are the TSO's with the exchanges fixed")
		_, now.lmp, err = r.held.Operate(ctx, r.best.exchanges, r.best.commitment)
	}
	if err != nil {
		return fmt.Errorf("settlement: %w", err)
	}
	base := baseline()
	if len(r.sys.Links) == 0 {
		base = &Baseline{account: now} // without DSOs it is the same problem
		out.UncoordinatedCost = new(base.Cost())
	}
	out.Point, r.settled = describe(r.sys.Case, p, now.lmp, base), p
	out.State = &p
	judgeChords(r.sys.Case, p.Transmission, now.lmp, r.best.cost, out)
	out.TSOCost = new(now.tso)
	if len(r.sys.Case.DSOs) > 0 {
		out.DSOCost = new(now.dsoCost(r.sys, r.best.exchanges))
	}
	if base != nil {
		out.SystemSavingsPct = saving(base.Cost(), r.best.cost)
		out.TSOSavingsPct = saving(base.tso, now.tso)
		if out.DSOCost != nil {
			out.DSOSavingsPct = saving(base.dsoCost(r.sys, base.exchanges), *out.DSOCost)
		}
	}
	return nil
}

// Check checks the best point, if there is one, and settles nothing.
func (r *Referee) Check(ctx context.Context, out *result.Outcome) error {
	if r.best.commitment == nil {
		return nil
	}
	p, found, err := r.verify(ctx)
	if err != nil {
		return err
	}
	out.State, out.RelaxationExact, out.TSOCost = &p, new(len(found.Inexact) == 0), new(r.best.cost-r.best.dgCost)
	if err := judgeCircuits(ctx, r.sys.Case, p, out); err != nil || !*out.RelaxationExact {
		return err
	}
	out.ACFeasibleCost = new(r.best.cost)
	return nil
}

// makeRoom gives back the memory of operators that have been closed, where there
// is enough of it to matter.
func (r *Referee) makeRoom() {
	if r.pace.dear {
		debug.FreeOSMemory()
		native.Trim()
	}
}

// lmps returns the settlement prices by period and bus.
func (r *Referee) lmps(ctx context.Context) ([][]float64, error) {
	if len(r.sys.Links) == 0 {
		_, lmp, err := r.held.Operate(ctx, nil, r.best.commitment)
		return lmp, err
	}
	c := r.central
	if c == nil {
		// The joint problem is the largest of a run, and needs the room.
		r.Close()
		r.open()
		r.makeRoom()
		c = joint.NewCentral(r.sys, r.engine)
		defer c.Close()
	}
	return c.LMPs(ctx, r.best.commitment, r.best.schedules)
}

// verify works out the best point in full and has it checked.
func (r *Referee) verify(ctx context.Context) (p grid.Point, found physics.Findings, err error) {
	p.Copies = r.sys.Copies
	if p.Transmission, _, err = r.held.Operate(ctx, r.best.exchanges, r.best.commitment); err != nil {
		return p, found, err
	}
	if p.Feeders = r.best.feeders; p.Feeders != nil {
		found = physics.Check(r.sys.Case, p)
	}
	// A small feeder is solved less accurately in the joint problem than alone.
	if p.Feeders == nil || len(found.Violations)+len(found.Inexact) > 0 {
		if p.Feeders, err = r.dsos.States(ctx, r.best.exchanges, r.best.schedules); err != nil {
			return p, found, err
		}
		found = physics.Check(r.sys.Case, p)
	}
	rounding := 5e-7 * max(math.Abs(r.best.cost), r.sys.Scale, 100)
	switch cost := found.TSOCost + found.DGCost; {
	case len(found.Violations) > 0:
		err = fmt.Errorf("the best point fails the physical check: %s", summary(found.Violations))
	case math.Abs(cost-r.best.cost) > rounding:
		err = fmt.Errorf("the best point costs $%.6f, but was scored at $%.6f", cost, r.best.cost)
	case r.lower > cost+rounding:
		err = fmt.Errorf("the lower bound $%.6f exceeds the feasible cost $%.6f", r.lower, cost)
	}
	return p, found, err
}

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
