package harness

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/referee/exact"
	"github.com/tdbench/tdbench/methods"
)

// baseline returns what a run's savings are measured from. Runs to the same gap share it.
func (b *Bench) baseline(ctx context.Context, s *session) (*exact.Baseline, error) {
	gap := exact.BaselineGap(b.c, s.limits.Gap)
	shared, _ := b.baselines.LoadOrStore(gap, new(cached[*exact.Baseline]))
	return shared.(*cached[*exact.Baseline]).get(ctx, func(ctx context.Context) (*exact.Baseline, error) {
		if b.c.Baseline == "" {
			return exact.Uncoordinated(ctx, s.sys, b.engine, gap)
		}
		return b.schemeBaseline(ctx, s.sys, gap)
	})
}

// schemeBaseline returns the plan of the case's scheme, as its own run would show it.
func (b *Bench) schemeBaseline(ctx context.Context, sys *model.System, gap float64) (*exact.Baseline, error) {
	var base *exact.Baseline
	out, err := b.runScheme(ctx, sys, gap, func(shown *exact.Baseline) { base = shown })
	if err != nil {
		return nil, err
	} else if base == nil {
		return nil, exact.ErrNoPlan
	}
	// In another scenario the scheme is run anew, but the units are switched as here.
	base.Under = func(ctx context.Context, sys *model.System) (exact.Account, error) {
		there, err := b.runScheme(ctx, sys, gap, nil)
		if err != nil {
			return exact.Account{}, err
		}
		p := exact.Keeping(sys, b.engine, *there.State)
		defer p.Close()
		plan, err := p.Find(ctx, p.Holding(*out.State))
		return plan.Account(), err
	}
	return base, nil
}

// schemeTime is the share of the time left that a baseline's scheme gets as its limit, beyond which
// its settlement may run.
const schemeTime = 0.5

// runScheme returns an outcome that has a plan. It is settled only if shown is not nil.
func (b *Bench) runScheme(ctx context.Context, sys *model.System, gap float64, shown func(*exact.Baseline)) (result.Outcome, error) {
	def, err := methods.Lookup(b.c.Baseline)
	if err != nil {
		return result.Outcome{}, err
	}
	scheme, _, err := def.New(nil)
	if err != nil {
		return result.Outcome{}, err
	}
	own := &Bench{c: sys.Case, engine: b.engine, NoSavings: true, NoSettlement: shown == nil, shown: shown}
	own.system.value, own.system.done = sys, true
	lim := Limits{Gap: gap, Iterations: 1}
	if deadline, ok := ctx.Deadline(); ok {
		lim.Time = max(time.Duration(schemeTime*float64(time.Until(deadline))), time.Nanosecond)
	}
	out, err := own.Run(ctx, scheme, lim, nil)
	switch {
	case err != nil:
		return out, err
	case out.Status == result.Failed:
		return out, fmt.Errorf("the baseline %s: %s", b.c.Baseline, out.Message)
	case out.State != nil:
		return out, nil
	case out.Status == result.TimeLimit:
		return out, errTime
	}
	return out, exact.Unserved(out.Message)
}

// noSavings words why there is no baseline. It returns the error if that is a breakdown.
func (b *Bench) noSavings(err error) (warning string, breakdown error) {
	const lead = "there are no savings, because "
	switch {
	case errors.Is(err, errTime), errors.Is(err, context.DeadlineExceeded):
		return lead + "the baseline was not solved in time" + b.advice(), nil
	case !errors.Is(err, ErrInfeasible) && !errors.Is(err, exact.ErrNoPlan):
		return "", err
	case b.c.Baseline != "":
		return fmt.Sprintf("%sunder the baseline %s %v", lead, b.c.Baseline, err), nil
	}
	return fmt.Sprintf("%swithout coordination %v; the setting baseline can measure them from a scheme, such as tso-managed", lead, err), nil
}
