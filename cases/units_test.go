package cases

import (
	"bytes"
	"compress/gzip"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/textfile"
	"github.com/tdbench/tdbench/internal/solve/dso"
)

func TestPGLibInstance(t *testing.T) {
	c := build(t, "transmission", "day.json", "dsos", 0)
	tn := c.Transmission
	same(t, "buses", tn.Buses, []grid.Bus{{ID: 1, LoadMW: 90, Reference: true}})
	same(t, "load", c.Load, []float64{4.0 / 9, 6.0 / 9, 1, 5.0 / 9})
	same(t, "reserve", tn.ReserveMW, []float64{0, 0, 10, 0})
	same(t, "renewables", tn.Renewables, []grid.Renewable{{ID: "2_wind", MinMW: []float64{0, 5, 0, 0}, MaxMW: []float64{30, 10, 5, 40}}})
	same(t, "units", tn.Units, []grid.Unit{{
		ID: "1_base", PMinMW: 20, PMaxMW: 60, Points: curve(20, 200, 40, 400, 60, 800), StartupCost: 500, MinUpH: 3, MinDownH: 3, MustRun: true,
		RampMW: inf, Ramps: &grid.Ramps{UpMW: 35, DownMW: 30, StartMW: 20, StopMW: 20}, Before: &grid.UnitState{On: true, Hours: 9, MW: 30},
	}, {
		ID: "2_peak", PMinMW: 10, PMaxMW: 40, Points: curve(10, 300, 40, 1350), StartupCost: 50, MinUpH: 2, MinDownH: 1,
		RampMW: inf, Ramps: &grid.Ramps{UpMW: 30, DownMW: 30, StartMW: 25, StopMW: 40}, Before: &grid.UnitState{Hours: 2},
		ColdStarts: []grid.ColdStart{{OffH: 4, Cost: 120}},
	}})
	same(t, "periods in Map", with(t, "transmission", "day.json").Map()["periods"], 4)

	first := build(t, "transmission", "day.json", "periods", 1)
	same(t, "a single period", list{first.Load, first.Transmission.Renewables[0].MaxMW}, list{[]float64{4.0 / 9}, []float64{30}})
	same(t, "cold starts under linear costs", len(build(t, "transmission", "day.json", "costs", "linear").Transmission.Units[1].ColdStarts), 0)
	_, err := with(t, "transmission", "day.json", "periods", 5).Build()
	wantError(t, err, "5 is more than the 4 hours")

	s := check(t, "testdata/day.json")
	same(t, "summary", s, Summary{Name: "day", Kind: "transmission", Buses: 1, Generators: 2, Renewables: 1, Hours: 4, LoadMW: 90})
	wantMessage(t, check(t, edited(t, "day.json", "[0, 0, 10, 0]", "[0, 0, 20, 0]")).Warnings, "in hour 3 the load and the reserve, 110 MW together")
}

