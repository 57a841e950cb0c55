package branch

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// knapsack returns a problem with two constraints, and its optimum by enumeration.
func knapsack(seed uint64) (*solver.Program, float64) {
	const n = 10
	rng := rand.New(rand.NewPCG(seed, 0))
	p := &solver.Program{}
	var rows [2][]solver.Term
	for j := range n {
		p.Integer[p.AddVar(0, 1, -1-rng.Float64())] = true
		for r := range rows {
			rows[r] = append(rows[r], solver.Term{Var: j, Coef: 1 + rng.Float64()})
		}
	}
	for _, terms := range rows {
		p.AddRow(math.Inf(-1), 7, terms...)
	}
	best, x := 0.0, make([]float64, n)
	for set := range 1 << n {
		for j := range x {
			x[j] = float64(set >> j & 1)
		}
		if max(solver.Expr{Terms: rows[0]}.At(x), solver.Expr{Terms: rows[1]}.At(x)) <= 7 {
			best = min(best, p.Objective(x))
		}
	}
	return p, best
}

// interrupted cancels a context after so many solves.
type interrupted struct {
	solver.Model
	left   int
	cancel func()
}

func (m *interrupted) Solve(ctx context.Context, opt solver.Options) (solver.Solution, error) {
	m.left--
	if m.left < 0 {
		m.cancel()
	}
	return m.Model.Solve(ctx, opt)
}

func TestSearch(t *testing.T) {
	stopped := 0
	for seed := range uint64(30) {
		p, want := knapsack(seed)
		brackets := func(name string, sol solver.Solution, gap float64) {
			if sol.Bound > want+1e-7 || sol.X != nil && sol.Objective < want-1e-7 || sol.Status == solver.Optimal && sol.Objective-sol.Bound > gap+1e-6 {
				t.Errorf("seed %d, %s: bounds %v and %v, optimum %v", seed, name, sol.Bound, sol.Objective, want)
			}
			if slices.Max(p.Lower) != 0 || slices.Min(p.Upper) != 1 {
				t.Fatalf("seed %d, %s: the bounds were not restored", seed, name)
			}
		}
		plain := &Model{Program: p, Relaxation: conic.New(p)}
		handover := &Model{Program: p, Relaxation: conic.New(p), Fallback: plain, MaxNodes: 2}
		large := &Model{Program: p, Relaxation: conic.New(p), Fallback: plain, MaxNodes: 4, Large: true}
		near := &Model{Program: p, Relaxation: conic.New(p), Large: true, New: conic.New, Interior: conic.New(p)}
		for name, m := range map[string]*Model{"plain": plain, "handover": handover, "large": large, "near": near} {
			for _, gap := range []float64{0, 0.5} {
				sol, err := m.Solve(t.Context(), solver.Options{AbsGap: gap})
				if err != nil || sol.Status != solver.Optimal {
					t.Fatalf("seed %d, %s: %v, %v", seed, name, sol.Status, err)
				}
				brackets(name, sol, gap)
			}
		}

		ctx, cancel := context.WithCancel(t.Context())
		sol, err := (&Model{Program: p, Relaxation: &interrupted{conic.New(p), int(seed), cancel}}).Solve(ctx, solver.Options{})
		cancel()
		if errors.Is(err, context.Canceled) && sol.Status == solver.Stopped {
			stopped++
		}
		brackets("interrupted", sol, 0)
	}
	if stopped < 10 {
		t.Errorf("only %d searches were interrupted", stopped)
	}
}
