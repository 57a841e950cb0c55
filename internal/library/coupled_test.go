package library_test

import (
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/report/study"
)

// The rule binds the built-in methods only. A submission that breaks it is what the tier is for.
func TestNoPriceMethodSolvesCoupledQuickly(t *testing.T) {
	const target, rounds = 1e-4, 20
	quick := func(tier string) (runs []string) {
		for _, r := range fixture.Must(library.Leaderboard(fixture.Must(library.Select(tier)))).Runs {
			in := fixture.Must(library.Lookup(r.Swept[result.InstanceKey]))
			byPrices := r.Outcome.Access == result.AccessPrices || r.Outcome.Access == result.AccessCuts
			round := score.FirstRound(in.Reference(), score.Curve(&r.Outcome), target)
			if byPrices && slices.Contains(study.RankedMethods(), r.Label) && 0 < round && round <= rounds {
				runs = append(runs, r.Label+" on "+in.Name)
			}
		}
		return runs
	}
	if runs := quick("coupled"); runs != nil {
		t.Errorf("these reach %g in %d rounds: %q", target, rounds, runs)
	}
	if !slices.Contains(quick("core"), "curves on pockets-21a") {
		t.Error("the rule would admit core")
	}
}
