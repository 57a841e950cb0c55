// Package score measures runs on the library's instances against their
// reference values. docs/leaderboard.md defines the terms for users.
//
// The model is COCO's runtime distribution (Hansen et al., 2021). Each pair of an
// instance and a target is one problem, and the score is the area under the share
// of problems that are solved, against the logarithm of the rounds.
package score

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
)

// Finest is the last and smallest of the targets.
const Finest = 1e-5

var targets = []float64{3e-3, 1e-3, 3e-4, 1e-4, 3e-5, Finest}

const (
	// Rounds is the last round in which a target earns anything.
	Rounds = 200

	// Horizon is the round in which a target would earn nothing. It lies beyond
	// Rounds, so that one reached in the last round beats one that is missed.
	Horizon = 2 * Rounds
)

// Targets returns the errors that the reference values are sure enough to measure,
// largest first.
func Targets(ref result.Reference) []float64 {
	return slices.DeleteFunc(slices.Clone(targets), func(t float64) bool { return !ref.Supports(t) })
}

// Parts returns the two terms of the error. The primal one is below zero for a
// plan that beats the best known.
func Parts(ref result.Reference, b result.Bounds) (primal, dual float64) {
	scale := math.Abs(ref.BestCost)
	return (b.Cost - ref.BestCost) / scale, max(0, ref.DualBound-b.Lower) / scale
}

// Error returns how far a cost and a bound are from the best that are known.
func Error(ref result.Reference, b result.Bounds) float64 {
	primal, dual := Parts(ref, b)
	return primal + dual
}

// Curve returns a run's bounds round by round, to its final ones. It is empty
// for a run that failed, whose plan may be wrong.
//
// After a run the referee searches harder than during it. What that gains counts
// as of the last round allowed, or a method could buy it by giving up early.
func Curve(o *result.Outcome) []result.Bounds {
	if o.Progress == nil || o.Status == result.Failed || o.Status == result.Infeasible {
		return nil
	}
	end := result.NewBounds(Rounds, o.SystemCost, o.LowerBound)
	end.RoundTrips, end.Disclosed = counts(o.Effort)
	if o.Rounds != nil {
		end.Round = max(end.Round, *o.Rounds)
	}
	return append(slices.Clip(o.Progress.Curve), end)
}

// By returns the bounds that a curve has reached by a round.
func By(curve []result.Bounds, round int) result.Bounds {
	best := result.NewBounds(round, nil, nil)
	for _, b := range curve {
		if b.Round <= round {
			best.Cost, best.Lower = min(best.Cost, b.Cost), max(best.Lower, b.Lower)
		}
	}
	return best
}

// FirstRound returns the first round in which the error is within the target,
// or 0 if there is none up to Rounds. A later point may have the earlier round, since
// its plan may need a shorter recovery.
func FirstRound(ref result.Reference, curve []result.Bounds, target float64) (first int) {
	for _, b := range curve {
		if b.Round <= Rounds && Error(ref, b) <= target && (first == 0 || b.Round < first) {
			first = max(1, b.Round)
		}
	}
	return first
}

// A Tally is what one or more runs have earned.
type Tally struct {
	Earned           float64 // at most 1 for each target
	Reached, Targets int
}

// Of returns the tally of a curve.
func Of(ref result.Reference, curve []result.Bounds) (t Tally) {
	for _, target := range Targets(ref) {
		t.Targets++
		if k := FirstRound(ref, curve, target); k > 0 {
			t.Reached++
			t.Earned += 1 - math.Log(float64(k))/math.Log(Horizon)
		}
	}
	return t
}

// Sum adds tallies up.
func Sum(tallies ...Tally) (sum Tally) {
	for _, t := range tallies {
		sum = Tally{sum.Earned + t.Earned, sum.Reached + t.Reached, sum.Targets + t.Targets}
	}
	return sum
}

// Score returns the mean earning of a target, from 0 to 100, or NaN if there is no
// target. It is rounded, so that equal scores tie whatever the order of their terms.
func (t Tally) Score() float64 { return math.Round(1e11*t.Earned/float64(t.Targets)) / 1e9 }
