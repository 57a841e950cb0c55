package random_test

import (
	"fmt"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// A scheme ends with a finding on any feasible case. Its plan passes the check, and never beats the optimum.
func TestRandomSchemes(t *testing.T) {
	endings := map[string]int{}
	for seed := *firstSeed; seed < *firstSeed+max(1, *caseCount/2); seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			set := drawSettings(seed, caseDir(t))
			b := harness.New(fixture.Case(t, "ieee118-34", set), fixture.Engine(t, engine.Auto))
			b.NoSettlement = true
			solve := func(name string) result.Outcome {
				return fixture.Must(b.Run(t.Context(), fixture.Method(t, name, nil), harness.Limits{Gap: 1e-4, Iterations: 30, Time: *timeLimit}, nil))
			}
			optimum := solve("central")
			if optimum.SystemCost == nil {
				return
			}
			for _, def := range methods.Schemes() {
				switch o := solve(def.Name); {
				case o.Status == result.Stalled, o.Status == result.TimeLimit:
					endings[string(o.Status)]++
					t.Logf("%s: %s", def.Name, o.Message)
				case o.Status != result.Settled:
					t.Errorf("%s: %s: %s", def.Name, o.Status, o.Message)
				case above(optimum.LowerBound, o.SystemCost):
					t.Errorf("%s costs %g, below the bound of %g", def.Name, *o.SystemCost, *optimum.LowerBound)
				default:
					endings[fmt.Sprint("served ", o.Scheme.Served, ", imbalance ", o.Scheme.Imbalances != nil)]++
				}
			}
			if t.Failed() {
				describe(t, set)
			}
		})
	}
	t.Log(endings)
}
