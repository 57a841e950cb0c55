package report

import (
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
)

func TestSavingsFromInventedLossesNeverStandAlone(t *testing.T) {
	inexact := record("slr", 1, 1e-7, func(r *result.Record) {
		r.Outcome.RelaxationExact, r.Outcome.ACFeasibleCost, r.Outcome.ACFeasibleSavingsPct = new(false), new(1234.5), new(-0.77)
	})
	for _, kind := range []string{"savings", "table1", "sensitivity"} {
		for name, content := range files(t, kind, inexact) {
			if strings.HasPrefix(name, kind) && (strings.HasSuffix(name, ".md") || strings.HasSuffix(name, ".tex")) && !strings.Contains(content, "1234.50") {
				t.Errorf("%s lacks the AC-feasible cost", name)
			}
		}
		wantText(t, printed(t, manifest(kind), inexact), "-0.77% at a cost of $1234.50")
	}
	wantColumns(t, files(t, "savings", inexact)["savings.csv"], "ac_feasible_cost|ac_feasible_savings_pct", "1234.5|-0.77")
	if exact := files(t, "savings", record("slr", 1, 1e-7))["savings.md"]; strings.Contains(exact, "AC-feasible") {
		t.Errorf("an exact run gets the columns too:\n%s", exact)
	}
}

func TestScheduleHasRenewablesAndReserve(t *testing.T) {
	r := record("central", 1, 1e-7, func(r *result.Record) {
		r.Outcome.Periods, r.Outcome.Point = 1, &result.Point{Dispatch: []result.Dispatch{
			{Unit: "G", Kind: "generator", Bus: 1, MW: []float64{40}, On: []bool{true}, ReserveMW: []float64{7}},
			{Unit: "W", Kind: "renewable", Bus: 2, MW: []float64{20}, AvailableMW: []float64{32}},
		}}
	})
	for _, kind := range []string{"dispatch", "schedule"} {
		wantColumns(t, files(t, kind, r)[kind+".csv"], "kind|name|value", "generator|G|40", "reserve|G|7", "renewable|W|20", "curtailed|W|12")
	}
}
