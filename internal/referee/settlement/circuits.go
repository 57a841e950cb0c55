package settlement

import (
	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/result"
)

// judgeCircuits enters how a plan has fared in OpenDSS, if it has any circuits.
func judgeCircuits(replay *physics.Replay, out *result.Outcome) {
	if replay == nil {
		return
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
}
