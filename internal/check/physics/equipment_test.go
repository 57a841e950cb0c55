package physics

import (
	"math"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// wantFindings fails unless the findings have the text, or there are none if that is empty.
func wantFindings(t *testing.T, name string, findings []string, text string) {
	t.Helper()
	got := strings.Join(findings, "\n")
	if !strings.Contains(got, text) || text == "" && got != "" {
		t.Errorf("%s: got %q, want %q", name, got, text)
	}
}

// checkHours checks the first unit of a kind in each hour, and returns its cost and the violations.
func checkHours(kind Kind, f *grid.Feeder, hours []grid.FeederState) (cost float64, violations []string) {
	var found Findings
	for t := range hours {
		cost += kind.check(feederStep{place: place{findings: &found, sizeMW: 1}, Moment: Moment{f, grid.Step{Index: t, Hour: t}, hours}}, 0)
	}
	return cost, found.ranked().Violations
}

func TestFlexibleLoad(t *testing.T) {
	f := &grid.Feeder{Flexible: []grid.Flexible{{
		ID: "F1", Price: 3, UpMW: []float64{2, 2, 3}, DownMW: []float64{2, 2, 1}, AheadMWh: []float64{1, 1, 1}, BehindMWh: []float64{2, 3, 3},
	}}}
	for _, c := range []struct {
		more      [3]float64
		cost      float64
		violation string
	}{
		{[3]float64{1, -2, 1}, 6, ""},
		{[3]float64{-2, -1, 3}, 9, ""},
		{[3]float64{2, -2, 0}, 6, "ahead is 2, want -2 to 1"},
		{[3]float64{-2, -2, 3}, 12, "ahead is -4, want -3 to 1"},
		{[3]float64{0, -1, 0}, 3, "ahead is -1, want 0"},
		{[3]float64{-2, 3, -1}, 9, "the increase of F1 is 3"},
		{[3]float64{1, 0, -1.5}, 4.5, "the decrease of F1 is 1.5"},
	} {
		var hours []grid.FeederState
		for _, mw := range c.more {
			hours = append(hours, grid.FeederState{UpMW: []float64{max(0, mw)}, DownMW: []float64{max(0, -mw)}})
		}
		cost, violations := checkHours(flexibleLoads, f, hours)
		wantFindings(t, "violations", violations, c.violation)
		if math.Abs(cost-c.cost) > 1e-12 {
			t.Errorf("%v costs %g, want %g", c.more, cost, c.cost)
		}
	}
}

// The battery takes 2 MW and then gives some, and loses half each way.
func TestABatterysFirstAndLastCharge(t *testing.T) {
	for _, c := range []struct {
		name          string
		start, end    *float64
		first, giveMW float64
		violation     string
	}{
		{"any cycle", nil, nil, 3, 0.5, ""},
		{"no cycle", nil, nil, 3, 1, "by its flows"},
		{"a cycle above the end", nil, new(2.0), 3, 0.5, ""},
		{"a cycle below the end", nil, new(4.0), 3, 0.5, "the last charge of B1 is 3, want at least 4"},
		{"back to the start", new(3.0), nil, 3, 0.5, ""},
		{"above the start", new(3.0), nil, 3, 0, "the last charge of B1 is 4, want 3"},
		{"from another start", new(2.0), new(0.0), 3, 0.5, "by its flows, is 4, want 3"},
		{"down to the end", new(3.0), new(1.0), 3, 1.5, ""},
		{"below the end", new(3.0), new(1.0), 3, 2, "the last charge of B1 is 0"},
	} {
		f := &grid.Feeder{Batteries: []grid.Battery{{ID: "B1", EnergyMWh: 5, ChargeMW: 2, DischargeMW: 2, Efficiency: 0.5, StartMWh: c.start, EndMWh: c.end}}}
		_, violations := checkHours(batteries, f, []grid.FeederState{
			{ChargeMW: []float64{2}, DischargeMW: []float64{0}, StoredMWh: []float64{c.first + 1}},
			{ChargeMW: []float64{0}, DischargeMW: []float64{c.giveMW}, StoredMWh: []float64{c.first + 1 - 2*c.giveMW}},
		})
		wantFindings(t, c.name, violations, c.violation)
	}
}
