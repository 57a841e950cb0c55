package dso

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/solvetest"
	"github.com/tdbench/tdbench/methods"
)

func TestCachedAnswersEqualFreshOnes(t *testing.T) {
	sys := fixture.Must(NewSystem(t.Context(), fixture.Case(t, "ieee118-34", nil)))
	caching := newBlock(sys, sys.Blocks[0], newShared())
	rng := rand.New(rand.NewPCG(5, 6))
	cached := 0
	for range 300 {
		c := model.LinkCost{Price: 10 + 10*rng.Float64(), Target: 0.8 + 0.2*rng.Float64(), Abs: float64(rng.IntN(2)) * rng.Float64(), Quad: float64(rng.IntN(2)) * 5}
		linkCosts := []model.LinkCost{c, {}, {}}
		got := fixture.Must(caching.respond(t.Context(), linkCosts))
		want := fixture.Must(newBlock(sys, sys.Blocks[0], newShared()).solveUncached(t.Context(), linkCosts))
		value := want.cost + c.At(want.values[0])
		if math.Abs(got.cost+c.At(got.values[0])-value) > 3e-7 || got.bound > value+1e-8 || got.bound < value-3e-7 {
			t.Fatalf("%+v: got %+v, want the value %v", c, got, value)
		}
		if got.x == nil {
			cached++
		}
	}
	if cached < 30 {
		t.Errorf("only %d answers came from the cache", cached)
	}
}

func TestCutsHoldAtEveryAnswer(t *testing.T) {
	for name, set := range map[string]fixture.Settings{
		"one hour": nil, "battery": {"periods": 3, "batteries": map[string]any{"share": 0.2}},
		"sun": {"pv": map[string]any{"share": 0.4, "availability": 0.7}, "dg_capacity_scale": 3},
	} {
		sys := fixture.Must(NewSystem(t.Context(), fixture.Case(t, "ieee118-34", set)))
		dsos := New(sys, embedded)
		rng := rand.New(rand.NewPCG(7, 8))
		var answers []methods.Answer
		separated := 0
		for i := range 40 {
			q := solvetest.RandomQuery(rng, sys.Links)
			if i%2 == 0 {
				q = methods.Query{Target: q.Target, Fixed: true}
			}
			q.Cuts = true
			a := fixture.Must(dsos.Solve(t.Context(), q))
			answers = append(answers, a)
			if cut := a.Cuts[0]; a.Infeasible {
				separated++
				if !cut.Feasibility || cut.Intercept+floats.Dot(cut.Slope, q.Target) <= 0 {
					t.Errorf("%s: %+v does not cut off %v", name, cut, q.Target)
				}
			}
		}
		for _, from := range append(answers, methods.Answer{Cuts: dsos.LosslessCuts()}) {
			for _, cut := range from.Cuts {
				for _, at := range answers {
					cost := at.Cost
					if cut.Feasibility {
						cost = 0
					}
					if excess := cut.Intercept + floats.Dot(cut.Slope, at.Values) - cost; excess > 1e-3 {
						t.Fatalf("%s: %+v is broken by %g", name, cut, excess)
					}
				}
			}
		}
		if separated == 0 {
			t.Errorf("%s: no query was infeasible", name)
		}
	}
}

func TestLikeDSOsAnswerAsIfAlone(t *testing.T) {
	sys := fixture.Must(NewSystem(t.Context(), fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": 3, "periods": 2, "variety": 1})))
	sharing, alone := New(sys, embedded), New(sys, embedded)
	for _, b := range alone.blocks {
		b.shared = newShared()
		b.layouts = b.shared.layoutsOf(b.feeder, b.cond)
	}
	rng := rand.New(rand.NewPCG(9, 10))
	for i := range 20 {
		q := solvetest.RandomQuery(rng, sys.Links)
		if i%3 == 0 {
			q = methods.Query{Target: q.Target, Fixed: true}
		}
		q.Cuts = true
		if diff := cmp.Diff(fixture.Must(alone.Solve(t.Context(), q)), fixture.Must(sharing.Solve(t.Context(), q))); diff != "" {
			t.Fatalf("query %d:\n%s", i, diff)
		}
	}
}

// BenchmarkDSOs answers new prices without the caches.
func BenchmarkDSOs(b *testing.B) {
	for _, size := range [][2]int{{64, 1}, {64, 2}, {320, 2}, {640, 1}, {640, 2}} {
		n, threads := size[0], size[1]
		b.Run(fmt.Sprintf("dsos=%d/threads=%d", n, threads), func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
			sys := fixture.Must(NewSystem(b.Context(), fixture.Case(b, "ieee118-34", fixture.Settings{"transmission": "synthetic-1000", "dsos": n, "coupling": "net"})))
			dsos := New(sys, embedded)
			for _, block := range dsos.blocks {
				block.cache = nil
			}
			rng := rand.New(rand.NewPCG(1, 1))
			q := methods.Query{Prices: make([]float64, n)}
			fixture.Must(dsos.Solve(b.Context(), q)) // builds the programs
			for b.Loop() {
				for i := range q.Prices {
					q.Prices[i] = 10 + 10*rng.Float64()
				}
				fixture.Must(dsos.Solve(b.Context(), q))
			}
		})
	}
}
