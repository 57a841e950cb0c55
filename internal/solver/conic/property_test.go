package conic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/solver/solvertest"
)

var classes = []solvertest.Class{solvertest.LP, solvertest.QP, solvertest.SOCP}

func TestRandomPrograms(t *testing.T) {
	for _, class := range classes {
		for _, want := range []solver.Status{solver.Optimal, solver.Infeasible, solver.Unbounded} {
			for seed := range uint64(300) {
				p := solvertest.Random(seed, class, want, 30)
				sol, err := conic.New(p).Solve(t.Context(), solver.Options{})
				switch {
				case err != nil:
				case sol.Status != want:
					err = fmt.Errorf("the status is %v", sol.Status)
				case want == solver.Optimal:
					err = solvertest.KKT(p, sol, 1e-7)
				case want == solver.Unbounded:
					err = solvertest.Feasible(p, sol.X, 1e-7)
				}
				if err != nil {
					t.Errorf("%v %v, seed %d: %v", want, class, seed, err)
				}
			}
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, class := range classes {
		for seed := range uint64(800) {
			p := solvertest.Random(seed, class, solver.Optimal, 30)
			want := optimum(t, conic.New(p), p).Objective
			factor := solvertest.Rescale(p, seed, 100)
			if got := optimum(t, conic.New(p), p).Objective / factor; math.Abs(got-want) > 1e-6*(1+math.Abs(want)) {
				t.Errorf("%v, seed %d: the optimum moved from %.10g to %.10g", class, seed, want, got)
			}
		}
	}
}

// agree checks a live model against a new one that has no lazy cones.
func agree(t *testing.T, m solver.Model, p *solver.Program) solver.Solution {
	t.Helper()
	eager := *p
	eager.Cones = slices.Clone(p.Cones)
	for k := range eager.Cones {
		eager.Cones[k].Lazy = false
	}
	got, want := solve(t, m, p), solve(t, conic.New(&eager), p)
	if got.Status != want.Status {
		t.Fatalf("the live model says %v, a new one %v", got.Status, want.Status)
	}
	if got.Status == solver.Optimal {
		if slack := 1e-7 * (1 + math.Abs(want.Objective)); got.Bound > want.Objective+slack || want.Bound > got.Objective+slack {
			t.Fatalf("the live model has [%.12g, %.12g], a new one [%.12g, %.12g]", got.Bound, got.Objective, want.Bound, want.Objective)
		}
	}
	return got
}

func TestEditsBetweenSolves(t *testing.T) {
	for seed := range uint64(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 0))
			p := solvertest.Random(seed, classes[seed%3], solver.Optimal, 20)
			for j := range p.Cost {
				p.Lower[j], p.Upper[j] = max(p.Lower[j], -10), min(p.Upper[j], 10)
			}
			m := conic.New(p)
			for range 12 {
				agree(t, m, p)
				j, r := rng.IntN(len(p.Cost)), &p.Rows[rng.IntN(len(p.Rows))]
				switch rng.IntN(8) {
				case 0:
					p.Cost[j] = 10 * rng.NormFloat64()
				case 1:
					p.Quad[j] = rng.Float64()
				case 2:
					p.Lower[j] = p.Upper[j]
				case 3:
					p.Lower[j], p.Upper[j] = -10, 10
				case 4:
					r.Lower, r.Upper = r.Lower-1, inf
				case 5:
					r.Lower, r.Upper = 0.3, 0.3
				case 6:
					p.AddRow(0, 1, term(j, 1), term(p.AddVar(-10, 10, 1), 1))
				case 7:
					p.Cones = append(p.Cones, solver.Cone{Lazy: true, Exprs: []solver.Expr{expr(3.1), expr(0, term(j, 1)), expr(0, term(0, 1))}})
				}
			}
		})
	}
}

func TestBranchAndBoundNodes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	p := solvertest.Commitment(1, 40, 3, 0)
	m := conic.New(p)
	seen := map[solver.Status]int{}
	for node := range 60 {
		seen[agree(t, m, p).Status]++
		for j, binary := range p.Integer {
			if binary {
				if p.Lower[j], p.Upper[j] = 0, 1; rng.IntN(60) < node {
					p.Lower[j] = float64(rng.IntN(2))
					p.Upper[j] = p.Lower[j]
				}
			}
		}
	}
	if seen[solver.Optimal] < 5 || seen[solver.Infeasible] < 5 {
		t.Errorf("the nodes were %v; want several of each kind", seen)
	}
}

func TestJointProblem(t *testing.T) {
	p := solvertest.Commitment(2, 118, 1, 32)
	if sol := optimum(t, conic.New(p), p); sol.Iterations > 40 {
		t.Errorf("%d iterations", sol.Iterations)
	}
}

func TestNearlyParallelCuts(t *testing.T) {
	for seed := range uint64(8) {
		p := solvertest.Bundle(seed, 200, 100)
		optimum(t, conic.New(p), p)
	}
}

// Holding a program to its own optimum leaves it no interior, and a hair less leaves it
// nothing. Either verdict is then right, but there must be one.
func TestProgramsAtTheEdgeOfFeasibility(t *testing.T) {
	for _, class := range []solvertest.Class{solvertest.LP, solvertest.SOCP} {
		for seed := range uint64(100) {
			p := solvertest.Random(seed, class, solver.Optimal, 30)
			clear(p.Quad)
			first, err := conic.New(p).Solve(t.Context(), solver.Options{})
			if err != nil || first.Status != solver.Optimal {
				t.Fatalf("%v, seed %d: the program as it is drawn gives %v and %v", class, seed, first.Status, err)
			}
			var terms []solver.Term
			for j, c := range p.Cost {
				terms, p.Cost[j] = append(terms, solver.Term{Var: j, Coef: c}), c+1e-2*float64(j%3)
			}
			least, hair := first.Objective-p.Offset, math.Pow10(-7-int(seed%4))
			p.AddRow(math.Inf(-1), least-hair*(1+math.Abs(least)), terms...)
			sol, err := conic.New(p).Solve(t.Context(), solver.Options{})
			if err == nil && sol.Status == solver.Optimal {
				err = solvertest.Feasible(p, sol.X, 1e-6)
			}
			if err != nil {
				t.Errorf("%v, seed %d: %v", class, seed, err)
			}
		}
	}
}
