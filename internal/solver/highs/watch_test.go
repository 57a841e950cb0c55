package highs_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solve/branch"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/highs"
	"github.com/tdbench/tdbench/internal/solver/solvertest"
)

func TestASearchThatDoesNotStopIsLeftBehind(t *testing.T) {
	fixture.Engine(t, engine.HiGHS)
	p := solvertest.Commitment(1, 12, 4, 0)
	p.Offset = 1000
	m := highs.New(p)
	defer m.Close()

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	found, release := make(chan float64, 1), make(chan struct{})
	defer close(release)
	left, err := m.Solve(solver.WithProgress(ctx, func(_, objective float64) {
		if !math.IsInf(objective, 1) {
			found <- objective
			cancel()
			<-release
		}
	}), solver.Options{})
	if !errors.Is(err, context.Canceled) || left.Status != solver.Stopped || left.X == nil {
		t.Fatalf("got %v and %v", left.Status, err)
	}
	if want := <-found; left.Objective != want || math.Abs(p.Objective(left.X)-want) > 1e-6*want {
		t.Errorf("the point costs %v and claims %v, want %v", p.Objective(left.X), left.Objective, want)
	}
	if sol := fixture.Must(m.Solve(t.Context(), solver.Options{})); left.Bound > sol.Objective || sol.Objective > left.Objective+1e-6 {
		t.Errorf("the optimum %v is not between %v and %v", sol.Objective, left.Bound, left.Objective)
	}
}

func TestBranchingFromBasesAgreesWithHiGHS(t *testing.T) {
	fixture.Engine(t, engine.HiGHS)
	nodes := 0
	for seed := range uint64(6) {
		p := solvertest.Commitment(seed, 12, 3, 0)
		alone, large := highs.New(p), &branch.Model{Program: p, Relaxation: highs.New(p), Large: true}
		want := fixture.Must(alone.Solve(t.Context(), solver.Options{})).Objective
		got := fixture.Must(large.Solve(solver.WithProgress(t.Context(), func(bound, objective float64) {
			if nodes++; bound > want*(1+1e-6) || objective < want*(1-1e-6) {
				t.Errorf("seed %d: the progress %v to %v leaves out the optimum %v", seed, bound, objective, want)
			}
		}), solver.Options{}))
		if math.Abs(got.Objective-want) > 1e-6*want {
			t.Errorf("seed %d: got %v, want %v", seed, got.Objective, want)
		}
		alone.Close()
		large.Close()
	}
	if nodes < 30 {
		t.Errorf("the searches reported only %d nodes", nodes)
	}
}
