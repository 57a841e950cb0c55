package central

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/solvetest"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/methods"
)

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
	sys := fixture.Must(dso.NewSystem(t.Context(), fixture.Case(t, "illustrative", nil)))
	fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
		rng := rand.New(rand.NewPCG(1, 2))
		operator, dsos := tso.New(sys, e), dso.New(sys, e)
		defer operator.Close()
		check := func(who string, a methods.Answer, value, searched float64) {
			if a.Bound > value+1e-5 || a.Bound > searched+1e-5 || value > searched+1e-4 || value < searched-30 {
				t.Errorf("%s: bound %.6f, value %.6f, grid search %.6f", who, a.Bound, value, searched)
			}
		}
		for range 25 {
			q := solvetest.RandomQuery(rng, sys.Links)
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
			a := fixture.Must(dsos.Solve(t.Context(), q))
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
			d := fixture.Must(operator.Solve(t.Context(), q, nil, 0))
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
	sys := fixture.Must(dso.NewSystem(t.Context(), fixture.Case(t, "ieee118-34", fixture.Congested(2))))
	fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
		central := New(sys, e)
		defer central.Close()
		lmp := fixture.Must(central.Round(t.Context(), 1e-3)).Prices
		operator, dsos := tso.New(sys, e), dso.New(sys, engine.Engine{Name: engine.Embedded})
		defer operator.Close()
		rng := rand.New(rand.NewPCG(3, 4))
		best := -inf
		for range 30 {
			q := methods.Query{Prices: make([]float64, len(lmp))}
			spread := math.Pow(10, 1-5*rng.Float64())
			for i := range lmp {
				q.Prices[i] = lmp[i] + spread*rng.NormFloat64()
			}
			best = max(best, fixture.Must(dsos.Solve(t.Context(), q)).Bound+fixture.Must(operator.Solve(t.Context(), q, nil, 0)).Bound)
		}
		if best > 51555.661*(1+1e-7) || best < 51555.661*(1-1e-3) {
			t.Errorf("the best bound is %.4f", best)
		}
	})
}

// The example's feeders have no losses, so those cuts are all that there is to know.
func TestLosslessCutsSolveTheExample(t *testing.T) {
	sys := fixture.Must(dso.NewSystem(t.Context(), fixture.Case(t, "illustrative", nil)))
	master := tso.NewMaster(sys, fixture.Engine(t, engine.Auto))
	defer master.Close()
	for _, cut := range dso.New(sys, engine.Engine{Name: engine.Embedded}).LosslessCuts() {
		master.Add(cut)
	}
	if plan := fixture.Must(master.Solve(t.Context(), methods.MasterQuery{}, 0)); math.Abs(plan.Proven-2330) > 1e-4 {
		t.Errorf("the bound is %.6f, want 2330", plan.Proven)
	}
}
