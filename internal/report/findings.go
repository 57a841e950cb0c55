package report

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
)

// longestRemark is in characters. runs.csv has the whole text.
const longestRemark = 400

const warningPrefix = "Warning: "

var figures = regexp.MustCompile(`[0-9.]+`)

// problems lists what a reader must know before trusting the tables.
func problems(s *study.Study) []string {
	var out []string
	if missing := s.Planned - len(s.Records); missing > 0 {
		out = append(out, fmt.Sprintf("This folder is incomplete: it holds %d of %s.", len(s.Records), cell.Plural(s.Planned, "planned run")))
	}
	type remark struct{ what, run string }
	var remarks []remark
	for _, r := range s.Runs {
		o := r.Outcome
		cause := cell.Shorten(strings.TrimPrefix(o.Message, "the case is infeasible: "), longestRemark)
		if !study.Finished(r.Record) {
			remarks = append(remarks, remark{seq.If(o.Status == result.Failed, "Failed: ", "Infeasible: ") + cause, r.String()})
		} else if o.SystemCost == nil && cause != "" {
			remarks = append(remarks, remark{"No plan: " + cause, r.String()})
		}
	}
	for _, r := range s.Runs {
		o := r.Outcome
		if o.OpenDSS != nil {
			remarks = append(remarks, remark{"The costs and the gap are those of a convex model of the circuit. Run in OpenDSS, the plan " +
				seq.If(o.OpenDSS.WithinTolerance, "holds", "does not hold"), r.String()})
		} else if o.RelaxationExact != nil && !*o.RelaxationExact && o.ACGap == nil && o.ModelError == nil && (o.Network == "" || o.ACFeasibleCost == nil) {
			remarks = append(remarks, remark{"The cone relaxation is not exact, so an AC power flow does not reproduce the result; runs.csv has the cost of a plan that it does, as ac_feasible_cost", r.String()})
		}
		for _, w := range seq.If(s.Library != nil, o.InstanceWarnings(), o.Warnings) {
			remarks = append(remarks, remark{warningPrefix + cell.Shorten(w, longestRemark), r.String()})
		}
	}
	const most = 12
	// Warnings that differ only in their figures are given once, or they would crowd out the others.
	groups := seq.GroupBy(remarks, func(r remark) string {
		return seq.If(strings.HasPrefix(r.what, warningPrefix), figures.ReplaceAllString(r.what, ""), r.what)
	})
	for _, g := range groups[:min(most, len(groups))] {
		same := seq.Filter(g, func(r remark) bool { return r.what == g[0].what })
		where := seq.If(len(same) == len(s.Runs) && len(same) > 1, "every run", cell.List(seq.Map(same, func(r remark) string { return r.run }), 3))
		others := seq.If(len(g) > len(same), fmt.Sprintf(" runs.csv has %d more like it.", len(g)-len(same)), "")
		out = append(out, fmt.Sprintf("%s (%s).%s", strings.TrimRight(g[0].what, ".: \n"), where, others))
	}
	if len(groups) > most {
		out = append(out, fmt.Sprintf("runs.csv has %s.", cell.Plural(len(groups)-most, "more message")))
	}
	return out
}

// overview states how the runs ended.
func overview(s *study.Study) []string {
	if len(s.Runs) == 0 && s.Planned == 0 && s.Library != nil {
		return []string{"No method was run here. These are the stored results."}
	} else if len(s.Runs) == 0 {
		return []string{"No run has finished."}
	}
	var endings []string
	for _, g := range seq.GroupBy(s.Runs, func(r *study.Run) result.Status { return r.Outcome.Status }) {
		endings = append(endings, fmt.Sprintf("%d %s", len(g), ending(g[0].Outcome.Status)))
	}
	first := fmt.Sprintf("%s on %s: %s.", cell.Plural(len(s.Runs), "run"), cell.Plural(len(s.Cases), "case"), strings.Join(endings, ", "))
	out := []string{first + " " + s.TargetNote()}
	if best := s.Cases[0].Cheapest(func(*study.Run) bool { return true }); len(s.Cases) == 1 && best != nil {
		out = append(out, fmt.Sprintf("The least system cost found is $%s (%s, gap %s).",
			cell.TwoDecimals(*best.Outcome.SystemCost), best.Label, cell.Number(cell.Value(best.Outcome.Gap), cell.Scientific)))
	}
	out = slices.Concat(out, s.FlatPriceNote(), residualFindings(s), weakBoundFindings(s), imbalanceFindings(s))
	return append(out, cell.Listing("These methods hardly asked the DSOs, if at all, and had the referee try their guesses: ", seq.Filter(s.Labels, s.Idle), 7, cell.OneLine)...)
}

