package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/grid"
	"github.com/tdbench/tdbench/internal/solver/engine"
	"github.com/tdbench/tdbench/methods"
)

func system(t testing.TB, c *grid.Case) *System {
	t.Helper()
	sys, err := NewSystem(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestPassiveImport(t *testing.T) {
	got := must(passiveImport(t.Context(), fixture.Case(t, "ieee118-34", nil).DSOs[0].Feeder))
	if math.Abs(got-2.016532) > 1e-6 {
		t.Errorf("got %.7f MW, want 2.016532", got)
	}
}

// randomQuery has prices on all links, and penalties on some kinds of link.
func randomQuery(rng *rand.Rand, links []methods.Link) methods.Query {
	n := len(links)
	q := methods.Query{Prices: make([]float64, n), Target: make([]float64, n), Abs: make([]float64, n), Quad: make([]float64, n)}
	sides, abs, quad := rng.IntN(2) == 0, float64(rng.IntN(2)), float64(rng.IntN(2))
	for i, l := range links {
		q.Target[i] = 1.2 * (l.Min + rng.Float64()*(l.Max-l.Min))
		if l.Kind == methods.Balance {
			q.Prices[i] = 25*rng.Float64() - 2
		} else if sides {
			q.Prices[i] = rng.NormFloat64()
		} else {
			continue
		}
		q.Abs[i], q.Quad[i] = abs*5*rng.Float64(), quad*10*rng.Float64()/l.Max
	}
	return q
}

// paid is the charge as the method API states it. sign is 1 for a DSO.
func paid(q methods.Query, sign float64, from int, values ...float64) float64 {
	sum := 0.0
	for i, v := range values {
		d := v - q.Target[from+i]
		sum += sign*q.Prices[from+i]*v + q.Abs[from+i]*math.Abs(d) + q.Quad[from+i]*d*d/2
	}
	return sum
}

// The example's operators are small enough to search on a grid.
func TestOperatorsMinimiseTheQuery(t *testing.T) {
	sys := system(t, fixture.Case(t, "illustrative", nil))
	fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
		rng := rand.New(rand.NewPCG(1, 2))
		tso, dsos := NewTSO(sys, e), NewDSOs(sys)
		defer tso.Close()
		check := func(who string, a methods.Answer, value, searched float64) {
			if a.Bound > value+1e-5 || a.Bound > searched+1e-5 || value > searched+1e-4 || value < searched-30 {
				t.Errorf("%s: bound %.6f, value %.6f, grid search %.6f", who, a.Bound, value, searched)
			}
		}
		for range 25 {
			q := randomQuery(rng, sys.Links)
			searched := 0.0
			for j, price := range []float64{6, 4} {
				least := inf
				for down := 0.0; down <= 120; down++ {
					for up := down; up <= min(120, down+110); up++ {
						least = min(least, price*(10+up-down)+paid(q, 1, 3*j, down-up, down, up))
					}
				}
				searched += least
			}
			a := must(dsos.Solve(t.Context(), q))
			check("DSOs", a, a.Cost+paid(q, 1, 0, a.Values...), searched)

			searched = inf
			for g1 := 0.0; g1 <= 75; g1++ {
				for g2 := 0.0; g2 <= 15; g2++ {
					for flow := -100.0; flow <= 100; flow++ {
						y1, y2 := g1-100-flow, g2-200+flow
						if (g1 == 0 || g1 >= 5) && (g2 == 0 || g2 >= 5) && max(math.Abs(y1), math.Abs(y2)) <= 120 {
							searched = min(searched, 16*g1+6*g2+paid(q, -1, 0, y1)+paid(q, -1, 3, y2))
						}
					}
				}
			}
			for _, i := range []int{1, 2, 4, 5} {
				least := inf
				for v := 0.0; v <= 120; v++ {
					least = min(least, paid(q, -1, i, v))
				}
				searched += least
			}
			d := must(tso.Commit(t.Context(), q, nil, 0))
			value := d.Cost + paid(q, -1, 0, d.Values...)
			if floats.Max(q.Quad) > 0 {
				// Tangents choose the commitment, which may then be second best.
				searched = max(searched, min(value, searched+30))
			}
			check("TSO", d.Answer, value, searched)
		}
	})
}

// The optimum of the congested case with two DSOs is $51555.661.
func TestNoPricesBoundAboveTheOptimum(t *testing.T) {
	sys := system(t, fixture.Case(t, "ieee118-34", fixture.Congested(2)))
	fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
		central := NewCentral(sys, e)
		defer central.Close()
		lmp := must(central.Round(t.Context(), 1e-3)).Prices
		tso, dsos := NewTSO(sys, e), NewDSOs(sys)
		defer tso.Close()
		rng := rand.New(rand.NewPCG(3, 4))
		best := -inf
		for range 30 {
			q := methods.Query{Prices: make([]float64, len(lmp))}
			spread := math.Pow(10, 1-5*rng.Float64())
			for i := range lmp {
				q.Prices[i] = lmp[i] + spread*rng.NormFloat64()
			}
			best = max(best, must(dsos.Solve(t.Context(), q)).Bound+must(tso.Commit(t.Context(), q, nil, 0)).Bound)
		}
		if best > 51555.661*(1+1e-7) || best < 51555.661*(1-1e-3) {
			t.Errorf("the best bound is %.4f", best)
		}
	})
}

