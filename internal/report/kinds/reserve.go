package kinds

import (
	"fmt"
	"maps"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

const dsoReserveKey = "dso_reserve"

// offer is a case in which the DSOs may hold reserve. Its powers are means over the hours.
type offer struct {
	*study.Run
	alone *study.Run // the case in which they may not, or nil
}

func (o offer) dsoMW(of func(result.Exchange) []float64) float64 {
	return seq.SumBy(o.Outcome.Exchanges, func(e result.Exchange) float64 { return floats.Sum(of(e)) }) / float64(o.Outcome.Periods)
}

func (o offer) headroomMW() float64 {
	return o.dsoMW(func(e result.Exchange) []float64 { return e.HeadroomMW })
}

// undeliverablePct counts each DSO and hour apart, since one's network does not serve another.
func (o offer) undeliverablePct() float64 {
	return 100 * o.dsoMW(func(e result.Exchange) (beyond []float64) {
		for t, mw := range e.HeadroomMW {
			beyond = append(beyond, max(0, mw-e.DeliverableMW[t]))
		}
		return beyond
	}) / o.headroomMW()
}

func (o offer) costAlone() float64 {
	if o.alone == nil {
		return cell.Absent
	}
	return cell.Value(o.alone.Outcome.ACFeasibleCost)
}

func (o offer) savingPct() float64 {
	return 100 * (1 - cell.Value(o.Outcome.ACFeasibleCost)/o.costAlone())
}

// reserve shows what the DSOs' reserve saves, and how much their networks hold back.
func reserve(s *study.Study) Section {
	runs := s.CheapestRuns(func(r *study.Run) bool { return study.HasPoint(r) && r.Outcome.Reserve != nil })
	shared := func(r *study.Run) bool {
		return len(r.Outcome.Exchanges) > 0 && r.Outcome.Exchanges[0].ReserveMW != nil
	}
	offers := seq.Map(seq.Filter(runs, shared), func(r *study.Run) offer {
		swept := maps.Clone(r.Case.Swept)
		swept[dsoReserveKey] = "false"
		return offer{r, seq.Find(runs, func(other *study.Run) bool { return maps.Equal(other.Case.Swept, swept) })}
	})
	if len(offers) == 0 {
		return Section{Title: "Reserve", Findings: []string{"No run has a plan in which the DSOs may hold reserve; set reserve and dso_reserve."}}
	}
	t := table.Table{Title: "Reserve from the DSOs", Notes: []string{
		"Costs are AC-feasible ones, so they count only reserve that a power flow confirms. The saving is over the same case with the TSO's units alone holding the reserve.",
		"Headroom is what the DSOs' running units could add if their networks were ignored; their reserve can exceed it by the losses that a call saves. At least the undeliverable share of the headroom would break a limit there. Powers and prices are means over the hours.",
	}}
	for _, o := range offers {
		t.Rows = append(t.Rows, append(s.CaseFields(o.Case.Swept, dsoReserveKey),
			table.Number("cost_without", "Cost\nwithout ($)", o.costAlone(), cell.Whole),
			table.Col("ac_feasible_cost", "Cost\nwith ($)", cell.Number(cell.Value(o.Outcome.ACFeasibleCost), cell.Whole).Marked(o.OpenMark())),
			table.Number("saving_pct", "Saving\n(%)", o.savingPct(), cell.TwoDecimals),
			table.Number("required_mw", "Required\n(MW)", stat.Mean(o.Outcome.Reserve.RequiredMW, nil), cell.Whole),
			table.Number("dso_reserve_mw", "From DSOs\n(MW)", o.dsoMW(func(e result.Exchange) []float64 { return e.ReserveMW }), cell.Whole),
			table.Number("reserve_price", "Price\n($/MWh)", stat.Mean(o.Outcome.Reserve.Price, nil), cell.TwoDecimals),
			table.Number("headroom_mw", "Headroom\n(MW)", o.headroomMW(), cell.Whole),
			table.Number("undeliverable_pct", "Undeliverable\n(%)", o.undeliverablePct(), cell.OneDecimal)))
	}
	t.Notes = append(t.Notes, s.Notes()...)

	bars := func(label string, of func(offer) float64) plots.Panel {
		name := func(o offer) string { return s.CaseName(o.Case.Swept, dsoReserveKey) }
		return chart.Bars(plots.Axis{Label: label, Include: []float64{0}}, offers, name, func(o offer) (float64, float64) { return 0, of(o) })
	}
	return tableSection("Reserve", "reserve", t, reserveFindings(offers), chart.OnePage("reserve", "What the DSOs' reserve saves, and what their networks hold back", plots.Figure{
		Columns: 2, Panels: []plots.Panel{bars("System saving (%)", offer.savingPct), bars("Undeliverable headroom (%)", offer.undeliverablePct)},
	}))
}

func reserveFindings(offers []offer) []string {
	saving, undeliverable := seq.SpreadBy(offers, offer.savingPct), seq.SpreadBy(offers, offer.undeliverablePct)
	finding := fmt.Sprintf("The DSOs' reserve saves %s%% of the system cost.", saving.Between(cell.TwoDecimals))
	if !cell.Exists(saving.Median) {
		finding = "No case has AC-feasible costs both with and without the DSOs' reserve, so its saving is not known; sweep dso_reserve over false and true."
	}
	if cell.Exists(undeliverable.Median) {
		finding += fmt.Sprintf(" Their networks cannot deliver %s%% of their units' headroom.", undeliverable.Between(cell.TwoDecimals))
	}
	return []string{finding}
}
