package settlement

import (
	"cmp"
	"context"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/referee/stochastic"
)

// trialGap is what the trials are solved to in a run without a gap of its own.
const trialGap = 1e-6

// RunTrials tries the plan's on/off decisions on the other scenarios that the case asks
// for. A trial that fails is left out, with a warning.
func (s *Settlement) RunTrials(ctx context.Context, out *result.Outcome) {
	trials := s.sys.Case.Trials
	if out.State == nil {
		return
	}
	var err error
	if trials.Test != nil {
		var uncoordinated []grid.TransmissionState
		if s.base != nil && !s.sys.Case.Transmission.AC { // or the saving would be the relaxation's
			uncoordinated = s.base.steps
		}
		if out.OutOfSample, err = stochastic.OutOfSample(ctx, s.sys, s.engine, s.point, uncoordinated); err != nil {
			out.OutOfSample, out.Warnings = nil, append(out.Warnings, "there is no cost out of sample: "+err.Error())
		}
	}
	if trials.Mean != nil {
		if out.StochasticValues, err = stochastic.Values(ctx, s.sys, s.engine, s.best.Cost, cmp.Or(s.referee.Goal().Gap, trialGap)); err != nil {
			out.StochasticValues, out.Warnings = nil, append(out.Warnings, "there are no stochastic values: "+err.Error())
		}
	}
}
