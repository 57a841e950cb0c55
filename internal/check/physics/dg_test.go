package physics

import (
	"math"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
)

func TestCommittedDG(t *testing.T) {
	g := grid.DG{ID: "DG1", PMaxMW: 2, Price: 10, QuadraticCost: 3, Commitment: &grid.Commitment{
		MinOutput: 0.5, NoLoadCost: 4, StartupCost: 7, MinUpH: 2, MinDownH: 3,
	}}
	const hour, start = 10 + 3 + 2*4, 2 * 7 // at 1 MW
	for _, c := range []struct {
		on        string
		mw        float64 // unless the hour is a dot; in an x the unit is off
		cost      float64
		violation string
	}{
		{".11...1", 1, 3*hour + 2*start, ""},
		{"11", 1, 2*hour + start, ""},
		{"1.", 1, hour + start, "has been on is 1"},
		{"11..1", 1, 3*hour + 2*start, "has been off is 2"},
		{"1", 0.5, 5 + 0.75 + 8 + start, "the output of DG1 is 0.5"},
		{"x", 1, 13, "which is off"},
	} {
		var hours []grid.FeederState
		for _, state := range c.on {
			s := grid.FeederState{DGOn: []bool{state == '1'}, DGMW: []float64{c.mw}, DGMvar: []float64{0}}
			if state == '.' {
				s.DGMW[0] = 0
			}
			hours = append(hours, s)
		}
		cost, violations := checkHours(dg, &grid.Feeder{DG: []grid.DG{g}}, hours)
		got := strings.Join(violations, "\n")
		if math.Abs(cost-c.cost) > 1e-9 || !strings.Contains(got, c.violation) || c.violation == "" && got != "" {
			t.Errorf("%s: cost %g and violations %q, want %g and %q", c.on, cost, got, c.cost, c.violation)
		}
	}
}