func TestUnitsOnANetwork(t *testing.T) {
	buses := func(c *grid.Case) list {
		tn := c.Transmission
		return list{tn.Buses[tn.Units[0].Bus].ID, tn.Buses[tn.Units[1].Bus].ID, tn.Buses[tn.Renewables[0].Bus].ID}
	}
	network := build(t, "dsos", 0).Transmission
	c := build(t, "units", "day.json", "dsos", 0, "load_scale", 2)
	total := 0.0
	for _, b := range network.Buses {
		total += b.LoadMW
	}
	same(t, "load", c.Load, []float64{40 / total, 60 / total, 90 / total, 50 / total})
	same(t, "buses", buses(c), list{1, 2, 2})
	same(t, "the costs are full, whatever the network's", c.Transmission.Units[0].StartupCost, 500.0)

	table := writeText(t, filepath.Join(t.TempDir(), "buses.csv"), "id;bus\n2_wind;77\n2_paek;5\n")
	c = build(t, "units", "day.json", "unit_buses", table)
	same(t, "buses by the table", buses(c), list{1, 2, 77})
	wantMessage(t, c.Warnings, `buses.csv:3: day has no unit "2_paek"; the nearest is "2_peak"`)

	digests := map[string]bool{}
	for _, set := range []list{{}, {"units", "day.json"}, {"units", edited(t, "day.json", "1350", "1351")}, {"units", "day.json", "unit_buses", table}} {
		digest, err := with(t, append(set, "periods", 4, "costs", "full")...).Digest()
		if err != nil || digests[digest] {
			t.Errorf("%v: the digest repeats, or fails with %v", set, err)
		}
		digests[digest] = true
	}

	for want, set := range map[string]list{
		"day.json:14: unit 999_peak is at bus 999, which is not in service in ieee118": {"units", edited(t, "day.json", "2_peak", "999_peak")},
		"day.json:24: unit wind has no bus":                                            {"units", edited(t, "day.json", "2_wind", "wind")},
		"b.csv:2: unit 2_peak is at bus 0":                                             {"units", "day.json", "unit_buses", writeText(t, filepath.Join(t.TempDir(), "b.csv"), "id,bus\n2_peak,0\n")},
		`c.csv has no row for it, and its line 3 has "Wind"`: {"units", edited(t, "day.json", "2_wind", "wind"),
			"unit_buses", writeText(t, filepath.Join(t.TempDir(), "c.csv"), "id,bus\ncoal,1\nWind,1\n")},
		"so set units too":           {"unit_buses", table},
		"is not a PGLib-UC instance": {"units", table + "/.."},
		"which is no feeder":         {"feeder", "day.json"},
		"can be scaled by 5 at most": {"units", edited(t, "day.json", "60, 90", "60, 9e5")},
	} {
		_, err := with(t, set...).Build()
		wantError(t, err, want)
	}
}

func TestPGLibProblems(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"[40, 60, 90, 50]", "[40, 60, 90]", ":3: demand has 3 entries, and time_periods is 4"},
		{"[30, 10, 5, 40]", "[30, 10, 5, 40, 1]", ":24: unit 2_wind: power_output_maximum has 5 entries"},
		{"[30, 10, 5, 40]", "[30, 4, 5, 40]", ":24: unit 2_wind, hour 2: the minimum of 5 MW"},
		{"[30, 10, 5, 40]", "[30, null, 5, 40]", "entry 2 of power_output_maximum must be a number, not null"},
		{"[0, 0, 10, 0]", "[0, 0, -10, 0]", ":4: the reserve in hour 3"},
		{`"cost": 400`, `"cost": 700`, ":12: the cost of unit 1_base is not convex: its marginal cost falls from 25 to 5 $/MWh at 40 MW"},
		{`"ramp_up_limit": 35`, `"ramp_up_limit": NaN`, "NaN stands for a missing value"},
		{`"ramp_up_limit": 35`, `"ramp_up_limit": -Infinity`, "ramp_up_limit must be a number, not -Infinity"},
		{`"cost": 400`, `"cost": Infinity`, "cost must be a number, not Infinity"},
		{`"power_output_t0": 30`, `"power_output_t0": -16`, "further below its minimum of 20 MW than its ramp-up limit of 35 MW"},
		{`"ramp_up_limit": 35`, `"ramp_up_limt": 35`, `:8: unit 1_base: unknown key "ramp_up_limt"; is it ramp_up_limit?`},
		{`"must_run": 0,`, `"must_run": 0, "Must Run": 1,`, `:15: unit 2_peak: unknown key "Must Run"; is it must_run?`},
		{`"reserves"`, `"reserve"`, `unknown key "reserve"; is it reserves?`},
		{`"ramp_up_limit": 35,`, ``, ":6: unit 1_base: its entry lacks ramp_up_limit"},
		{`"ramp_up_limit": 35`, `"ramp_up_limit": "35"`, `ramp_up_limit must be a number, not "35"`},
		{`"ramp_up_limit": 35`, `"ramp_up_limit": -1`, "a ramp limit of unit 1_base must be zero or more"},
		{`"2_peak"`, `"1_base"`, `"1_base" appears twice in thermal_generators`},
		{`"2_wind"`, `"2_peak"`, `the id "2_peak" is already used`},
		{`"cost": 120`, `"cost": 20`, "the start-up cost of unit 2_peak must not fall"},
		{`"lag": 4`, `"lag": 1`, "must rise in time off"},
		{`{"mw": 10,`, `{"mw": 0,`, "unit 2_peak: piecewise_production runs from 0 to 40 MW"},
		{`"power_output_t0": 0`, `"power_output_t0": 15`, "unit 2_peak is off before hour 1, and yet makes 15 MW"},
		{`"power_output_t0": 30`, `"power_output_t0": 70`, "above its maximum"},
		{`"time_up_t0": 0`, `"time_up_t0": 3`, "time_up_t0 is 3, which contradicts unit_on_t0"},
		{`"time_periods": 4,`, `"time_periods": 4`, ":3: this is not valid JSON, at column 3"},
		{`"time_periods": 4`, `"time_periods": 0`, "time_periods must be a whole number from 1"},
	} {
		problems := check(t, edited(t, "day.json", c.old, c.new)).Problems
		wantMessage(t, problems, c.want)
		if len(problems) != 1 {
			t.Errorf("one fault has the problems %q", problems)
		}
	}
	s := check(t, edited(t, "day.json", `"must_run": 1,`, `"fuel": "coal", "must_run": 1,`, `"must_run": 0,`, `"fuel": "gas", "must_run": 0,`))
	wantMessage(t, s.Warnings, `the key "fuel" is not read`)
	if len(s.Warnings) != 1 || len(s.Problems) > 0 {
		t.Errorf("a key unlike any other gives %q and %q", s.Warnings, s.Problems)
	}
}

