package conic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/solver/solvertest"
)

func eachFeeder(t *testing.T, f func(t *testing.T, p *solver.Program, imported int)) {
	// The last three burn power in a branch of very low resistance, which takes
	// squared currents up to 1e5: the method seems to converge long before that.
	for _, c := range [][2]int{{0, 2}, {1, 18}, {2, 34}, {3, 34}, {6, 300}, {5, 69}, {17, 69}, {40, 34}} {
		seed, buses := c[0], c[1]
		t.Run(fmt.Sprint(seed, "/", buses), func(t *testing.T) {
			p := new(solver.Program)
			f(t, p, solvertest.AddFeeder(p, uint64(seed), buses, 1))
		})
	}
}

func TestFeederAtAnyPrice(t *testing.T) {
	eachFeeder(t, func(t *testing.T, p *solver.Program, imported int) {
		m := conic.New(p)
		for _, price := range []float64{15, 0, 1e4, -1, 1e-6, -1e4, 16, -1e-5, 0, 1e-3, -20, 300} {
			p.Cost[imported] = price
			if sol := agree(t, m, p); sol.Status != solver.Optimal {
				t.Fatalf("%v at the price %g", sol.Status, price)
			}
		}
		clear(p.Cost)
		optimum(t, m, p)
	})
}

// TestFeederAtItsLimits pulls the import to targets on both sides of the least
// and the most that the feeder can draw.
func TestFeederAtItsLimits(t *testing.T) {
	eachFeeder(t, func(t *testing.T, p *solver.Program, imported int) {
		m, cost := conic.New(p), slices.Clone(p.Cost)
		edge := func(sign float64) float64 {
			clear(p.Cost)
			defer copy(p.Cost, cost)
			p.Cost[imported] = sign
			return optimum(t, m, p).X[imported]
		}
		least, most := edge(1), edge(-1)
		row := p.AddRow(0, 0, term(imported, 1), term(p.AddVar(0, inf, 1e4), 1), term(p.AddVar(0, inf, 1e4), -1))
		for _, inward := range []float64{0, 1e-9, -1e-9, 1e-6, -1e-6, 0.01, -0.01} {
			for _, target := range []float64{least + inward, most - inward} {
				p.Rows[row].Lower, p.Rows[row].Upper = target, target
				// Within a millionth of an edge the DG's cost can outweigh the penalty.
				got, want := optimum(t, m, p).X[imported], min(max(target, least), most)
				if math.Abs(got-want) > 1e-4 {
					t.Errorf("the import is %.8f for the target %.8f, want %.8f", got, target, want)
				}
			}
		}
		p.Upper[imported] = least - 1e-5
		if sol := solve(t, m, p); sol.Status != solver.Infeasible {
			t.Errorf("%v below the least import", sol.Status)
		}
	})
}

func TestFeederWithQuadraticPenalty(t *testing.T) {
	eachFeeder(t, func(t *testing.T, p *solver.Program, imported int) {
		m := conic.New(p)
		for weight := 1e-2; weight < 1e7; weight *= 10 {
			p.Quad[imported], p.Cost[imported], p.Offset = weight, 15-weight*0.9, weight*0.81/2
			optimum(t, m, p)
		}
	})
}

func TestNoAllocationOnceWarm(t *testing.T) {
	p := new(solver.Program)
	imported := solvertest.AddFeeder(p, 1, 34, 1)
	m, ctx := conic.New(p), t.Context()
	// Lazy cones come and go in each cycle, and a variable is fixed and freed.
	cycle := func() {
		for k := range 16 {
			p.Cost[imported], p.Lower[imported], p.Upper[imported] = float64(3*k-1), -2, 2
			if k == 14 {
				p.Lower[imported], p.Upper[imported] = 1.3, 1.3
			}
			if sol, err := m.Solve(ctx, solver.Options{}); err != nil || sol.Status != solver.Optimal {
				t.Fatal(sol.Status, err)
			}
		}
	}
	cycle()
	// The mean is rounded down, which drops the odd allocation of the runtime's own.
	if n := testing.AllocsPerRun(5, cycle); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

func TestSameCallsSameAnswers(t *testing.T) {
	run := func() (all []float64) {
		p := new(solver.Program)
		imported := solvertest.AddFeeder(p, 1, 34, 1)
		m := conic.New(p)
		for _, price := range []float64{15, -3, 0, 17} {
			p.Cost[imported] = price
			sol := optimum(t, m, p)
			all = slices.Concat(all, sol.X, sol.RowDual, []float64{sol.Bound})
		}
		return all
	}
	if !slices.Equal(run(), run()) {
		t.Error("two runs differ")
	}
}

func TestHistoriesShareNothingThroughAWorkspace(t *testing.T) {
	eachFeeder(t, func(t *testing.T, p *solver.Program, imported int) {
		shared, rng := conic.NewWorkspace(p), rand.New(rand.NewPCG(1, 2))
		own, histories := []solver.Model{conic.New(p), conic.New(p), conic.New(p)}, make([]conic.History, 3)
		for range 20 {
			i := rng.IntN(len(own))
			p.Cost[imported] = 30*rng.Float64() - 8 // below zero, lazy cones come in
			got, err := shared.Solve(t.Context(), &histories[i])
			if want := optimum(t, own[i], p); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("at the price %g: %.17g (%v), but %.17g alone", p.Cost[imported], got.Objective, err, want.Objective)
			}
		}
	})
}

// BenchmarkFeeder solves a feeder at unrelated prices. The time per bus and
// iteration shows whether the method scales linearly.
func BenchmarkFeeder(b *testing.B) {
	for _, buses := range []int{34, 100, 300, 1000, 3000} {
		b.Run(fmt.Sprint("buses=", buses), func(b *testing.B) {
			p := new(solver.Program)
			imported := solvertest.AddFeeder(p, 1, buses, 1)
			m, rng, iterations := conic.New(p), rand.New(rand.NewPCG(1, 1)), 0
			p.Cost[imported] = 15
			optimum(b, m, p)
			b.ReportAllocs()
			for b.Loop() {
				p.Cost[imported] = 5 + 25*rng.Float64()
				sol, err := m.Solve(b.Context(), solver.Options{})
				if err != nil {
					b.Fatal(err)
				}
				iterations += sol.Iterations
			}
			b.ReportMetric(float64(iterations)/float64(b.N), "iterations/op")
			b.ReportMetric(float64(b.Elapsed())/float64(iterations*buses), "ns/bus/iteration")
		})
	}
}
