package score

import (
	"math"
	"slices"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
)

// AgreementMW is the mean difference, for a DSO and an hour, within which the two
// sides agree. It is 1e-4 per unit on the usual base of 100 MVA.
const AgreementMW = 0.01

// Follow returns the progress of a run, given its steps as they were when they
// were scored, and its time limit.
func Follow(o *result.Outcome, steps []result.Step, limit time.Duration) *result.Progress {
	// The limit also cuts the referee's last search short, and hides behind the
	// status converged if that search closes the gap.
	p := &result.Progress{Curve: []result.Bounds{}, TimedOut: limit > 0 && o.WallS+o.RefereeS >= limit.Seconds()}
	last, exchanged := result.NewBounds(0, nil, nil), 0
	for _, step := range steps {
		now := result.NewBounds(*step.Rounds, step.FeasibleCost, step.LowerBound)
		now.RoundTrips, now.Disclosed = counts(step.Effort)
		if o.Access == result.AccessJoint {
			// A joint solve asks no DSO, so any number of them would be one round.
			now.Round = max(now.Round, min(step.SubproblemSolves, o.TSOSolves))
		} else if step.NumbersExchanged == exchanged {
			p.Guesses++
		}
		exchanged = step.NumbersExchanged
		if r := step.ResidualMW; p.Agreed == 0 && r != nil && *r <= AgreementMW*float64(o.DSOs*o.Periods) {
			p.Agreed = now.Round
		}
		if now.Cost != last.Cost || now.Lower != last.Lower {
			p.Curve, last = append(p.Curve, now), now
		}
	}
	return p
}

// counts returns the round trips and the numbers disclosed, or zeros if a record lacks them.
func counts(e result.Effort) (trips, disclosed int) {
	if e.RoundTrips == nil || e.NumbersDisclosed == nil {
		return 0, 0
	}
	return *e.RoundTrips, *e.NumbersDisclosed
}

// visibleFall is the least fall of an error that shows on a logarithmic axis.
const visibleFall = 0.85

// Thin returns the points of a curve that the score and the figures need: those
// that first reach a target, those at which a part of the error has visibly fallen,
// those with an earlier round than the one before, and the last. If the reference values improve later, the thinned curve may reach a
// target a little late, so the runs should then be stored again.
func Thin(ref result.Reference, curve []result.Bounds) []result.Bounds {
	kept := []result.Bounds{}
	before := result.NewBounds(0, nil, nil)
	fell := func(from, to float64) bool { return to < visibleFall*from && from > Finest/10 && !math.IsInf(to, 1) }
	for i, b := range curve {
		primal0, dual0 := Parts(ref, before)
		primal, dual := Parts(ref, b)
		crossed := slices.ContainsFunc(targets, func(t float64) bool { return primal+dual <= t && primal0+dual0 > t })
		if crossed || b.Round < before.Round || fell(primal0, primal) || fell(dual0, dual) || i == len(curve)-1 {
			kept, before = append(kept, b), b
		}
	}
	return kept
}
