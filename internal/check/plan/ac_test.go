package plan_test

import (
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
)

func TestACPlans(t *testing.T) {
	fixture.NeedIpopt(t)
	c := fixture.Case(t, "ieee118-34", fixture.Settings{"network": "ac", "transmission": "../../../cases/testdata/triangle.m", "substation_tap": 0.01})
	out := solve(t, c)
	for _, brief := range []bool{false, true} {
		path := write(t, "plan.json", c, *out.State, brief)
		passes := func(when string) {
			if v, err := verify(t, path, c, out.State.Copies); err != nil || len(v.Violations)+len(v.Inexact) > 0 || math.Abs(v.Cost() / *out.ACFeasibleCost - 1) > 1e-6 {
				t.Fatalf("%s: got %+v and %v", when, v, err)
			}
		}
		passes("as written")
		rewrite(t, path, `(?s) "lines": \{.*?\n \},\n`, "")
		passes("with its flows left to its voltages")
		rewrite(t, path, `("import_mvar": \[)[^\]]*`, "${1}0.9")
		if v, err := verify(t, path, c, out.State.Copies); err != nil || len(v.Violations) == 0 {
			t.Errorf("another reactive import gives %+v and %v", v, err)
		}
	}
}