// imbalanceFindings names the cases whose cost includes a price for buses that are short or long.
func imbalanceFindings(s *study.Study) []string {
	return cell.Listing("The cheapest plan leaves buses short or long, and pays imbalance_price for it: ", s.CheapestRuns(study.HasPoint), 3, func(r *study.Run) string {
		mwh := cell.TwoDecimals(study.ImbalanceMWh(&r.Outcome))
		return seq.If(mwh == cell.TwoDecimals(0), "", mwh+" MWh in "+cmp.Or(r.Case.Name, "the case"))
	})
}

// residualFindings says when runs converged although their own answers were
// apart by more than a hundredth of the exchanges.
func residualFindings(s *study.Study) []string {
	exchanged := func(r *study.Run) float64 {
		return seq.SumBy(r.Outcome.Exchanges, func(e result.Exchange) float64 { return seq.SumBy(e.ImportMW, math.Abs) })
	}
	residual := func(r *study.Run) float64 { return cell.Value(r.Outcome.ResidualMW) }
	apart := seq.Filter(s.Runs, func(r *study.Run) bool {
		return r.Converged() && study.HasPoint(r) && residual(r) > max(0.005, 0.01*exchanged(r))
	})
	if len(apart) == 0 {
		return nil
	}
	r := slices.MaxFunc(apart, func(a, b *study.Run) int { return cmp.Compare(residual(a), residual(b)) })
	return []string{fmt.Sprintf("In %s, the last answers of the TSO and the DSOs still differ by over 1%% of the exchanges, so they are not the plan that is scored. The largest residual is %s MW of %s (%s).",
		cell.Plural(len(apart), "converged run"), cell.TwoDecimals(residual(r)), cell.TwoDecimals(exchanged(r)), r)}
}

// weakBoundFindings names the runs that missed their target for want of a bound
// alone. Only another run's bound can show that, by certifying their cost.
func weakBoundFindings(s *study.Study) []string {
	var weak []string
	for _, in := range s.Cases {
		bound := seq.SpreadBy(in.Runs, func(r *study.Run) float64 {
			return seq.If(study.Finished(r.Record), cell.Value(r.Outcome.LowerBound), cell.Absent)
		}).Max
		for _, r := range in.Runs {
			cost := cell.Value(r.Outcome.SystemCost)
			if study.Finished(r.Record) && r.Outcome.Scheme == nil && r.TargetGap > 0 && r.Outcome.Progress == nil && !r.Reached(r.TargetGap) && cost-bound <= r.TargetGap*math.Abs(cost) {
				weak = append(weak, fmt.Sprintf("%s (gap %s, primal gap %s)", r,
					cell.Number(cell.Value(r.Outcome.Gap), cell.Scientific), cell.Scientific(in.PrimalGap(r.Record))))
			}
		}
	}
	return seq.When(len(weak) > 0, "These runs found a plan within their target, as another run's bound shows, but did not prove it: "+cell.List(weak, 3)+".")
}

func ending(status result.Status) string {
	switch status {
	case result.IterationLimit:
		return "reached the iteration limit"
	case result.RoundLimit:
		return "reached the round limit"
	case result.ResidualLimit:
		return "stopped at a small residual with the gap open"
	case result.ErrorLimit:
		return "came near enough to the reference values with the gap open"
	case result.TimeLimit:
		return "reached the time limit"
	}
	return string(status)
}
