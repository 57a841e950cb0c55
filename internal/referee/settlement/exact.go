package settlement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// ErrNoACPlan is wrapped by the errors of a search for a plan that holds in the exact
// equations of an AC network. They do not prove that there is none.
var ErrNoACPlan = errors.New("no plan was found that an AC power flow reproduces")

// exactPlan is an operation that power flows have confirmed on both sides.
type exactPlan struct {
	central.Operation
	found physics.Findings
}

func (p exactPlan) account() account {
	return account{p.found.TSOCost, p.found.DGCost, p.found.TSOCost + p.found.DGCost, p.Values, p.Prices}
}

// findExact searches for an exact plan under the given commitments, or with more units on.
func findExact(ctx context.Context, c *grid.Case, central *central.Search, on transmission.Commitment, schedules model.Schedules) (plan exactPlan, err error) {
	faults := func(p grid.Point) []string {
		plan.found = physics.Check(c, p)
		return slices.Concat(plan.found.Violations, plan.found.Inexact)
	}
	if plan.Operation, err = central.Exact(ctx, on, schedules, func(p grid.Point) bool { return faults(p) == nil }); err != nil {
		return plan, fmt.Errorf("%w: %w", ErrNoACPlan, err)
	}
	broken := faults(plan.Point)
	if broken == nil {
		replay, err := physics.RunCircuits(ctx, c, plan.Point)
		if err != nil {
			return plan, fmt.Errorf("%w: %w", ErrNoACPlan, err)
		} else if replay != nil {
			broken = replay.Faults
		}
	}
	if broken != nil {
		return plan, fmt.Errorf("%w: the nearest fails in %s", ErrNoACPlan, summary(broken))
	}
	return plan, nil
}

// recoverExact is RecoverAC with AC transmission. The plan that it finds takes the place of
// the relaxation's in out.
func (s *Settlement) recoverExact(ctx context.Context, out *result.Outcome) {
	if s.central == nil && s.own == nil {
		s.own = central.New(s.sys, s.engine)
	}
	plan, err := findExact(ctx, s.sys.Case, cmp.Or(s.central, s.own), s.best.Commitment, s.best.Schedules)
	if err == nil {
		err = s.showExact(context.WithoutCancel(ctx), ctx, plan, out)
	} else if ctx.Err() != nil {
		err = fmt.Errorf("%w in the time that was left", ErrNoACPlan)
	}
	switch {
	case errors.Is(err, ErrNoACPlan) && out.ACFeasibleCost != nil:
		out.Warnings = append(out.Warnings, "there are no savings, because the plan could not be dispatched anew: "+err.Error())
	case errors.Is(err, ErrNoACPlan):
		out.Warnings = append(out.Warnings, "there are no savings, and the figures are the relaxation's, because "+err.Error())
	case err != nil:
		out.Status, out.Message = result.Failed, "referee: "+err.Error()
	}
	if lower := s.lower(); out.ACFeasibleCost != nil && !math.IsInf(lower, -1) {
		out.ACGap = new(max(0, *out.ACFeasibleCost-lower) / max(math.Abs(*out.ACFeasibleCost), 1))
	}
}

func (s *Settlement) showExact(ctx, limited context.Context, plan exactPlan, out *result.Outcome) error {
	now := plan.account()
	// The plan is one of the relaxation too, so only rounding can put it below the bound.
	if lower := s.referee.Proven(); lower > now.total+s.rounding(now.total) {
		return fmt.Errorf("the lower bound $%.6f exceeds the AC-feasible cost $%.6f", lower, now.total)
	}
	out.Warnings = slices.DeleteFunc(out.Warnings, func(w string) bool { return slices.Contains(s.caveats, w) })
	if err := judgeCircuits(ctx, s.sys.Case, plan.Point, out); err != nil {
		return err
	}
	if !slices.Equal(plan.Commitment, s.best.Commitment) {
		out.Warnings = append(out.Warnings, "the AC-feasible plan runs more units than the best plan of the relaxation")
	}
	s.enter(plan.Point, plan.found, out)
	err := s.present(ctx, limited, plan.Point, now, s.baseline(now), func() ([][]map[int]float64, error) { return plan.LMPs, nil }, out)
	out.ACFeasibleCost, out.ACFeasibleSavingsPct = new(max(now.total, s.lower())), out.SystemSavingsPct
	return err
}

// The uncoordinated commitment is searched for to these gaps, in one period and in several.
// Nothing tighter would help, since its cost is that of a local optimum. A search that ends at
// twice as much gets a warning.
const acBaselineGap, acBaselineGapOverHours = 1e-4, 1e-3

// newACBaseline is NewBaseline with AC transmission. Its plan holds in the exact equations.
func newACBaseline(ctx context.Context, sys *model.System, e engine.Engine) (*Baseline, error) {
	held, err := dso.Uncoordinated(ctx, sys)
	if err != nil {
		return nil, err
	}
	central, gap := central.New(held, e), acBaselineGap
	defer central.Close()
	if sys.Case.Periods() > 1 {
		gap, central.AllowDualityGap = acBaselineGapOverHours, true
	}
	on, err := central.Converge(ctx, gap)
	if errors.Is(err, solver.ErrInfeasible) {
		return nil, errNeedsDSOs{}
	} else if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoACPlan, err)
	}
	plan, err := findExact(ctx, held.Case, central, on, nil)
	if err != nil {
		return nil, err
	}
	a := plan.account()
	a.values, a.prices.Links = onLinksOf(sys, held, a.values), onLinksOf(sys, held, a.prices.Links)
	base := &Baseline{account: a, steps: plan.Point.Transmission}
	if left := central.Gap(); left > 2*gap {
		base.caveat = fmt.Sprintf("the uncoordinated commitment is proven only to a gap of %.1e, so the savings may be too high by as much", left)
	}
	return base, nil
}

// onLinksOf lays a link vector of one system out for another with the same DSOs and steps.
// The links that the first lacks get zero.
func onLinksOf(to, from *model.System, v []float64) []float64 {
	type key struct {
		dso, step int
		kind      methods.LinkKind
	}
	known := map[key]float64{}
	for i, l := range from.Links {
		known[key{l.DSO, from.StepOf(i), l.Kind}] = v[i]
	}
	out := make([]float64, len(to.Links))
	for i, l := range to.Links {
		out[i] = known[key{l.DSO, to.StepOf(i), l.Kind}]
	}
	return out
}