func TestRecalledAnswersEqualFreshOnes(t *testing.T) {
	sys := system(t, fixture.Case(t, "ieee118-34", nil))
	remembering := newBlock(sys, sys.blocks[0], new(programPool))
	rng := rand.New(rand.NewPCG(5, 6))
	recalled := 0
	for range 300 {
		c := charge{price: 10 + 10*rng.Float64(), target: 0.8 + 0.2*rng.Float64(), abs: float64(rng.IntN(2)) * rng.Float64(), quad: float64(rng.IntN(2)) * 5}
		charges := []charge{c, {}, {}}
		got := must(remembering.respond(t.Context(), charges))
		want := must(newBlock(sys, sys.blocks[0], new(programPool)).afresh(t.Context(), charges))
		value := want.cost + c.at(want.values[0])
		if math.Abs(got.cost+c.at(got.values[0])-value) > 3e-7 || got.bound > value+1e-8 || got.bound < value-3e-7 {
			t.Fatalf("%+v: got %+v, want the value %v", c, got, value)
		}
		if got.x == nil {
			recalled++
		}
	}
	if recalled < 30 {
		t.Errorf("only %d answers were recalled", recalled)
	}
}

func TestCutsHoldAtEveryAnswer(t *testing.T) {
	for name, set := range map[string]fixture.Settings{
		"one hour": nil, "battery": {"periods": 3, "batteries": map[string]any{"share": 0.2}},
		"sun": {"pv": map[string]any{"share": 0.4, "availability": 0.7}, "dg_capacity_scale": 3},
	} {
		sys := system(t, fixture.Case(t, "ieee118-34", set))
		dsos := NewDSOs(sys)
		rng := rand.New(rand.NewPCG(7, 8))
		var answers []methods.Answer
		separated := 0
		for i := range 40 {
			q := randomQuery(rng, sys.Links)
			if i%2 == 0 {
				q = methods.Query{Target: q.Target, Fixed: true}
			}
			q.Cuts = true
			a := must(dsos.Solve(t.Context(), q))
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

// The example's feeders have no losses, so those cuts are all that there is to know.
func TestLosslessCutsSolveTheExample(t *testing.T) {
	sys := system(t, fixture.Case(t, "illustrative", nil))
	master := NewMaster(sys, fixture.Engine(t, engine.Auto))
	defer master.Close()
	for _, cut := range NewDSOs(sys).LosslessCuts() {
		master.Add(cut)
	}
	if plan := must(master.Solve(t.Context(), methods.MasterQuery{}, 0)); math.Abs(plan.Proven-2330) > 1e-4 {
		t.Errorf("the bound is %.6f, want 2330", plan.Proven)
	}
}

func TestLikeDSOsAnswerAsIfAlone(t *testing.T) {
	sys := system(t, fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": 3, "periods": 2}))
	sharing, alone := NewDSOs(sys), NewDSOs(sys)
	for _, b := range alone.blocks {
		b.programs = new(programPool)
	}
	rng := rand.New(rand.NewPCG(9, 10))
	for i := range 20 {
		q := randomQuery(rng, sys.Links)
		if i%3 == 0 {
			q = methods.Query{Target: q.Target, Fixed: true}
		}
		q.Cuts = true
		if diff := cmp.Diff(must(alone.Solve(t.Context(), q)), must(sharing.Solve(t.Context(), q))); diff != "" {
			t.Fatalf("query %d:\n%s", i, diff)
		}
	}
}

// BenchmarkDSOs answers new prices with remembering off.
func BenchmarkDSOs(b *testing.B) {
	for _, size := range [][2]int{{64, 1}, {64, 2}, {320, 2}, {640, 1}, {640, 2}} {
		n, threads := size[0], size[1]
		b.Run(fmt.Sprintf("dsos=%d/threads=%d", n, threads), func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
			sys := system(b, fixture.Case(b, "ieee118-34", fixture.Settings{"transmission": "synthetic-1000", "dsos": n, "coupling": "net"}))
			dsos := NewDSOs(sys)
			for _, block := range dsos.blocks {
				block.memory = nil
			}
			rng := rand.New(rand.NewPCG(1, 1))
			q := methods.Query{Prices: make([]float64, n)}
			must(dsos.Solve(b.Context(), q)) // builds the programs
			for b.Loop() {
				for i := range q.Prices {
					q.Prices[i] = 10 + 10*rng.Float64()
				}
				must(dsos.Solve(b.Context(), q))
			}
		})
	}
}
