package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
)

func TestRunsCSV(t *testing.T) {
	got := files(t, "dispatch",
		record("slr", 10, 1.25e-7, func(r *result.Record) { r.Reused = true }),
		record("slr", 2, 0, ended(result.Infeasible, "load 9, capacity 3")),
	)
	wantColumns(t, got["runs.csv"],
		"dsos|method|solver|status|system_cost|uncoordinated_cost|gap|system_savings_pct|tso_savings_pct|dso_savings_pct|iterations|subproblem_solves|wall_s|cpu_s|referee_s|reused|message",
		"2|slr||infeasible|||||||0|0|0|0|0|false|load 9, capacity 3",
		"10|slr|highs|converged|1000|1010|1.25e-07|0.3333333333333333|5|0.25|10|110|10|15|0|true|")
	wantColumns(t, got["dispatch.csv"], "kind|name|bus|to_bus|period|value|unit|uncoordinated|on",
		"generator|G1|1||1|65|MW||true", "flow|1 to 2|1|2|1|75|MW||", "import|f|2||1|-110|MW||", "lmp||1||1|15|$/MWh||", "lmp||2||1|16|$/MWh||")
}

func TestTable1(t *testing.T) {
	runs := []result.Record{
		record("central", 1, 0), record("slr", 1, 1e-7), record("slr", 3, 1e-7, func(r *result.Record) { r.Concurrent = true }),
		record("slr", 16, 0, ended(result.Failed, "boom")), record("slr", 64, 2e-3),
	}
	got := files(t, "table1", runs...)
	wantColumns(t, got["table1.csv"], "dsos|tso_savings_pct|published_tso_savings_pct|published_dso_savings_pct|cpu_s|published_cpu_s|status",
		"1|0.5|0.82|0.06|15|2|converged", "3|1.5|||15||converged", "16||1.61|0.19||112|failed", "64|32|4.29|0.29|15|422|iteration_limit")
	wantText(t, got["table1.md"], "| 3 | 1.50 | n/a | 0.25 | n/a | 0.33 | 10.500‡ | 15.000‡ | n/a |", "| 16 | n/a | 1.61 |", `| 64 | 32.00\* | 4.29 |`, "published")
	wantText(t, got["table1.tex"], `64 & 32.00{*} & 4.29`, `saving (\%)`, `15.000\ddag{}`)
	wantText(t, printed(t, manifest("table1"), runs...), "32.00*", "slr on 64 DSOs (iteration_limit, gap 2.0e-3)", "Comparison of methods", "Failed: boom (slr on 16 DSOs)",
		"TSO savings are 0.50% over 1 converged run of slr; the paper publishes 0.82%", "up to 0.32 points")
}

func TestRepeats(t *testing.T) {
	repeat := func(n int, wall, finalGap float64) result.Record {
		return record("slr", 1, finalGap, func(r *result.Record) {
			r.Repeat, r.Outcome.WallS, r.Outcome.TotalS, r.Reused = n, wall, new(wall+0.5), n == 1
		})
	}
	runs := []result.Record{repeat(0, 9, 0), repeat(1, 1, 0), repeat(2, 2, 0.5), repeat(3, 3, 0)}
	wantColumns(t, files(t, "scaling", runs...)["scaling.csv"], "status|wall_s|wall_min_s|wall_max_s|repeats|reused", "iteration_limit|2.5|1|9|4|true")
	m := manifest()
	m.Planned = 6
	wantText(t, printed(t, m, runs...), "3.000 (1.500–9.500)†", "† Timing reused", "it holds 4 of 6 planned runs")
}

func TestAccuracyRatio(t *testing.T) {
	small := func(r *result.Record) { r.Settings["transmission"] = "illustrative" }
	m := manifest("convergence")
	wantText(t, printed(t, m, record("slr", 2, 1e-5, small), record("subgradient m=1", 2, 0.5, small), record("subgradient m=2", 2, 4e-4, small)),
		"At iteration 10, the distance to the optimal prices is 8.0e-4 $/MWh for subgradient m=2 and 2.0e-5 $/MWh for slr, a ratio of 40.0.", "roughly 100x")
	got := printed(t, m, record("slr", 2, -1e-13), record("subgradient", 2, 4e-4))
	wantText(t, got, "no ratio, with one zero to rounding")
	if strings.Contains(got, "100x") {
		t.Error("the paper's claim is quoted for another case")
	}
}

func TestPricesMeetTheirOwnBus(t *testing.T) {
	got := files(t, "prices", record("slr", 1, 0.5, func(r *result.Record) { r.Outcome.Trace = r.Outcome.Trace[9:] }))
	wantColumns(t, got["prices.csv"], "dso|bus|iteration|price|lmp", "1|2|10|15.5|16")
}

func TestLeague(t *testing.T) {
	runs := []result.Record{
		record("slr", 1, 1e-12), record("slr", 2, 1e-2), // going below the target earns nothing
		record("admm", 1, 1e-6), record("admm", 2, 1e-4),
		record("bundle", 1, 1e-6), record("bundle", 2, 0, ended(result.Failed, "boom")),
		record("benders", 1, 1e-6), record("benders", 2, 1e-6),
		record("mine", 1, 1e-2), // its second run is missing
		record("slr", 3, 0, ended(result.Infeasible, "")),
	}
	got := files(t, "league", runs...)
	wantColumns(t, got["league.csv"], "rank|label|solved|cases|finished|mean_gap|worst_gap|subproblem_solves|wall_s|numbers_exchanged|tso_mip_solves",
		"1|benders|2|2|2|1e-06|1e-06|50|20|210|4",
		"2|admm|1|2|2|1e-05|0.0001|50|20|210|4",
		"3|slr|1|2|2|0.0001|0.01|50|20|210|4",
		"4|bundle|1|2|1|0.001||20|10|70|2",
		"5|mine|0|2|1|0.1||20|10|70|2")
	wantText(t, got["league.md"], "1 of bundle; 1 of mine", "Left out: 1 infeasible case")
}

