package report

import (
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
)

func TestSchemes(t *testing.T) {
	// Each cost is what consumers and the DSO pay, less the generators' profit and the rent.
	pays := func(dso, consumers, profit, rent float64) func(*result.Record) {
		return func(r *result.Record) {
			o := &r.Outcome
			o.SystemCost, o.DSOCost, o.Exchanges[0].Cost = new(dso+consumers-profit-rent), &dso, &dso
			o.Payments = &result.Payments{Consumers: consumers, GeneratorProfit: profit, CongestionRent: rent}
		}
	}
	settles := func(sc result.Scheme) func(*result.Record) {
		return func(r *result.Record) { r.Outcome.Status, r.Outcome.Gap, r.Outcome.Scheme = result.Settled, nil, &sc }
	}
	runs := []result.Record{
		record("central", 1, 0, pays(300, 900, 150, 50)),
		record("tso-managed", 1, 0, pays(290, 980, 200, 40), settles(result.Scheme{Served: true, UndeliveredMWh: 4, Undelivered: make([]result.Undelivered, 1)})),
		record("market", 1, 0, ended(result.Settled, ""), settles(result.Scheme{ShortMWh: 7, LongMWh: 2})),
	}
	got := files(t, "schemes", runs...)
	wantColumns(t, got["schemes.csv"], "label|served|above_market_pct|imbalance_mwh|undelivered_mwh|limits", "central|true|0|0|0|0", "market|false||9|0|0", "tso-managed|true|3|0|4|1")
	wantColumns(t, got["schemes-gains.csv"], "label|dsos_gain_pct|consumers_gain_pct|generators_gain_pct|network_gain_pct|dsos_that_lose", "tso-managed|-1|8|-5|1|1")
	wantText(t, got["schemes.md"], "| market | not served |", "| tso-managed | 3.000 |")
	wantText(t, printed(t, manifest("schemes"), runs...), "tso-managed costs 3.000% more", "The TSO cannot serve it in 1.")
	wantText(t, printed(t, manifest("schemes"), runs[1:]...), "no plan of central")
}

func TestAPenaltyDoesNotPassForASaving(t *testing.T) {
	run := record("central", 1, 0, func(r *result.Record) {
		o := &r.Outcome
		o.SystemSavingsPct, o.SystemSavingsLowPct, o.SystemSavingsHighPct, o.ImbalanceSavingsPct = new(95.0), new(94.5), new(95.25), new(93.0)
	})
	for _, kind := range []string{"savings", "table1", "sensitivity"} {
		wantText(t, files(t, kind, run)[kind+".md"], "93.00 points of the system's saving are only a lower penalty")
	}
	wantText(t, files(t, "savings", run)["savings.md"], "| 95.00 | 94.50 to 95.25 | 93.00 |")
}

func TestLikeWarningsAreGivenOnce(t *testing.T) {
	warns := func(texts ...string) func(*result.Record) {
		return func(r *result.Record) { r.Outcome.Warnings = texts }
	}
	got := printed(t, manifest(), record("slr", 1, 0, warns("off by $1.50")), record("slr", 2, 0, warns("off by $22", "no Ipopt")))
	wantText(t, got, "off by $1.50 (slr on 1 DSO). runs.csv has 1 more like it.", "no Ipopt (slr on 2 DSOs).")
}
