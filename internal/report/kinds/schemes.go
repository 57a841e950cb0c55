package kinds

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// commonMarket returns the cheapest run of central on a run's case, or one without figures.
func commonMarket(r *study.Run) *study.Run {
	return cmp.Or(r.Case.Cheapest(func(other *study.Run) bool { return other.Method == "central" }), study.NoRun())
}

// aboveMarket returns how far a figure of a run is above the common market's, in percent of that market's cost.
func aboveMarket(r *study.Run, figure func(*result.Outcome) float64) float64 {
	market := &commonMarket(r).Outcome
	return 100 * (figure(&r.Outcome) - figure(market)) / math.Abs(cell.Value(market.SystemCost))
}

func extraCostPct(r *study.Run) float64 {
	return aboveMarket(r, func(o *result.Outcome) float64 { return cell.Value(o.SystemCost) })
}

// A party is one that pays or earns in the settlement.
type party struct {
	key, name string
	cost      func(*result.Outcome) float64
}

// gainPct is what a party would gain if the common market took the place of a run's scheme.
func (p party) gainPct(r *study.Run) float64 { return aboveMarket(r, p.cost) }

func payments(o *result.Outcome) result.Payments {
	return *cmp.Or(o.Payments, &result.Payments{Consumers: cell.Absent, GeneratorProfit: cell.Absent, CongestionRent: cell.Absent})
}

var parties = []party{
	{"dsos", "DSOs", func(o *result.Outcome) float64 { return cell.Value(o.DSOCost) }},
	{"consumers", "Consumers", func(o *result.Outcome) float64 { return payments(o).Consumers }},
	{"generators", "Generators", func(o *result.Outcome) float64 { return -payments(o).GeneratorProfit }},
	{"network", "Network", func(o *result.Outcome) float64 { return -payments(o).CongestionRent }},
}

// dsosThatLose counts the DSOs that pay more in the common market, by more than the solvers leave open.
func dsosThatLose(r *study.Run) float64 {
	market := commonMarket(r)
	if !study.HasPoint(r) || !study.HasPoint(market) || len(market.Outcome.Exchanges) != len(r.Outcome.Exchanges) {
		return cell.Absent
	}
	const tolerance = 1e-4
	losers := 0.0
	for i, e := range r.Outcome.Exchanges {
		here, there := cell.Value(e.Cost), cell.Value(market.Outcome.Exchanges[i].Cost)
		losers += seq.If(cell.Exists(here+there), seq.If(there-here > tolerance*max(1, math.Abs(here)), 1.0, 0), cell.Absent)
	}
	return losers
}

// schemeOf describes any run with a plan as a scheme whose exchanges were delivered.
func schemeOf(r *study.Run) result.Scheme {
	if r.Outcome.Scheme != nil {
		return *r.Outcome.Scheme
	}
	if r.Outcome.SystemCost == nil {
		return result.Scheme{ShortMWh: cell.Absent, LongMWh: cell.Absent, UndeliveredMWh: cell.Absent}
	}
	return result.Scheme{Served: true}
}

func imbalanceOf(r *study.Run) float64 {
	if sc := r.Outcome.Scheme; sc != nil {
		return sc.ShortMWh + sc.LongMWh
	}
	return study.ImbalanceMWh(&r.Outcome)
}

func disclosedOf(r *study.Run) float64 {
	return cell.Value(r.Outcome.NumbersDisclosed)
}

// markInexact follows the cost of a plan that does not hold in the exact equations.
const markInexact = "§"

func inexact(r *study.Run) bool { return !*cmp.Or(r.Outcome.RelaxationExact, new(true)) }

