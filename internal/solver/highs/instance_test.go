package highs_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/highs"
)

func TestSearchKeepsTheDeadlineWithoutCallbacks(t *testing.T) {
	fixture.Engine(t, engine.HiGHS) // loads the library

	// A market-split problem of this size is beyond branch-and-bound.
	p, rng := new(solver.Program), rand.New(rand.NewPCG(1, 1))
	for range 70 {
		p.Integer[p.AddVar(0, 1, 0)] = true
	}
	for range 8 {
		var terms []solver.Term
		sum := 0
		for j := range p.Cost {
			coef := rng.IntN(100)
			terms, sum = append(terms, solver.Term{Var: j, Coef: float64(coef)}), sum+coef
		}
		p.AddRow(float64(sum/2), float64(sum/2), terms...)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	if stopped, err := highs.StopsUnprompted(ctx, p); err != nil || !stopped {
		t.Errorf("stopped on time: %v, %v", stopped, err)
	}
}