func TestPackedInstance(t *testing.T) {
	pack := func(text string) string {
		var b bytes.Buffer
		w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
		if _, err := w.Write([]byte(text)); err != nil || w.Close() != nil {
			t.Fatal(err)
		}
		return b.String()
	}
	path, text := filepath.Join(t.TempDir(), "day.json.gz"), readText(t, "testdata/day.json")
	same(t, "case", build(t, "transmission", writeText(t, path, pack(text))), build(t, "transmission", "day.json"))

	_, err := Check(writeText(t, path, pack(text)[:200]))
	wantError(t, err, "day.json.gz: cannot unpack it: unexpected EOF")
	_, err = Check(writeText(t, path, strings.Repeat(pack(strings.Repeat(" ", textfile.MaxBytes/64)), 65)))
	wantError(t, err, "larger than the limit of 64 MiB")
}

func TestInstanceSurvivesExport(t *testing.T) {
	var folder string
	for _, set := range []list{{"units", "day.json"}, {"transmission", "day.json"}} {
		dir := t.TempDir()
		if err := with(t, set...).Export(dir); err != nil {
			t.Fatal(err)
		}
		folder = filepath.Join(dir, "transmission")
		got, want := build(t, "transmission", folder), build(t, set...)
		got.Name, got.Transmission.Name = want.Name, want.Transmission.Name
		same(t, "the case read back", got, want)
	}
	for _, c := range []struct{ table, old, new, want string }{
		{"renewables.csv", "2_wind,1,4,0,40\n", "", "renewables.csv:2: unit 2_wind has 3 hours, and the network's other series have 4"},
		{"renewables.csv", "2_wind,1,4", "2_wind,1,3", "renewables.csv:5: hour 3 is already given on line 4"},
		{"renewables.csv", "2_wind,1,4", "2_wind,2,4", "renewables.csv:5: unit 2_wind is at bus 2 here"},
		{"reserves.csv", "4,0\n", "", "the reserve has 3 hours"},
		{"startups.csv", "2_peak,4", "3_peak,4", `startups.csv:3: generators.csv has no unit "3_peak"`},
		{"generators.csv", "1,9,30,1", "1,9,,1", "generators.csv:2: unit 1_base is on before hour 1, so it needs mw_before"},
		{"generators.csv", "1,9,30,1", "1,9,30,2", "must_run must be 0 or 1"},
		{"generators.csv", "1,9,30,1", "0,2,0,1", "unit 1_base must run, but has been off for only 2 of its minimum of 3 hours"},
	} {
		dir := copied(t, folder)
		path := filepath.Join(dir, c.table)
		writeText(t, path, replaced(t, readText(t, path), c.old, c.new))
		wantMessage(t, check(t, dir).Problems, c.want)
	}
}

