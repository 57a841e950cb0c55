package branch

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/solver/lazy"
)

// commitment returns a day of units with least outputs and costly starts.
func commitment(rng *rand.Rand, units, hours int) *solver.Program {
	p, supply := &solver.Program{Offset: 7}, make([][]solver.Term, hours)
	for range units {
		size, price, before := 1+rng.Float64(), 1+rng.Float64(), solver.Absent
		for t := range hours {
			on, start, mw := p.AddVar(0, 1, 0.3), p.AddVar(0, 1, 0.5), p.AddVar(0, math.Inf(1), price)
			p.Integer[on] = true
			p.AddRow(math.Inf(-1), 0, solver.Term{Var: mw, Coef: 1}, solver.Term{Var: on, Coef: -size})
			p.AddRow(0, math.Inf(1), solver.Term{Var: mw, Coef: 1}, solver.Term{Var: on, Coef: -size / 2})
			p.AddRow(math.Inf(-1), 0, solver.With([]solver.Term{{Var: on, Coef: 1}, {Var: start, Coef: -1}}, before, -1)...)
			supply[t], before = append(supply[t], solver.Term{Var: mw, Coef: 1}), on
		}
	}
	for _, terms := range supply {
		load := float64(units) * (0.4 + 0.4*rng.Float64())
		p.AddRow(load, load, terms...)
	}
	return p
}

func worstViolation(p *solver.Program, x []float64) (worst float64) {
	for _, row := range p.Rows {
		v := solver.Expr{Terms: row.Terms}.At(x)
		worst = max(worst, row.Lower-v, v-row.Upper)
	}
	for j, v := range x {
		worst = max(worst, p.Lower[j]-v, v-p.Upper[j])
	}
	return worst
}

func TestAReductionKeepsTheOptimum(t *testing.T) {
	outcomes := map[solver.Status]int{}
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p := commitment(rng, 4, 3)
		for j, integer := range p.Integer {
			if integer && rng.IntN(4) > 0 {
				p.Lower[j] = float64(rng.IntN(2))
				p.Upper[j] = p.Lower[j]
			}
		}
		want, err := (&Model{Program: p, Relaxation: conic.New(p)}).Solve(t.Context(), solver.Options{})
		if err != nil {
			t.Fatal(err)
		}
		outcomes[want.Status]++
		got, r := solver.Solution{Status: solver.Infeasible}, reduce(p)
		if r != nil {
			small := r.program()
			if len(small.Rows) >= len(p.Rows) {
				t.Errorf("seed %d: all %d rows are left", seed, len(small.Rows))
			}
			got, err = (&Model{Program: small, Relaxation: conic.New(small)}).Solve(t.Context(), solver.Options{})
		}
		if err != nil || got.Status != want.Status {
			t.Fatalf("seed %d: got %v and %v, want %v", seed, got.Status, err, want.Status)
		}
		if got.X != nil && (math.Abs(got.Objective-want.Objective) > 1e-6 || worstViolation(p, r.expand(got.X)) > 1e-6) {
			t.Errorf("seed %d: got %v, want %v; a row is off by %v", seed, got.Objective, want.Objective, worstViolation(p, r.expand(got.X)))
		}
	}
	if outcomes[solver.Optimal] < 10 || outcomes[solver.Infeasible] < 10 {
		t.Errorf("the cases are too alike: %v", outcomes)
	}
}

func TestAReductionKeepsTheLimitOfALineToTheReferenceBus(t *testing.T) {
	// A cheap unit sends at most 4 MW to a load of 10 at the reference bus, which has a dear one.
	p := &solver.Program{}
	cheap, dear, angle := p.AddVar(0, 20, 1), p.AddVar(0, 20, 3), p.AddVar(math.Inf(-1), math.Inf(1), 0)
	balance := p.AddRow(0, 0, solver.Term{Var: cheap, Coef: 1}, solver.Term{Var: angle, Coef: -2})
	p.AddRow(10, 10, solver.Term{Var: dear, Coef: 1}, solver.Term{Var: angle, Coef: 2})
	p.AddRow(-4, 4, solver.Term{Var: angle, Coef: 2})
	p.Networks = []solver.Network{{Vars: []int{angle}, Rows: []int{balance}}}

	sol, err := lazy.New(reduce(p).program(), conic.New).Solve(t.Context(), solver.Options{Relax: true})
	if err != nil || math.Abs(sol.Objective-(4+3*6)) > 1e-6 {
		t.Errorf("got %v and %v, want 22", sol.Objective, err)
	}
}

func TestANeighbourhoodBeatsRounding(t *testing.T) {
	var p *solver.Program
	solve := func(m Model, opt solver.Options) solver.Solution {
		m.Program, m.Relaxation, m.Large = p, conic.New(p), true
		sol, err := m.Solve(t.Context(), opt)
		if err := solver.Check("the day", sol, err); err != nil {
			t.Fatal(err)
		}
		if math.Abs(p.Objective(sol.X)-sol.Objective) > 1e-6 || worstViolation(p, sol.X) > 1e-6 {
			t.Errorf("the point of %v costs %v, and is off by %v", sol.Objective, p.Objective(sol.X), worstViolation(p, sol.X))
		}
		return sol
	}
	better := 0
	for seed := range uint64(10) {
		p = commitment(rand.New(rand.NewPCG(seed, 0)), 20, 6)
		rounded, near := solve(Model{}, solver.Options{Nodes: 1}), solve(Model{New: conic.New}, solver.Options{Nodes: 1})
		if near.Objective < rounded.Objective-1e-3 {
			better++
		}
	}
	if better == 0 {
		t.Error("the neighbourhood is never better than rounding")
	}
	const gap = 0.02
	inside := solve(Model{New: conic.New, Interior: conic.New(p)}, solver.Options{RelGap: gap})
	if inside.Iterations > 0 || inside.Status != solver.Optimal || inside.Objective > (1+gap)*inside.Bound {
		t.Errorf("from inside: %v from %v to %v, after %d iterations of the relaxation", inside.Status, inside.Bound, inside.Objective, inside.Iterations)
	}
}

// broken is a solver that always breaks down.
type broken struct{}

func (broken) Close() {}

func (broken) Solve(context.Context, solver.Options) (solver.Solution, error) {
	return solver.Solution{}, errors.New("a breakdown")
}

func TestASearchOutlivesItsHeuristics(t *testing.T) {
	p, want := knapsack(1)
	m := &Model{Program: p, Relaxation: conic.New(p), Large: true, Interior: broken{}, New: func(*solver.Program) solver.Model { return broken{} }}
	sol, err := m.Solve(t.Context(), solver.Options{})
	if err != nil || sol.Status != solver.Optimal || math.Abs(sol.Objective-want) > 1e-6 {
		t.Errorf("got %v at %v and %v, want %v", sol.Status, sol.Objective, err, want)
	}
}
