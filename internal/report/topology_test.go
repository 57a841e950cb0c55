package report

import (
	"strconv"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/report/kinds"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

// twoRoots gives a run's DSO a ring between two roots, and a spur. It draws 30 MW at
// bus 1, and gives 10 back at bus 2.
func twoRoots(r *result.Record) {
	o, one := &r.Outcome, func(v float64) []float64 { return []float64{v} }
	o.Exchanges = []result.Exchange{{DSO: 1, Bus: 1, Feeder: "f", ImportMW: one(20), ThroughMW: one(10), Connections: []result.Connection{
		{Root: 1, Bus: 1, ImportMW: one(30)}, {Root: 3, Bus: 2, ImportMW: one(-10), AngleRad: one(-0.1)},
	}}}
	f := result.Feeder{DSO: 1, Name: "f", Copies: 2}
	for i, v := range []float64{1, 0.98, 0.9, 0.97} {
		f.Buses = append(f.Buses, result.FeederBus{Bus: strconv.Itoa(i + 1), VoltagePU: one(v)})
	}
	f.Flows = []result.FeederFlow{{From: "1", To: "2"}, {From: "3", To: "2"}, {From: "2", To: "4"}}
	o.Feeders = []result.Feeder{f}
	for i := range o.Trace {
		o.Trace[i].Prices = []float64{14, 17, 999}
	}
}

func named(series []plots.Series, name string) plots.Series {
	return seq.Find(series, func(s plots.Series) bool { return strings.HasPrefix(s.Name, name) })
}

func texts(p plots.Panel) string {
	return strings.Join(seq.FlatMap(p.Series, func(s plots.Series) []string { return s.Texts }), "; ")
}

func TestSeveralRoots(t *testing.T) {
	run := record("slr", 1, 0, twoRoots, func(r *result.Record) { r.Outcome.Trace = r.Outcome.Trace[9:] })
	wantColumns(t, files(t, "network", run)["network-connections.csv"], "root|bus|import_mw|through_mw", "1|1|30|10", "3|2|-10|10")
	wantColumns(t, files(t, "schedule", run)["schedule-exchanges.csv"], "kind|bus|value", "import|1|20", "connection|1|30", "connection|2|-10", "through|1|10")
	// The third price is the angle's.
	wantColumns(t, files(t, "prices", run)["prices.csv"], "dso|bus|price|lmp", "1|1|14|15", "1|2|17|16")

	network := panels(t, "network", run)[0]
	wantText(t, texts(network)+named(network.Series, "DSOs import").Name+named(network.Series, "DSOs export").Name, "DSO 1: 10.0 MW through", "up to 30 MW", "up to 10 MW")

	pictures := fixture.Must(kinds.Sections(study.New(manifest("feeders"), []result.Record{run})))[0].Pictures
	feeder := pictures[1].Pages[0].(plots.Figure).Panels[0]
	wantText(t, texts(feeder), " 15.00 MW from bus 1", " 5.00 MW to bus 2")
	const perBranch = 3 // two ends and a break
	if n := len(named(feeder.Series, "branch on a loop").X); n != 2*perBranch {
		t.Errorf("%d branches are between the roots, want 2", n/perBranch)
	}
}

func TestFlexibleLoadsAndImbalance(t *testing.T) {
	run := record("central", 1, 0, func(r *result.Record) {
		r.Outcome.Periods = 2
		r.Outcome.Dispatch = []result.Dispatch{{Unit: "pumps", Kind: "flexible", DSO: 1, MW: []float64{-3, 3}}, {Unit: "imbalance", Kind: "imbalance", MW: []float64{2, -0.5}}}
	})
	wantColumns(t, files(t, "schedule", run)["schedule.csv"], "kind|value", "flexible|-3", "flexible|3", "imbalance|2", "imbalance|-0.5")
	wantText(t, printed(t, manifest("schedule"), run), "Flexible loads move 3.00 MWh", "imbalance_price for it: 2.50 MWh")
}

func TestFeederModels(t *testing.T) {
	under := func(model, label string, gap, own, exact, lmp float64) result.Record {
		return record(label, 1, gap, swept("feeder_model", model), costs(own), func(r *result.Record) {
			r.Outcome.ACFeasibleCost = &exact
			r.Outcome.ModelError = &result.ModelError{LMPs: []result.LMP{{Bus: 1, Price: []float64{15}}, {Bus: 2, Price: []float64{lmp}}}}
		})
	}
	runs := []result.Record{
		under("conic", "slr", 1e-7, 1000, 1000, 16), under("conic", "admm", 0.1, 1100, 1100, 99),
		under("linear", "slr", 0.1, 1100, 1100, 99), under("linear", "admm", 1e-7, 970, 1005, 14.5),
	}
	got := files(t, "models", runs...)
	wantColumns(t, got["models.csv"], "conic_cost|linear_cost|linear_exact_cost|lmp_change", "1000|970|1005|1.5")
	wantColumns(t, got["models-ranks.csv"], "label|conic_rank|linear_rank", "slr|1|2", "admm|2|1")
	wantText(t, printed(t, manifest("models"), runs...), "own cost differs by -3.00%", "its plan differs by +0.50%", "slr from 1 to 2; admm from 2 to 1")
	wantText(t, printed(t, manifest("models"), runs[:2]...), "sweep feeder_model")
}

func TestAFigureOfOneCaseNamesIt(t *testing.T) {
	title := func(runs ...result.Record) string {
		return fixture.Must(kinds.Sections(study.New(manifest("convergence"), runs)))[0].Pictures[0].Pages[0].(plots.Figure).Title
	}
	elsewhere := func(r *result.Record) { r.Settings["feeder"] = []any{`C:\grids\north`, "grids/south"} }
	if got := title(record("slr", 2, 0, elsewhere)); got != "ieee118 with 2 DSOs (north; south), 1 hour" {
		t.Error(got)
	}
	if got := title(record("slr", 1, 0), record("slr", 2, 0)); got != "" {
		t.Errorf("two cases have the title %q", got)
	}
}
