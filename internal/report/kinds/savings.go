package kinds

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

const savingsNote = "Savings are relative to operation without coordination. TSO: transmission generation cost. DSO: DG cost plus imports at the LMP. System: all generation cost."

// openNotes explains the mark on runs that did not converge.
func openNotes(runs []*study.Run) []string {
	return cell.Listing(study.MarkOpen+" Did not converge: ", seq.Filter(runs, (*study.Run).Open), 4, func(r *study.Run) string {
		return fmt.Sprintf("%s (%s%s)", r, r.Outcome.Status, seq.If(r.Outcome.Gap == nil, "", ", gap "+cell.Scientific(gapOf(r))))
	})
}

// SavingsColumns names the output fields that say how sure a saving is, and how much of it is a penalty.
const SavingsColumns = "system_savings_low_pct system_savings_high_pct imbalance_savings_pct imbalance_cost uncoordinated_imbalance_cost baseline"

// savesPenalty reports whether a visible part of a run's saving is only a lower penalty on imbalance.
func savesPenalty(r *study.Run) bool {
	return math.Abs(cell.Value(r.Outcome.ImbalanceSavingsPct)) >= printedPrecision
}

// savingsNotes qualifies the savings of some runs.
func savingsNotes(runs []*study.Run) []string {
	penalty := seq.SpreadBy(seq.Filter(runs, savesPenalty), func(r *study.Run) float64 { return *r.Outcome.ImbalanceSavingsPct })
	baselines := seq.Filter(seq.Distinct(runs, func(r *study.Run) string { return r.Outcome.Baseline }), func(name string) bool { return name != "" })
	return slices.Concat(inexactNotes(runs),
		cell.Listing("Where a case sets it, a scheme stands for operation without coordination: ", baselines, 4, cell.OneLine),
		seq.When(cell.Exists(penalty.Median), fmt.Sprintf("In %s, %s points of the system's saving are only a lower penalty on imbalance.",
			cell.Plural(seq.Count(runs, savesPenalty), "run"), penalty.Between(cell.TwoDecimals))))
}

// savings shows the savings of every run.
func savings(s *study.Study) Section {
	t := table.Table{Title: "Cost savings and computing times", Notes: slices.Concat([]string{savingsNote}, savingsNotes(s.Runs), acNotes(s.Runs), openNotes(s.Runs), s.Notes(), s.TimingNotes(s.Runs))}
	shares, ac := sharesOf(s.Runs), slices.ContainsFunc(s.Runs, hasTwoCosts)
	unsure := slices.ContainsFunc(s.Runs, func(r *study.Run) bool {
		return cell.Value(r.Outcome.SystemSavingsHighPct)-cell.Value(r.Outcome.SystemSavingsLowPct) >= printedPrecision
	})
	penalised := slices.ContainsFunc(s.Runs, savesPenalty)
	for _, r := range s.Runs {
		line := append(s.RunFields(r), s.AccessField(r.Label),
			table.Col("system_cost", "System\ncost ($)", cell.Number(cell.Value(r.Outcome.SystemCost), cell.TwoDecimals).Marked(r.OpenMark())),
			table.Number("uncoordinated_cost", "Uncoordinated\ncost ($)", cell.Value(r.Outcome.UncoordinatedCost), cell.TwoDecimals))
		if shares[len(shares)-1].key == acShare.key || ac {
			line = append(line, table.Number("ac_feasible_cost", "AC-feasible\ncost ($)", cell.Value(r.Outcome.ACFeasibleCost), cell.TwoDecimals))
		}
		if ac {
			line = append(line, table.Number("ac_gap", "AC\ngap", cell.Value(r.Outcome.ACGap), cell.Scientific))
		}
		for _, sh := range shares {
			line = append(line, table.Col(sh.key+"_savings_pct", sh.name+"\nsaving (%)", cell.Number(sh.of(r), cell.TwoDecimals).Marked(r.OpenMark())))
		}
		o := &r.Outcome
		interval := func(low float64) string {
			return cell.TwoDecimals(low) + " to " + cell.TwoDecimals(cell.Value(o.SystemSavingsHighPct))
		}
		line = append(line, table.Number("", seq.If(unsure, "System saving\nlies in (%)", ""), cell.Value(o.SystemSavingsLowPct), interval),
			table.Number("", seq.If(penalised, "Of it, less\npenalty (points)", ""), cell.Value(o.ImbalanceSavingsPct), cell.TwoDecimals))
		t.Rows = append(t.Rows, slices.Concat(line, table.Row{s.TimeField(s.Time.Head, r.Spent(0, s.Time), r.OpenMark()+study.TimingMarks(r))}, study.SpreadFields("cpu", r.CPU),
			table.Of(&r.Outcome, "status gap"), r.TimingFields(), r.ScoreFields(0), table.Of(o, SavingsColumns)))
	}
	return tableSection("Savings", "savings", t, SavingsFindings(s), savingsPicture(s))
}

// HasSavings reports whether r has both a cost and an uncoordinated one.
func HasSavings(r *study.Run) bool { return r.Outcome.SystemSavingsPct != nil }

