package report

import (
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/kinds"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

func TestReserve(t *testing.T) {
	run := func(shared string, cost float64, exchanges ...result.Exchange) result.Record {
		return record("central", 2, 1e-8, swept("dso_reserve", shared), func(r *result.Record) {
			r.Outcome.Periods, r.Outcome.ACFeasibleCost = 1, &cost
			r.Outcome.Point = &result.Point{Exchanges: exchanges, Reserve: &result.Reserve{RequiredMW: []float64{50}, Price: []float64{2}}}
		})
	}
	// The second DSO's spare room in its network does not help the first.
	got := files(t, "reserve", run("false", 200, result.Exchange{}), run("true", 150,
		result.Exchange{ReserveMW: []float64{10}, HeadroomMW: []float64{30}, DeliverableMW: []float64{10}},
		result.Exchange{ReserveMW: []float64{5}, HeadroomMW: []float64{10}, DeliverableMW: []float64{11}}))
	wantColumns(t, got["reserve.csv"], "saving_pct|dso_reserve_mw|headroom_mw|undeliverable_pct", "25|15|40|50")
}

func TestUncertainty(t *testing.T) {
	scenario := func(name string, p, mw float64) result.Scenario {
		return result.Scenario{Name: name, Probability: p, Exchanges: []result.Exchange{{ImportMW: []float64{mw, mw}}}, LMPs: []result.LMP{{Price: []float64{mw / 2, mw / 2}}}}
	}
	r := record("central", 1, 1e-8, func(r *result.Record) {
		r.Outcome.Periods, r.Outcome.Point, r.Outcome.ImbalanceMWh = 1, &result.Point{}, new(0.0)
		r.Outcome.Scenarios = []result.Scenario{scenario("a", 0.125, 80), scenario("b", 0.375, 40), scenario("c", 0.125, 0), scenario("d", 0.375, 8)}
		r.Outcome.OutOfSample = &result.OutOfSample{Cost: &result.Estimate{Mean: 100, Low: new(90.0), High: new(110.0)}}
	})
	got := files(t, "uncertainty", r)
	wantColumns(t, got["uncertainty.csv"], "test_cost|test_cost_high|test_savings_pct", "100|110|")
	wantText(t, got["uncertainty.md"], "100 ± 10")
	wantColumns(t, got["scenarios.csv"], "scenario|import_mw|lmp", "a|80|40", "b|40|20", "c|0|0", "d|8|4")
	row := panels(t, "uncertainty", r)[0].Series
	if !slices.Equal(row[0].X, []float64{0, 80}) || !slices.Equal(row[1].X, []float64{8, 40}) || row[2].X[0] != 28 {
		t.Errorf("the bars of a single hour are %v and %v, around %v", row[0].X, row[1].X, row[2].X)
	}
	r.Outcome.Periods = 2
	fan := panels(t, "uncertainty", r)[0].Series
	if !slices.Equal(fan[0].Y[:2], []float64{0, 80}) || !slices.Equal(fan[1].Y[:2], []float64{8, 40}) || fan[2].Y[0] != 28 {
		t.Errorf("the bands are %v and %v, around %v", fan[0].Y, fan[1].Y, fan[2].Y)
	}
}

func TestSavingsOfVariantsShareTheirAxes(t *testing.T) {
	m := manifest("savings")
	m.SweptKeys = []string{"variant", "dsos"}
	var runs []result.Record
	for _, variant := range []string{"ac", "dc"} {
		for _, dsos := range []int{1, 4} {
			runs = append(runs, record("central", dsos, 1e-8, swept("variant", variant), func(r *result.Record) { r.Key += variant }))
		}
	}
	sections, err := kinds.Sections(study.New(m, runs))
	if err != nil {
		t.Fatal(err)
	}
	lines := sections[0].Pictures[0].Pages[0].(plots.Figure).Panels[0].Series
	if len(lines) != 2 || lines[0].Name != "ac" || lines[1].Name != "dc" || !slices.Equal(lines[1].Y, []float64{0.5, 2}) {
		t.Errorf("the TSO's panel has %+v", lines)
	}
}
