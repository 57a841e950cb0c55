package settlement

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/referee/bounds"
	"github.com/tdbench/tdbench/internal/referee/exact"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// after returns the settlement of a run that reported one flat price.
func after(t *testing.T, c *grid.Case, price float64) (*model.System, *Settlement) {
	sys, e := fixture.Must(dso.NewSystem(t.Context(), c)), fixture.Engine(t, engine.HiGHS)
	r := bounds.New(sys, e, bounds.Goal{Gap: 1e-3})
	if err := r.Score(t.Context(), sys.Flat(price), nil); err != nil {
		t.Fatal(err)
	}
	s := New(sys, e, r, nil)
	t.Cleanup(s.Close)
	return sys, s
}

func settle(limited context.Context, t *testing.T, s *Settlement, base *exact.Baseline) (out result.Outcome) {
	t.Helper()
	if err := s.Settle(t.Context(), limited, func() *exact.Baseline { return base }, &out); err != nil {
		t.Fatal(err)
	}
	if err := s.Present(limited, false, &out); err != nil || out.Point == nil {
		t.Fatalf("no plan was settled: %v", err)
	}
	return out
}

// In the paper's two-bus example the DSOs make 240 MW for $1,200, and sell 220 of them at $16/MWh.
func TestAccounts(t *testing.T) {
	_, s := after(t, fixture.Case(t, "illustrative", nil), 16)
	out := settle(t.Context(), t, s, nil)
	for name, v := range map[string][2]float64{
		"the LMP": {out.LMPs[1].Price[0], 16}, "the TSO's cost": {*out.TSOCost, 1130}, "the DSOs' cost": {*out.DSOCost, 1200 - 220*16},
		"the AC-feasible cost": {*out.ACFeasibleCost, 2330},
	} {
		if math.Abs(v[0]-v[1]) > 1e-3 {
			t.Errorf("%s is %v, want %v", name, v[0], v[1])
		}
	}
}

// The TSO collects each line's limit times its shadow price, as the difference between
// what loads pay and what units are paid.
func TestShadowPricesAddUpToTheCongestionRent(t *testing.T) {
	sys, s := after(t, fixture.Case(t, "ieee118-34", fixture.Congested(2)), 13)
	out := settle(t.Context(), t, s, nil)
	var byLimits, byFlows float64
	for l, f := range out.Flows {
		line := sys.Case.Transmission.Lines[l]
		byLimits += *f.LimitMW * f.ShadowPrice[0]
		byFlows += f.MW[0] * (out.LMPs[line.To].Price[0] - out.LMPs[line.From].Price[0])
	}
	if byLimits < 100 || math.Abs(byLimits-byFlows) > 1e-3*byLimits {
		t.Errorf("the rent is %v by the limits, and %v by the flows", byLimits, byFlows)
	}
}

func TestSavingsAreAgainstTheBaseline(t *testing.T) {
	sys, s := after(t, fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": 4}), 12.8875)
	base := fixture.Must(exact.Uncoordinated(t.Context(), sys, s.engine, 1e-8))
	out := settle(t.Context(), t, s, base)
	// Without coordination a DSO draws the load that it replaces.
	if got, want := out.Exchanges[0].UncoordinatedMW[0], sys.Case.DSOs[0].ReplacedMW; math.Abs(got-want) > 1e-4 {
		t.Errorf("the DSO draws %v MW, want %v", got, want)
	}
	if want := 100 * (1 - s.best.Cost/base.Cost()); want <= 0 || math.Abs(*out.SystemSavingsPct-want) > 1e-9 {
		t.Errorf("the saving is %v%%, want %v%%", *out.SystemSavingsPct, want)
	}
}

func TestAPlanThatWasScoredWronglyFailsTheCheck(t *testing.T) {
	_, s := after(t, fixture.Case(t, "illustrative", nil), 16)
	s.best.Cost--
	if err := s.Check(t.Context(), t.Context(), new(result.Outcome)); err == nil || !strings.Contains(err.Error(), "was scored at") {
		t.Errorf("got %v", err)
	}
}

func TestPricesOfALargeCaseThatIsOutOfTime(t *testing.T) {
	_, s := after(t, fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": 1, "periods": 6, "dg_price_scale": 10}), 13)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	late, timely := settle(ended, t, s, nil), settle(t.Context(), t, s, nil)
	warning := func(w string) bool { return strings.Contains(w, "not solved in time") }
	if !slices.ContainsFunc(late.Warnings, warning) || slices.ContainsFunc(timely.Warnings, warning) {
		t.Errorf("the warnings are %q out of time, and %q in time", late.Warnings, timely.Warnings)
	}
	// DG so dear is never the marginal supplier, so both kinds of price agree.
	for hour, want := range timely.LMPs[0].Price {
		if got := late.LMPs[0].Price[hour]; math.Abs(got-want) > 1e-3 {
			t.Errorf("hour %d: the LMP is %v, want %v", hour+1, got, want)
		}
	}
}
