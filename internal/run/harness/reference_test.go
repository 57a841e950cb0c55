package harness_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// reference is a case as solved by a separate program, with ECOS and HiGHS.
type reference struct {
	dsos                       int
	cost, tsoSaving, dsoSaving float64
}

var (
	table1 = []reference{
		{1, 42617.209, 0.4519, 0.2913}, {2, 42612.329, 0.6640, 0.2913}, {4, 42604.501, 1.0043, 0.2913},
		{8, 42592.225, 1.5378, 0.2913}, {16, 42571.385, 2.4435, 0.2913}, {32, 42539.377, 3.8345, 0.2913},
		{64, 42502.125, 5.4535, 0.2913},
	}
	congested = []reference{
		{dsos: 1, cost: 51615.156}, {dsos: 2, cost: 51555.661}, {dsos: 4, cost: 51497.579}, {dsos: 8, cost: 51365.563},
		{dsos: 16, cost: 51133.135}, {dsos: 32, cost: 50723.596}, {dsos: 64, cost: 50326.366},
	}
)

// fields is the value of a setting that has several.
type fields = map[string]any

func with(set, more fixture.Settings) fixture.Settings {
	set = maps.Clone(set)
	maps.Copy(set, more)
	return set
}

func method(t testing.TB, name string) methods.Method {
	t.Helper()
	return fixture.Method(t, name, nil)
}

func run(t testing.TB, b *harness.Bench, m methods.Method, lim harness.Limits) result.Outcome {
	t.Helper()
	o, err := b.Run(t.Context(), m, lim, nil)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func converge(t testing.TB, b *harness.Bench, name string, gap float64, iterations int) result.Outcome {
	t.Helper()
	return convergeWith(t, b, name, nil, gap, iterations)
}

func convergeWith(t testing.TB, b *harness.Bench, name string, params map[string]any, gap float64, iterations int) result.Outcome {
	t.Helper()
	o := run(t, b, fixture.Method(t, name, params), harness.Limits{Gap: gap, Iterations: iterations})
	if o.Status != result.Converged || *o.Gap > gap {
		t.Fatalf("%s: %s after %d iterations: %s", name, o.Status, o.Iterations, o.Message)
	}
	return o
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.9g, want %.9g ± %.2g", what, got, want, tolerance)
	}
}

// brackets checks every iteration's bounds against the optimum.
func brackets(t testing.TB, o result.Outcome, optimum, tolerance float64) {
	t.Helper()
	for _, s := range o.Trace {
		if s.LowerBound != nil && *s.LowerBound > optimum*(1+tolerance) {
			t.Fatalf("iteration %d: the bound %.4f exceeds the optimum %.4f", s.Iteration, *s.LowerBound, optimum)
		}
		if s.FeasibleCost != nil && *s.FeasibleCost < optimum*(1-tolerance) {
			t.Fatalf("iteration %d: the cost %.4f is below the optimum %.4f", s.Iteration, *s.FeasibleCost, optimum)
		}
	}
}

func TestIllustrativeExample(t *testing.T) {
	fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
		for _, coupling := range []string{"paper", "net"} {
			b := harness.New(fixture.Case(t, "illustrative", fixture.Settings{"coupling": coupling}), e)
			for _, name := range []string{"central", "slr"} {
				o := converge(t, b, name, 1e-6, 400)
				near(t, "cost", *o.SystemCost, 2330, 3e-3)
				for i, want := range []float64{65, 15, 120, 120} {
					near(t, o.Dispatch[i].Unit, o.Dispatch[i].MW[0], want, 1e-3)
				}
				near(t, "flow", o.Flows[0].MW[0], 75, 1e-3)
				for _, lmp := range o.LMPs {
					near(t, "LMP", lmp.Price[0], 16, 1e-5)
				}
				if name == "slr" {
					for _, price := range o.Trace[len(o.Trace)-1].Prices {
						near(t, "SLR's own price", price, 16, 1e-2)
					}
				}
				if o.UncoordinatedCost != nil || o.SystemSavingsPct != nil || o.TSOSavingsPct != nil || o.DSOSavingsPct != nil {
					t.Error("there are savings, although the TSO cannot serve the load alone")
				}
			}
		}
	})
}

