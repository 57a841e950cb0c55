package plan_test

import (
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
)

func TestReserveInPlans(t *testing.T) {
	set := maps.Clone(windy)
	set["dso_reserve"] = true
	c := fixture.Case(t, "ieee118-34", set)
	c.Transmission.Renewables[0].MaxMW = []float64{15, 10, 5, 15}
	out := solve(t, c)
	for _, brief := range []bool{false, true} {
		path := write(t, "plan.json", c, *out.State, brief)
		if v, err := verify(t, path, c, out.State.Copies); err != nil || len(v.Violations)+len(v.Inexact) > 0 || math.Abs(v.Cost()/(*out.SystemCost)-1) > 1e-6 {
			t.Fatalf("got %+v and %v", v, err)
		}
		rewrite(t, path, `(?m)^( +"reserve_mw": \[)[^,]*`, "${1}1.5")
		if v, err := verify(t, path, c, out.State.Copies); err != nil || len(v.Violations) == 0 || !strings.Contains(v.Violations[0], "with its reserve called") {
			t.Errorf("a reserve that is not delivered gives %+v and %v", v, err)
		}
	}
}
