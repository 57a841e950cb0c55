package harness_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/methods"
)

// twoBusOptimum is the cost of the paper's small example, in which each DSO exports 110 MW.
const twoBusOptimum = 2330

func TestTheTSOChoosesAmongTheAnswersSeen(t *testing.T) {
	// No answer has both DSOs at their best, and nothing is proposed.
	crossed := methodFunc(func(ctx context.Context, p methods.Problem) error {
		for _, target := range [][]float64{{-110, -20}, {-20, -100}, {-30, -110}} {
			if _, err := p.SolveDSOs(ctx, methods.Query{Target: target, Fixed: true}); err != nil {
				return err
			}
		}
		return p.Report(ctx, nil, nil)
	})
	o := run(t, smallBench(t), crossed, harness.Limits{Iterations: 1})
	if o.SystemCost == nil || math.Abs(*o.SystemCost-twoBusOptimum) > 1e-3 || o.Recovery != result.RecoveryCommon {
		t.Fatalf("the %s recovery ends with %q and the cost %v", o.Recovery, o.Message, o.SystemCost)
	}
	if *o.Rounds != 3 || *o.TotalSolves != o.SubproblemSolves+1 || *o.RecoveryS <= 0 {
		t.Errorf("a choice of whole answers is charged %d rounds, %d solves and %g s", *o.Rounds, *o.TotalSolves-o.SubproblemSolves, *o.RecoveryS)
	}
	o = run(t, smallBench(t), crossed, harness.Limits{Iterations: 1, Recovery: result.RecoveryOwn})
	if o.SystemCost != nil || !strings.Contains(o.Message, "no proposal was scored") {
		t.Errorf("a method's own recovery ends with %q and the cost %v", o.Message, o.SystemCost)
	}
}

func TestEitherSideMayBeReported(t *testing.T) {
	for _, reported := range [][]float64{{-110, -110}, {-20, -20}} {
		o := run(t, smallBench(t), methodFunc(func(ctx context.Context, p methods.Problem) error {
			if _, err := p.SolveDSOs(ctx, methods.Query{Target: []float64{-20, -20}, Fixed: true}); err != nil {
				return err
			}
			if _, err := p.SolveTSO(ctx, methods.Query{Target: []float64{-110, -110}, Fixed: true}); err != nil {
				return err
			}
			return p.Report(ctx, nil, reported)
		}), harness.Limits{Iterations: 1})
		if math.Abs(*o.SystemCost-twoBusOptimum) > 1e-3 || *o.Rounds != 2 {
			t.Errorf("reporting %v gives the cost %v in %d rounds", reported, *o.SystemCost, *o.Rounds)
		}
	}
}

func TestARunWithoutAPlanSaysWhy(t *testing.T) {
	// A DSO can export 110 MW at most, and the TSO cannot serve its loads without the DSOs.
	for message, values := range map[string][]float64{
		"the DSOs refused 3 proposals (the last by 5 MW on the balance link of DSO 2 in hour 1)": {-110, -115},
		"the TSO refused 3 proposals (the last by ":                                              {-1, -1},
	} {
		o := run(t, smallBench(t), methodFunc(func(ctx context.Context, p methods.Problem) error {
			for p.Report(ctx, nil, values) == nil {
				values[0] += 1e-3
			}
			return nil
		}), harness.Limits{Iterations: 3})
		if o.SystemCost != nil || !strings.Contains(o.Message, message) {
			t.Errorf("proposing %v ends with %q", values, o.Message)
		}
	}
}