// schemes compares the ways to coordinate with the common market.
func schemes(s *study.Study) Section {
	costs := table.Table{Title: "Coordination schemes against the common market", Notes: slices.Concat([]string{
		"The common market is central. A scheme whose exchanges the TSO cannot serve has no cost, and its imbalance is the least with which it could.",
		"Undelivered is what the DSOs missed of what was cleared, and limits counts the DSOs that a limit of their feeder stopped. The saving is over the case's baseline.",
	}, seq.When(slices.ContainsFunc(s.Runs, inexact), markInexact+" The cost is the model's, of a plan that does not hold in the exact equations. The saving and the gains are of one that does."),
		openNotes(s.Runs), s.MethodNotes())}
	const gainsNote = "What each party would gain if the common market took the place of the scheme, in percent of the common market's cost. All settle at their LMPs, and the network keeps the congestion rent."
	gains := table.Table{Title: "Who gains from the common market", Notes: []string{gainsNote}}
	for _, r := range s.Runs {
		sc := schemeOf(r)
		unserved := cell.Number(0, func(float64) string { return "not served" })
		costs.Rows = append(costs.Rows, slices.Concat(s.RunFields(r), table.Of(&r.Outcome, "status system_cost ac_feasible_cost"), table.Row{
			table.Bool("served", sc.Served), table.Exact("above_market_pct", extraCostPct(r)),
			table.Col("", "Cost above\nmarket (%)", seq.If(r.Outcome.Scheme != nil && !sc.Served, unserved, cell.Number(extraCostPct(r), cell.ThreeDecimals).Marked(r.OpenMark()+seq.If(inexact(r), markInexact, "")))),
			table.Number("system_savings_pct", "Saving\n(%)", cell.Value(r.Outcome.SystemSavingsPct), cell.TwoDecimals),
			table.Number("imbalance_mwh", "Imbalance\n(MWh)", imbalanceOf(r), cell.OneDecimal),
			table.Number("undelivered_mwh", "Undelivered\n(MWh)", sc.UndeliveredMWh, cell.OneDecimal),
			table.Col("limits", "Limits", cell.Count(len(sc.Undelivered))),
			table.Number("numbers_disclosed", "Numbers\ndisclosed", disclosedOf(r), cell.Whole),
		}))
		if r != commonMarket(r) && cell.Exists(parties[0].gainPct(r)) {
			gains.Rows = append(gains.Rows, slices.Concat(s.RunFields(r), seq.Map(parties, func(p party) table.Field {
				return table.Number(p.key+"_gain_pct", p.name+"\n(%)", p.gainPct(r), cell.Signed)
			}), table.Row{table.Col("dsos_that_lose", "DSOs\nthat lose", cell.Number(dsosThatLose(r), cell.Whole).Marked(fmt.Sprint("/", r.Case.DSOs)))}))
		}
	}
	sec := tableSection("Schemes", "schemes", costs, schemeFindings(s),
		schemePicture(s, "schemes", "What each scheme costs, leaves unbalanced and discloses", "A scheme that the TSO cannot serve has an imbalance and no cost.",
			schemePanel{plots.Axis{Label: "Cost above the common market (%)", Include: []float64{0}}, extraCostPct},
			schemePanel{plots.Axis{Label: "Imbalance (MWh)", Include: []float64{0}}, imbalanceOf},
			schemePanel{plots.Axis{Label: "Numbers disclosed", Log: true}, disclosedOf}))
	if len(gains.Rows) == 0 {
		return sec
	}
	return sec.and(tableSection("", "schemes-gains", gains, nil, schemePicture(s, "schemes-gains", gains.Title, gainsNote, seq.Map(parties, func(p party) schemePanel {
		return schemePanel{plots.Axis{Label: p.name + " (%)", Include: []float64{0}}, p.gainPct}
	})...)))
}

type schemePanel struct {
	x  plots.Axis
	of func(*study.Run) float64
}

// schemePicture has a row for each case, and in it a symbol for each label.
func schemePicture(s *study.Study, name, caption, note string, panels ...schemePanel) chart.Picture {
	return chart.Paged(name, caption, note+study.HollowNote(s.Runs), slices.Collect(slices.Chunk(s.Cases, mostRows)), 1, func(cases []*study.Case) []plots.Panel {
		return seq.Map(panels, func(p schemePanel) plots.Panel {
			return caseRows(s, cases, p.x, p.of, func(r *study.Run) float64 { return dodge(slices.Index(s.Labels, r.Label), len(s.Labels)) })
		})
	})
}

// schemeFindings sums up each label but central's over the cases.
func schemeFindings(s *study.Study) []string {
	if len(s.CheapestRuns(func(r *study.Run) bool { return r.Method == "central" })) == 0 {
		return []string{"There is no plan of central, so no cost of the common market to compare with."}
	}
	rivals := seq.Filter(s.Runs, func(r *study.Run) bool { return r.Method != "central" && study.Finished(r.Record) })
	return seq.Map(seq.GroupBy(rivals, func(r *study.Run) string { return r.Label }), func(runs []*study.Run) string {
		extra := seq.Filter(seq.Map(runs, extraCostPct), cell.Exists)
		unserved := seq.Count(runs, func(r *study.Run) bool { return r.Outcome.Scheme != nil && !r.Outcome.Scheme.Served })
		undelivered := seq.Count(runs, func(r *study.Run) bool { return len(schemeOf(r).Undelivered) > 0 })
		finding := s.NameOf(runs[0].Label) + " has no cost to compare."
		if v := seq.SpreadOf(extra); len(extra) > 0 {
			finding = fmt.Sprintf("%s costs %s%% more than the common market, on %d of %s.", s.NameOf(runs[0].Label), v.Between(cell.ThreeDecimals), len(extra), cell.Plural(len(runs), "case"))
		}
		return finding + seq.If(unserved > 0, fmt.Sprintf(" The TSO cannot serve it in %d.", unserved), "") +
			seq.If(undelivered > 0, fmt.Sprintf(" DSOs cannot deliver what was cleared in %d.", undelivered), "")
	})
}
