package settlement

import (
	"cmp"
	"context"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/referee/stochastic"
)

// RunTrials works out the stochastic values until limited ends, and tries the on/off decisions of
// the outcome's plan on the test scenarios, as far as the case asks for either. A trial that fails
// is left out, with a warning.
func (s *Settlement) RunTrials(ctx, limited context.Context, out *result.Outcome) {
	trials := s.sys.Case.Trials
	if out.State == nil {
		return
	}
	var err error
	if trials.Mean != nil {
		gap := cmp.Or(s.referee.Goal().Gap, finestGap)
		_, _, reached := s.referee.Bounds()
		// What a method leaves of a wide gap is no part of either value.
		optimal := reached <= finestGap || s.central != nil && reached <= gap
		out.StochasticValues, err = stochastic.Values(limited, s.sys, s.engine, s.scenarioCosts, optimal, gap)
		if err != nil {
			out.Warnings = append(out.Warnings, "the stochastic values are left out"+because(limited, err))
		}
	}
	if trials.Test != nil {
		out.OutOfSample, err = stochastic.OutOfSample(ctx, s.sys, s.engine, *out.State, s.base)
		if err != nil {
			out.Warnings = append(out.Warnings, "there is no cost out of sample: "+err.Error())
		}
	}
}
