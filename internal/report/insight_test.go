package report

import (
	"math"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/report/kinds"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

func TestLoggedQuantities(t *testing.T) {
	logging := record("slr", 1, 0, func(r *result.Record) {
		r.Outcome.Trace = r.Outcome.Trace[:2]
		r.Outcome.Trace[0].Log = map[string]float64{"step": 100, "level": -1}
		r.Outcome.Trace[1].Log = map[string]float64{"step": 0.5}
	})
	silent := record("admm", 1, 0, func(r *result.Record) { r.Outcome.Trace = r.Outcome.Trace[:1] })
	got := files(t, "convergence", logging, silent)
	wantColumns(t, got["convergence.csv"], "label|log.level|log.step", "slr|-1|100", "slr||0.5", "admm||")

	drawn := func(runs ...result.Record) []plots.Panel {
		for _, p := range fixture.Must(kinds.Sections(study.New(manifest("convergence"), runs)))[0].Pictures {
			if p.Name == "convergence-log" {
				return p.Pages[0].(plots.Figure).Panels
			}
		}
		return nil
	}
	if p := drawn(logging, silent); len(p) != 2 || p[0].Y.Log || !p[1].Y.Log || !slices.Equal(p[1].Series[0].Y, []float64{100, 0.5}) {
		t.Errorf("the panels are %+v", p)
	}
	if drawn(silent) != nil {
		t.Error("an empty log was drawn")
	}
}

func TestFeeders(t *testing.T) {
	feeder := func(dso int, lowest float64) result.Feeder {
		return result.Feeder{
			DSO: dso, Name: "f", Copies: 2.5,
			Buses: []result.FeederBus{
				{Bus: "1", DistancePU: new(0.0), VoltagePU: []float64{1, 1}, VMin: 1, VMax: 1, LMP: []float64{10, 20}},
				{Bus: "7", DistancePU: new(0.1), VoltagePU: []float64{0.99, lowest}, VMin: 0.9, VMax: 1.1, LMP: []float64{11, 23}},
			},
			Flows: []result.FeederFlow{{From: "1", To: "7", MW: []float64{1, 2}, Mvar: []float64{0, 1}, LossMW: []float64{0.1, 0.2}}},
		}
	}
	run := record("central", 2, 0, func(r *result.Record) {
		r.Outcome.Periods, r.Outcome.Feeders = 2, []result.Feeder{feeder(1, 0.97), feeder(2, 0.95)}
	})
	got := files(t, "feeders", run)
	wantColumns(t, got["feeder-buses.csv"], "dso|bus|period|voltage_pu|lmp",
		"1|1|1|1|10", "1|1|2|1|20", "1|7|1|0.99|11", "1|7|2|0.97|23", "2|1|1|1|10", "2|1|2|1|20", "2|7|1|0.99|11", "2|7|2|0.95|23")
	wantColumns(t, got["feeder-flows.csv"], "dso|from|to|mw|loss_mw|limit_mva", "1|1|7|1|0.1|", "1|1|7|2|0.2|", "2|1|7|1|0.1|", "2|1|7|2|0.2|")

	// The figure shows the lowest voltage: the second DSO's, in the second hour.
	voltages := panels(t, "feeders", run)[0].Series
	if y := slices.DeleteFunc(voltages[len(voltages)-1].Y, math.IsNaN); !slices.Equal(y, []float64{1, 0.95}) {
		t.Errorf("the profile is %v", y)
	}
	wantText(t, printed(t, manifest("feeders"), record("central", 2, 0)), "No run has the detail of a feeder")
}
