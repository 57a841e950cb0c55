package cases_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/data/grid"
)

func underScenarios(t *testing.T, set map[string]any, table string) (*grid.Case, error) {
	t.Helper()
	if table != "" {
		set["scenarios"] = filepath.Join(t.TempDir(), "table.csv")
		if err := os.WriteFile(set["scenarios"].(string), []byte(table), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var s cases.Settings
	for key, value := range set {
		if err := s.Set(key, value, "."); err != nil {
			return nil, err
		}
	}
	return s.Build()
}

func twoPlants() map[string]any {
	return map[string]any{
		"dsos": 2, "periods": 2, "profile": []any{1, 0.5}, "reserve": 0.1, "pv": map[string]any{"share": 0.1, "count": 1, "availability": 0.5},
		"wind": []any{map[string]any{"bus": 10, "capacity_mw": 100, "availability": []any{0.5, 0.8}}, map[string]any{"bus": 12, "capacity_mw": 10, "id": "Hill top"}},
	}
}

func TestTableOfScenarios(t *testing.T) {
	c, err := underScenarios(t, twoPlants(), "Scenario;Probability;Hour;Load;Wind;Hill top;feeder_load_2;PV\n"+
		"calm;25%;2;0,9;0,5;0;1;3\ncalm;;1;1,1;0,5;0;0,9;1\ngale;0,75;1;1;1,5;1;1;1\ngale;0,75;2;1;1,5;1;0,8;1\ngale;0,75;3;1;1;1;1;1\n")
	if err != nil {
		t.Fatal(err)
	}
	net, load := c.Transmission, c.LoadMW()
	for name, v := range map[string][2][]float64{
		"probabilities": {{c.Step(1).Probability, c.Step(2).Probability}, {0.25, 0.75}},
		"load":          {c.Load, {1.1, 0.45, 1, 0.5}},
		"wind":          {net.Renewables[0].MaxMW, {25, 40, 75, 100}},
		"one plant":     {net.Renewables[1].MaxMW, {0, 0, 5, 5}},
		"DSO 1":         {c.FeederLoad(c.DSOs[0].Feeder), {1, 0.5, 1, 0.5}},
		"DSO 2":         {c.FeederLoad(c.DSOs[1].Feeder), {0.9, 0.5, 1, 0.4}},
		"PV":            {c.DSOs[1].Feeder.PV[0].Availability, {0.5, 1, 0.5, 0.5}},
		"reserve":       {net.ReserveMW, {load / 10, load / 20, load / 10, load / 20}},
	} {
		if !floats.EqualApprox(v[0], v[1], 1e-12) {
			t.Errorf("%s: got %v, want %v", name, v[0], v[1])
		}
	}
}

func TestBadTablesOfScenarios(t *testing.T) {
	const head = "scenario,probability,hour,load\n"
	for table, want := range map[string]string{
		head + "a,0.9,1,1\na,0.9,2,1\n":         "table.csv:1: the probabilities of the 1 scenarios add up to 0.9",
		head + "a,1,1,1\na,1,3,1\n":             "table.csv:2: scenario a has no row for hour 2",
		head + "a,1,1,1\na,1,1,1\na,1,2,1\n":    "table.csv:3: hour 1 of scenario a is already given on line 2",
		head + "a,1,0,1\na,1,1,1\n":             "table.csv:2: hour is 0",
		head + "a,1,1,1\na,0.5,2,1\n":           "table.csv:3: scenario a has the probability 0.5 here",
		head + "a,1,1,105\na,1,2,1\n":           "table.csv:2: load is a factor",
		head + "a,1,1,\na,1,2,1\n":              "table.csv:2: load is blank",
		head + "a,0,1,1\na,0,2,1\n":             "table.csv:2: the probability of scenario a",
		head:                                    "no scenarios",
		"scenario,hour,sun\na,1,1\na,2,1\n":     `table.csv:1: unknown column "sun"`,
		"scenario,hour,pv_3\na,1,1\na,2,1\n":    `unknown column "pv_3"`,
		"scenario,probability,load\na,1,1.05\n": "hour",
	} {
		if _, err := underScenarios(t, twoPlants(), table); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", table, err, want)
		}
	}
	set := map[string]any{"dsos": 64, "periods": 24, "scenarios": map[string]any{"count": 100}}
	if _, err := underScenarios(t, set, ""); err == nil || !strings.Contains(err.Error(), "24 h × 100 scenarios") {
		t.Errorf("a case that is too large gives %v", err)
	}
}

func TestDrawnScenarios(t *testing.T) {
	draw := func(count, dsos int) *grid.Case {
		c, err := underScenarios(t, map[string]any{
			"dsos": dsos, "periods": 2, "profile": []any{1, 1}, "wind": map[string]any{"share": 0.2},
			"scenarios": map[string]any{"count": count, "feeder_load": 0.1}, "test_scenarios": map[string]any{"count": count},
		}, "")
		if err != nil {
			t.Fatal(err)
		}
		return c
	}
	few, many := draw(3, 1), draw(2000, 2)
	if !slices.Equal(few.DSOs[0].Feeder.Load, many.DSOs[0].Feeder.Load[:6]) || !slices.Equal(few.Load, many.Load[:6]) {
		t.Error("more scenarios or DSOs change the earlier ones")
	}
	if mw := floats.Sum(many.Expected(many.Transmission.Renewables[0].MaxMW)) / 2; math.Abs(mw/(0.2*0.5*many.LoadMW()/4)-1) > 0.02 {
		t.Errorf("a plant has %v MW on average", mw)
	}
	hour := func(c *grid.Case, dso, h int) (v []float64) {
		for t := h; t < c.Steps(); t += 2 {
			v = append(v, c.DSOs[dso].Feeder.Load[t])
		}
		return v
	}
	for name, v := range map[string][2]float64{
		"mean": {stat.Mean(hour(many, 0, 1), nil), 1}, "deviation": {10 * stat.StdDev(hour(many, 0, 1), nil), 1},
		"deviation of the tests": {10 * stat.StdDev(hour(many.Trials.Test, 0, 1), nil), 1},
		"correlation in time":    {stat.Correlation(hour(many, 0, 0), hour(many, 0, 1), nil), 0.8},
		"correlation of DSOs":    {stat.Correlation(hour(many, 0, 0), hour(many, 1, 0), nil), 0.7},
		"correlation with tests": {stat.Correlation(hour(many, 0, 0), hour(many.Trials.Test, 0, 0), nil), 0},
	} {
		if math.Abs(v[0]-v[1]) > 0.06 {
			t.Errorf("%s: got %v, want %v", name, v[0], v[1])
		}
	}
}
