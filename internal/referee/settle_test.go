package referee_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/referee"
	"github.com/tdbench/tdbench/internal/result"
	"github.com/tdbench/tdbench/internal/solver/engine"
)

func TestLMPsOfALargeCaseThatIsOutOfTime(t *testing.T) {
	ctx := t.Context()
	sys := fixture.Must(model.NewSystem(ctx, fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": 1, "periods": 6, "dg_price_scale": 10})))
	r := referee.New(sys, fixture.Engine(t, engine.HiGHS), referee.Goal{Gap: 1e-3})
	defer r.Close()
	if err := r.Score(ctx, sys.Flat(sys.PriceScale), nil); err != nil {
		t.Fatal(err)
	}
	settle := func(limited context.Context) (out result.Outcome, warned bool) {
		if err := r.Settle(ctx, limited, func() *referee.Baseline { return nil }, &out); err != nil || out.Point == nil {
			t.Fatalf("no point was settled: %v", err)
		}
		return out, slices.ContainsFunc(out.Warnings, func(w string) bool { return strings.Contains(w, "not solved in time") })
	}
	ended, cancel := context.WithCancel(ctx)
	cancel()
	late, warnedLate := settle(ended)
	timely, warnedTimely := settle(ctx)
	if !warnedLate || warnedTimely {
		t.Errorf("the warnings are %q out of time, and %q in time", late.Warnings, timely.Warnings)
	}
	// DG so dear is never the marginal supplier, so both kinds of price agree.
	for hour, want := range timely.LMPs[0].Price {
		if got := late.LMPs[0].Price[hour]; math.Abs(got-want) > 1e-4 {
			t.Errorf("hour %d: the LMP is %v, want %v", hour+1, got, want)
		}
	}
}