// SavingsFindings states the savings of each case's cheapest run.
func SavingsFindings(s *study.Study) []string {
	best := s.CheapestRuns(HasSavings)
	if len(best) == 0 {
		return []string{"No run has savings: they need both a feasible point and an uncoordinated cost."}
	}
	parts := seq.Map(sharesOf(best), func(sh share) string {
		v := seq.SpreadBy(best, sh.of)
		return sh.name + " " + seq.If(cell.Exists(v.Min), v.Between(cell.TwoDecimals)+"%", cell.NotAvailable)
	})
	finding := fmt.Sprintf("Savings from coordination, in the cheapest run of %s: %s.", seq.If(len(s.Cases) == 1, "the case", fmt.Sprintf("%d of %d cases", len(best), len(s.Cases))), strings.Join(parts, ", "))
	if open := seq.Count(best, (*study.Run).Open); open > 0 {
		finding += fmt.Sprintf(" %d of those runs did not converge.", open)
	}
	return append([]string{finding}, savingsNotes(best)...)
}

// numericKey returns a swept key with several values, all of them numbers. It
// prefers the number of DSOs, and returns "" if there is none.
func numericKey(s *study.Study) string {
	keys := seq.Filter(s.SweptKeys, func(key string) bool {
		values := seq.GroupBy(s.Cases, func(in *study.Case) string { return in.Swept[key] })
		return key != "seed" && len(values) > 1 && !slices.ContainsFunc(s.Cases, func(in *study.Case) bool {
			_, ok := cell.ParseNumber(in.Swept[key])
			return !ok
		})
	})
	return seq.If(slices.Contains(keys, "dsos"), "dsos", cmp.Or(keys...))
}

// savingsPicture draws lines over a numeric sweep, and otherwise a row per case.
func savingsPicture(s *study.Study) chart.Picture {
	const caption = "Savings from coordination"
	note := savingsNote + seq.If(len(s.Labels) > 1, " Methods that agree lie on top of one another.", "") + study.HollowNote(s.Runs)
	note = strings.Join(append([]string{note}, savingsNotes(s.Runs)...), " ")
	shares := sharesOf(s.Runs)
	if key := numericKey(s); key != "" {
		x := func(r *study.Run) float64 { v, _ := cell.ParseNumber(r.Case.Swept[key]); return v }
		axis := chart.SweepAxis(seq.If(key == "dsos", "Number of DSOs", key), seq.Map(s.Runs, x))
		groups := s.Along(key, s.Runs)
		if len(s.Labels) == 1 && len(groups) > 1 && len(groups) <= mostSavingsLines {
			panels := seq.Map(shares, func(sh share) plots.Panel {
				return plots.Panel{X: axis, Y: sh.axis(), Series: savingsByGroup(s, groups, key, x, sh)}
			})
			return chart.OnePage("savings", caption, plots.Figure{Panels: panels, Columns: len(panels), Note: "All runs are of " + s.Labels[0] + ". " + note})
		}
		return chart.Paged("savings", caption, note, groups, chart.PanelsPerPage/len(shares), func(runs []*study.Run) []plots.Panel {
			return savingsLines(s, runs, key, axis, x)
		})
	}
	return chart.Paged("savings", caption, note, slices.Collect(slices.Chunk(s.Cases, mostRows)), 1, func(cases []*study.Case) []plots.Panel {
		return seq.Map(shares, func(sh share) plots.Panel {
			return caseRows(s, cases, sh.axis(), sh.of, func(*study.Run) float64 { return 0 })
		})
	})
}

// mostSavingsLines is how many sets of cases one panel can tell apart.
const mostSavingsLines = 5

// savingsByGroup returns a line for each group of one label's runs, whose cases differ only
// in key. On common axes the groups can be compared.
func savingsByGroup(s *study.Study, groups [][]*study.Run, key string, x func(*study.Run) float64, sh share) (lines []plots.Series) {
	for n, runs := range groups {
		line := s.ByLabel(plots.LinePoints, runs, x, sh.of)[0]
		line.Name, line.Color, line.Symbol, line.Dashes = s.CaseName(runs[0].Case.Swept, key), chart.Ramp(n, len(groups)), n, nil
		lines = append(lines, line)
	}
	return lines
}

// savingsLines returns a panel for each share, with a line for each label.
func savingsLines(s *study.Study, runs []*study.Run, key string, axis plots.Axis, x func(*study.Run) float64) []plots.Panel {
	return seq.Map(sharesOf(s.Runs), func(sh share) plots.Panel {
		return plots.Panel{Title: s.CaseName(runs[0].Case.Swept, key), X: axis, Y: sh.axis(), Series: s.ByLabel(plots.LinePoints, runs, x, sh.of)}
	})
}

// mostRows is how many named rows fit a page.
const mostRows = 40

// caseRows returns a panel with a row for each case and a symbol for each run, shifted within its row.
func caseRows(s *study.Study, cases []*study.Case, x plots.Axis, of, shift func(*study.Run) float64) plots.Panel {
	runs := seq.FlatMap(cases, func(in *study.Case) []*study.Run { return in.Runs })
	return plots.Panel{
		X: x, Y: plots.Axis{Names: seq.Map(cases, func(in *study.Case) string { return cmp.Or(in.Name, s.Name) })},
		Series: s.ByLabel(plots.Points, runs, of, func(r *study.Run) float64 { return float64(slices.Index(cases, r.Case)) + shift(r) }),
	}
}

// dodge shifts the i-th of n symbols in a row, so that equal values do not hide each other.
func dodge(i, n int) float64 {
	const share = 0.6 // of the row's height
	return share * ((float64(i)+0.5)/float64(n) - 0.5)
}