func TestProfile(t *testing.T) {
	// The gaps fall by 0.8, 1.6 and 0.35 decades an iteration.
	runs := []result.Record{record("slr", 1, 1e-8, uncharged), record("benders", 1, 1e-16, uncharged), record("mine", 1, 3.2e-4, uncharged)}
	wantColumns(t, files(t, "profile", runs...)["profile.csv"], "target_gap|measure|label|effort|ratio",
		"1e-06|wall_s|slr|8|2", "1e-06|wall_s|benders|4|1", "1e-06|wall_s|mine||",
		"1e-06|subproblem_solves|slr|16|2", "1e-06|subproblem_solves|benders|8|1", "1e-06|subproblem_solves|mine||",
		"0.001|wall_s|slr|4|2", "0.001|wall_s|benders|2|1", "0.001|wall_s|mine|9|4.5",
		"0.001|subproblem_solves|slr|8|2", "0.001|subproblem_solves|benders|4|1", "0.001|subproblem_solves|mine|18|4.5")

	curve := panels(t, "profile", append(runs, record("slr", 2, 1e-8, uncharged), record("benders", 2, 0.5, uncharged))...)[0].Series[0]
	if !slices.Equal(curve.X, []float64{1, 1, 2, 3}) || !slices.Equal(curve.Y, []float64{0, 50, 100, 100}) {
		t.Errorf("curve %v, %v", curve.X, curve.Y)
	}
}

func TestTuning(t *testing.T) {
	quick := func(r *result.Record) { r.Outcome.Trace[9].Rounds = new(5) }
	got := files(t, "tuning",
		record("slr m=5", 1, 1e-9), record("slr m=10", 1, 1e-6, quick), record("slr m=25", 1, 1e-3),
		record("subgradient m=1", 1, 0.1), record("subgradient m=2", 1, 0.01), record("admm", 1, 0, ended(result.Failed, "")))
	wantColumns(t, got["tuning.csv"], "label|rank|best",
		"slr m=10|1|true", "slr m=5|2|false", "slr m=25|3|false", "subgradient m=2|1|true", "subgradient m=1|2|false", "admm|1|false")
}

func TestSensitivity(t *testing.T) {
	variant := func(name, setting string, dsos int, tso, finalGap float64) result.Record {
		return record("central", dsos, finalGap, swept("variant", name), swept("x", setting), func(r *result.Record) { r.Outcome.TSOSavingsPct = &tso })
	}
	runs := []result.Record{
		variant("default", "", 1, 0.5, 0), variant("size", "a", 1, 0.25, 0), variant("size", "b", 1, 0.816, 0), variant("load", "", 1, 0.625, 0),
		variant("default", "", 2, 1, 0), variant("size", "a", 2, 3, 0), variant("load", "", 2, 0.1, 0.5),
	}
	got := files(t, "sensitivity", runs...)
	wantColumns(t, got["sensitivity.csv"], "saving|dsos|cases|min_pct|default_pct|max_pct|published_pct|published_in_range",
		"TSO|1|4|0.25|0.5|0.816|0.82|true", "TSO|2|2|1|1|3|0.82|false", "DSO|1|4|0.25|0.25|0.25|0.06|false", "DSO|2|2|0.25|0.25|0.25|0.05|false")
	wantColumns(t, got["sensitivity-variants.csv"], "variant|cases|tso_least_change|tso_greatest_change|dso_greatest_change", "load|1|0.125|0.125|0", "size|3|-0.25|2|0")
	wantText(t, printed(t, manifest("sensitivity"), runs...), "leave out 1 of 7 cases", "1 of 2 published TSO savings", "No setting tried explains 0.82% at 2 DSOs",
		"The closest (default, x=) misses the TSO's by up to 0.32 points and the DSOs' by up to 0.20", "moves most with size (-0.25 to +2.00 points)")
}

func TestSchedule(t *testing.T) {
	day := func(r *result.Record) {
		r.Outcome.SystemCost, r.Outcome.Periods = new(999.0), 4
		r.Outcome.Point = &result.Point{
			Dispatch: []result.Dispatch{{Unit: "idle", On: make([]bool, 4)}, {Unit: "peaker", On: []bool{true, false, true, true}}},
			Exchanges: []result.Exchange{
				{ImportMW: []float64{1, 2, 3, 4}, UncoordinatedMW: []float64{5, 5, 5, 5}},
				{ImportMW: []float64{4, 4, 5, 1}, UncoordinatedMW: []float64{5, 5, 5, 5}},
			},
		}
	}
	runs := []result.Record{record("central", 2, 0), record("slr", 2, 0, day)}
	wantText(t, printed(t, manifest("schedule"), runs...), "peak import by -20.00%", "slr 2 of 10 (20.0%)")
	p := panels(t, "schedule", runs...)[0]
	if !slices.Equal(p.Y.Names, []string{"peaker"}) || !slices.Equal(p.Series[1].X, []float64{0, 1, 2, 4}) {
		t.Errorf("units %v, on during %v", p.Y.Names, p.Series[1].X)
	}
}
