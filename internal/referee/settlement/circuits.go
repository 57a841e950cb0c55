package settlement

import (
	"context"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
)

// judgeCircuits runs the point's circuits in OpenDSS, if it has any, and enters
// how far the convex models were off.
func judgeCircuits(ctx context.Context, c *grid.Case, p grid.Point, out *result.Outcome) error {
	replay, err := physics.RunCircuits(ctx, c, p)
	if replay == nil {
		return err
	}
	out.OpenDSS = &result.OpenDSS{
		GapOf: result.ConvexModel, WithinTolerance: len(replay.Faults)+len(replay.Doubts) == 0,
		ImportErrorMW: replay.ImportErrorMW, ImportErrorPct: 100 * replay.ImportError, ReactiveErrorPct: 100 * replay.ReactiveError,
		VoltageErrorPU: replay.VoltageError, VoltageExcessPU: replay.VoltageExcess,
	}
	if len(replay.Faults) > 0 {
		out.RelaxationExact = new(false)
		out.Warnings = append(out.Warnings, "the plan does not hold in OpenDSS: "+summary(replay.Faults))
	}
	if len(replay.Doubts) > 0 {
		out.Warnings = append(out.Warnings, "the convex model is in doubt, and the circuit may allow a cheaper plan: "+summary(replay.Doubts))
	}
	return nil
}
