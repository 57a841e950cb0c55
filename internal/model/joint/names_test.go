package joint_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/joint"
	"github.com/tdbench/tdbench/internal/solver"
)

// A row that lacks a label of its own takes that of the row before it. So each kind must
// hold the variable that it is about, with the same item, owner and step.
func TestRowsAreWhatTheirNamesSay(t *testing.T) {
	holds := map[string]string{ // # is the item, and @ the owner and step
		"line": `angle\d+@`, "balance": `.*@`, "balanceq": `.*`, "reserve": `.*`,
		"capacity": `seg#@`, "switch": `stop@`, "min_up": `start@`, "min_down": `stop@`, "headroom": `reserve@`,
		"ramp_up": `seg1@`, "ramp_down": `seg1@`, "qmin": `on@`, "qmax": `on@`, "voltage": `.*`, "angle": `.*`, "tap": `.*`,
		"drop": `p#@`, "current": `a#@`, "rating": `p#@`, "ratio": `v\d+@`, "storage": `stored#@`,
		"dgmax": `dgp#@`, "dgmin": `dgp#@`, "dgswitch": `dgstart#@`, "dgmin_up": `dgon#@`, "dgmin_down": `dgstart#@`,
		"deliver": `reserve@`, "called_charge": `charge#@`, "called_energy": `discharge#_called@`,
	}
	parts, seen := regexp.MustCompile(`^([a-z_]+?)(\d*)((?:_called)?(?:_[ud]\d+)?_t\d+)$`), map[string]bool{}
	for _, network := range []string{"dc", "ac"} {
		c := fixture.Case(t, "ieee118-34", map[string]any{
			"network": network, "periods": 3, "costs": "full", "cost_segments": 1, "reserve": 0.1, "dso_reserve": true,
			"batteries": map[string]any{"share": 0.1}, "dg_commitment": map[string]any{"min_output": 0.5, "min_up_h": 2, "min_down_h": 2},
		})
		if network == "ac" {
			c.Transmission.Lines[0].AngleMinRad, c.Transmission.Lines[0].AngleMaxRad = -0.01, 0.01
		}
		p, variables := joint.Export(model.Sized(c, []float64{1}))
		check := func(name string, terms []solver.Term) {
			m := parts.FindStringSubmatch(name)
			if m == nil || holds[m[1]] == "" {
				t.Fatalf("%s is of no known kind", name)
			}
			seen[m[1]] = true
			if network == "ac" && !strings.Contains(m[3], "_d") && slices.Contains([]string{"drop", "current", "rating", "balance"}, m[1]) {
				return // the AC lines' variables have no names
			}
			want := regexp.MustCompile("^" + strings.NewReplacer("#", m[2], "@", m[3]).Replace(holds[m[1]]) + "$")
			if !slices.ContainsFunc(terms, func(term solver.Term) bool { return want.MatchString(variables[term.Var]) }) {
				t.Fatalf("%s, %s: no variable is %s", network, name, want)
			}
		}
		rows, cones := p.RowNames()
		for i, r := range p.Rows {
			check(rows[i], r.Terms)
		}
		for k, cone := range p.Cones {
			check(cones[k], slices.Concat(cone.Exprs[0].Terms, cone.Exprs[1].Terms))
		}
	}
	for kind := range holds {
		if !seen[kind] {
			t.Errorf("neither case has a row of the kind %s", kind)
		}
	}
}