func TestCentralMatchesTheReferences(t *testing.T) {
	t.Parallel()
	fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
		check := func(set fixture.Settings, cost, uncoordinated float64) {
			o := converge(t, harness.New(fixture.Case(t, "ieee118-34", set), e), "central", 1e-6, 50)
			near(t, fmt.Sprint("cost of ", set), *o.SystemCost, cost, 2e-6*cost)
			near(t, "uncoordinated cost", *o.UncoordinatedCost, uncoordinated, 2e-6*uncoordinated)
		}
		for i := range table1 {
			check(fixture.Settings{"dsos": table1[i].dsos}, table1[i].cost, 42627.609)
			check(fixture.Congested(congested[i].dsos), congested[i].cost, 51721.594)
		}
		check(fixture.Settings{"dsos": 4, "dg_capacity_scale": 20, "dg_price_scale": 0.6}, 40014.756, 42627.609)
	})
}

func TestSLRReproducesTableI(t *testing.T) {
	t.Parallel()
	e := fixture.Engine(t, engine.HiGHS)
	solves, branched := 0, 0
	for _, ref := range table1 {
		o := converge(t, harness.New(fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": ref.dsos}), e), "slr", 1e-6, 400)
		brackets(t, o, ref.cost, 3e-7)
		near(t, "TSO saving", *o.TSOSavingsPct, ref.tsoSaving, 0.02)
		near(t, "DSO saving", *o.DSOSavingsPct, ref.dsoSaving, 0.02)
		if !*o.RelaxationExact {
			t.Errorf("%d DSOs: %v", ref.dsos, o.Warnings)
		}
		solves, branched = solves+o.TSOSolves, branched+o.TSOMIPSolves
	}
	if 3*branched > solves {
		t.Errorf("the TSO branched in %d of %d solves", branched, solves)
	}
}

func TestRivalsOnThePapersCase(t *testing.T) {
	t.Parallel()
	e := fixture.Engine(t, engine.HiGHS)
	for _, ref := range table1 {
		b := harness.New(fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": ref.dsos}), e)
		b.NoSettlement = true
		for _, name := range []string{"slr-level", "admm", "bundle", "benders"} {
			brackets(t, converge(t, b, name, 1e-5, 400), ref.cost, 3e-7)
		}
	}
}

func TestMethodsOnTheCongestedCase(t *testing.T) {
	t.Parallel()
	e := fixture.Engine(t, engine.HiGHS)
	for _, ref := range congested {
		b := harness.New(fixture.Case(t, "ieee118-34", fixture.Congested(ref.dsos)), e)
		b.NoSettlement = true
		brackets(t, converge(t, b, "benders", 1e-6, 15), ref.cost, 3e-7)
		if !slices.Contains([]int{1, 8, 64}, ref.dsos) {
			continue // the methods below take seconds, and the sizes between hold nothing new for them
		}
		brackets(t, converge(t, b, "bundle", 1e-3, 400), ref.cost, 3e-7)
		brackets(t, converge(t, b, "slr-level", 2e-3, 400), ref.cost, 3e-7)
		for _, name := range []string{"slr", "subgradient", "admm"} {
			o := run(t, b, method(t, name), harness.Limits{Gap: 1e-6, Iterations: 30})
			if o.SystemCost == nil {
				t.Fatalf("%s: %s: %s", name, o.Status, o.Message)
			}
			brackets(t, o, ref.cost, 3e-7)
		}
	}
}

func TestBendersWithoutLosslessCuts(t *testing.T) {
	t.Parallel()
	ref := congested[3]
	b := harness.New(fixture.Case(t, "ieee118-34", fixture.Congested(ref.dsos)), fixture.Engine(t, engine.Auto))
	brackets(t, convergeWith(t, b, "benders", map[string]any{"lossless": false}, 1e-6, 15), ref.cost, 3e-7)
}

func TestDayAhead(t *testing.T) {
	if testing.Short() {
		t.Skip("solves 24-hour commitment problems")
	}
	t.Parallel()
	e := fixture.Engine(t, engine.HiGHS)
	for _, ref := range []struct {
		dsos                int
		cost, uncoordinated float64
	}{{1, 1627305.071, 1631910.812}, {4, 1617076.092, 1627297.233}} {
		b := harness.New(fixture.Case(t, "ieee118-34", fixture.DayAhead(ref.dsos)), e)
		o := converge(t, b, "central", 2e-5, 20)
		near(t, "cost", *o.SystemCost, ref.cost, 5e-5*ref.cost)
		near(t, "uncoordinated cost", *o.UncoordinatedCost, ref.uncoordinated, 5e-5*ref.uncoordinated)
		b.NoSettlement = true
		brackets(t, converge(t, b, "benders", 1e-4, 20), ref.cost, 5e-5)
		if ref.dsos == 1 { // the larger case takes half a minute
			brackets(t, converge(t, b, "slr-level", 2e-3, 400), ref.cost, 5e-5)
		}
	}
}