func TestExtremeNumbersInAnInstance(t *testing.T) {
	text, path := readText(t, "testdata/day.json"), filepath.Join(t.TempDir(), "day.json")
	for _, at := range regexp.MustCompile(`\b\d+\b`).FindAllStringIndex(text, -1) {
		for _, extreme := range strings.Fields("0 -1 0.5 1e11 1e300 1e999 []") {
			tryCheck(t, writeText(t, path, text[:at[0]]+extreme+text[at[1]:]))
			tryBuild(t, with(t, "transmission", path, "dsos", 0))
		}
	}
}

func TestRoundedCosts(t *testing.T) {
	for _, c := range []struct {
		points, want []grid.CostPoint
	}{
		{curve(2, 50, 5.33, 133.33, 8.67, 216.67, 12, 300), curve(2, 50, 8.67, 216.67, 12, 300)},
		{curve(2, 50, 5.3, 133.3, 8.7, 216.7, 12, 300), curve(2, 50, 8.7, 216.7, 12, 300)},
		{curve(2, 50, 5.33, 135.33, 8.67, 216.67, 12, 300), nil},
		{curve(1, 10, 2, 30, 3, 40), nil},
	} {
		var log draft.Log
		same(t, "points", draft.CostPoints(&log, draft.Pos{}, grid.Unit{}, c.points), c.want)
		if len(log.Warnings)+len(log.Problems) != 1 || log.Failed() != (c.want == nil) {
			t.Errorf("%v: got %+v", c.points, log)
		}
	}
}

func TestOtherFormats(t *testing.T) {
	for _, c := range [][3]string{
		{"a.json", `{"system": {}, "elements": {"bus": {}}}`, "Egret's JSON format is not read"},
		{"a.json", `[1, 2]`, "this kind of JSON is not read"},
		{"a.RAW", "0, 100.00, 33 / PSS(R)E\n1,'A',138.0\n2,'B',138.0\n", "psse2mpc"},
		{"a.txt", "0, 100.00\n1,'A',138.0\n0 / End of Bus data\n", "psse2mpc"},
		{"a.txt", "New Circuit.a\nNew Line.b bus1=1\n", "this file's format is not read"},
	} {
		problems := check(t, writeText(t, filepath.Join(t.TempDir(), c[0]), c[1])).Problems
		wantMessage(t, problems, c[2])
		if len(problems) != 1 || !strings.Contains(problems[0], "PGLib-UC") {
			t.Errorf("%s has the problems %q", c[1], problems)
		}
	}
	broken := writeText(t, filepath.Join(t.TempDir(), "a.txt"), "mpc.bus = [1 2;\n3];\n")
	if problems := check(t, broken).Problems; len(problems) == 0 || strings.Contains(problems[0], "is not read") {
		t.Errorf("a broken MATPOWER case has the problems %q", problems)
	}
}

// The costs are those of PGLib-UC's own model, but for the start before the first lag.
func TestCornersOfPGLibsModel(t *testing.T) {
	for name, want := range map[string]float64{
		"zero-minimum-time": 1000, "off-for-zero-hours": 1400, "rounded-straight-cost": 274.92, "unlimited-ramp": 1100, "start-before-first-lag": 4100,
	} {
		c := build(t, "transmission", "pglib-uc/"+name+".json", "dsos", 0)
		near(t, name, *central(t, c).SystemCost, want, 0.005)
		if name == "start-before-first-lag" {
			wantMessage(t, c.Warnings, "departs from PGLib-UC's model")
		}
	}
}

func TestTheHourThatIsInfeasible(t *testing.T) {
	const file = "pglib-uc/too-little-load.json"
	for want, edits := range map[string][]string{
		"5.0 MW in hour 2 is below the 10.0 MW that must be generated, out of the capacity of 300.0 MW": nil,
		"the load of 400.0 MW in hour 3 exceeds the generation capacity of 300.0 MW":                    {"[50, 5, 40]", "[50, 50, 400]"},
		"no hour lacks capacity, and in the tightest the capacity of 300.0 MW":                          {"[50, 5, 40]", "[50, 15, 40]", `"ramp_down_limit": 300`, `"ramp_down_limit": 1`},
	} {
		sys, err := dso.NewSystem(t.Context(), build(t, "transmission", edited(t, file, edits...), "dsos", 0))
		if err != nil {
			t.Fatal(err)
		}
		wantError(t, sys.Shortfall(), want)
	}
}
