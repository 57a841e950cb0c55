package kinds

import (
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// tracePanel draws y against x for the runs of one case, both on log scales.
func tracePanel(s *study.Study, in *study.Case, x, y study.Measure) plots.Panel {
	p := plots.Panel{Title: in.Name, X: plots.Axis{Label: x.Label, Log: true}, Y: plots.Axis{Label: y.Label, Log: true}}
	floor := s.Floor(y)
	p.Series = s.Traces(in.Runs, x.Of, func(step result.Step) float64 { return max(floor, y.Of(step)) })
	if t, v := s.Target(), extent(p); t > 0 && y.Key == study.Gap.Key && v.Min < v.Max {
		p.Series = slices.Insert(p.Series, 0, chart.Rule(seq.If(len(s.Targets()) > 1, "tightest target gap", "target gap"), v.Min, t, v.Max, t))
	}
	return p
}

// extent returns the range of a panel's series along x.
func extent(p plots.Panel) seq.Spread {
	return seq.SpreadOf(seq.FlatMap(p.Series, func(line plots.Series) []float64 { return line.X }))
}

// gapPicture draws the gap against x, in a panel for each case.
func gapPicture(s *study.Study, name, note string, x study.Measure) chart.Picture {
	return chart.Paged(name, "", s.FloorNote()+study.HollowNote(s.Runs)+s.Caveat()+note, s.Cases, chart.PanelsPerPage, func(in *study.Case) []plots.Panel {
		return []plots.Panel{tracePanel(s, in, x, study.Gap)}
	})
}

// residualPictures draws the residual, if any run has one.
func residualPictures(s *study.Study) []chart.Picture {
	if !s.Traced(func(t result.Step) bool { return t.ResidualMW != nil }) {
		return nil
	}
	note := "The residual is the sum, over all DSOs and hours, of the difference between the exchange in the TSO's last answer and in the DSO's. A method has none until both sides have answered it."
	if floor := s.Floor(study.Residual); s.Traced(func(t result.Step) bool { return study.Residual.Of(t) < floor }) {
		note += fmt.Sprintf(" Values below %s MW are drawn there.", cell.Tolerance(floor))
	}
	return []chart.Picture{chart.Paged("convergence-residual", "", note+study.HollowNote(s.Runs), s.Cases, chart.PanelsPerPage, func(in *study.Case) []plots.Panel {
		return []plots.Panel{tracePanel(s, in, s.Rounds, study.Residual)}
	})}
}

// convergence follows each run from round to round.
func convergence(s *study.Study) Section {
	sec := Section{Files: []File{traceFile(s)}}
	if len(s.Cases) > 1 {
		sec.Pictures = slices.Concat([]chart.Picture{gapPicture(s, "convergence", "", s.Rounds)}, residualPictures(s.Decomposed()), logPictures(s))
		return sec
	}
	// Figure 3 is about prices, of which central has none.
	if d := s.Decomposed(); len(d.Runs) > 0 {
		s = d
	}
	panels := []plots.Panel{tracePanel(s, s.Cases[0], s.Rounds, study.PriceError), tracePanel(s, s.Cases[0], s.Rounds, study.Gap)}
	for i := range panels {
		panels[i].X.Log = false // as in the paper's Fig. 3
	}
	note := "The distance is Euclidean, from each iteration's prices to the run's final LMPs. The gap is the best so far. " + s.FloorNote() + study.HollowNote(s.Runs) + s.Caveat()
	sec.Pictures = slices.Concat([]chart.Picture{chart.OnePage("convergence", "", plots.Figure{Panels: panels, Columns: 2, Note: note})}, residualPictures(s), logPictures(s))
	sec.Findings = append(speedFindings(s), accuracyFindings(s.Cases[0])...)
	return sec
}

// speedFindings ranks the runs of a single case that reached the common target,
// if there are several.
func speedFindings(s *study.Study) []string {
	target := study.CommonTarget(s.Runs)
	runs := seq.Filter(s.Runs, func(r *study.Run) bool { return r.Reached(target) && !s.Idle(r.Label) })
	if len(runs) < 2 {
		return nil
	}
	rounds := func(r *study.Run) float64 { return r.Spent(target, s.Rounds).Median }
	seq.Rank(runs, func(r *study.Run) []float64 { return []float64{float64(s.Class(r.Label)), rounds(r)} })
	return cell.Listing(s.Rounds.Head+" to a gap of "+cell.Tolerance(target)+": ", runs, 8, func(r *study.Run) string {
		return fmt.Sprint(s.Tagged(r.Label), " ", cell.Number(rounds(r), cell.Whole))
	})
}

// traceFile has every step of every run.
func traceFile(s *study.Study) File {
	names := logNames(s.Runs)
	row := func(r *study.Run, t result.Step) table.Row {
		return slices.Concat(table.Of(&t, "iteration lower_bound feasible_cost gap price_error subproblem_solves numbers_exchanged wall_s "+study.EffortColumns),
			table.Of(&r.Outcome, "access"), seq.Map(names, func(name string) table.Field { return table.Exact("log."+name, logValue(t, name)) }))
	}
	return runsFile(s, "convergence.csv", s.Runs, row(study.NoRun(), result.Step{}), func(r *study.Run, add func(table.Row)) {
		for _, t := range r.Outcome.Trace {
			add(row(r, t))
		}
	})
}

// accuracyFindings compares subgradient with SLR at the last iteration that
// both reached. Of a grid, it takes the point that ends nearest the prices.
func accuracyFindings(in *study.Case) []string {
	best := func(method string) *study.Run {
		runs := seq.Filter(in.Runs, func(r *study.Run) bool { return r.Method == method && len(r.Outcome.Trace) > 0 })
		if len(runs) == 0 {
			return nil
		}
		return seq.Least(runs, func(r *study.Run) float64 { return study.PriceError.Of(r.Outcome.Trace[len(r.Outcome.Trace)-1]) })
	}
	slr, sub := best("slr"), best("subgradient")
	if slr == nil || sub == nil {
		return nil
	}
	for _, a := range slices.Backward(slr.Outcome.Trace) {
		i := slices.IndexFunc(sub.Outcome.Trace, func(t result.Step) bool { return t.Iteration == a.Iteration })
		if i < 0 {
			continue
		}
		compare := func(what, unit string, m study.Measure) string {
			x, y := m.Of(sub.Outcome.Trace[i]), m.Of(a)
			ratio := "a ratio of " + cell.ThreeDigits(x/y)
			switch {
			case !cell.Exists(x) || !cell.Exists(y):
				ratio = "so there is no ratio"
			case min(x, y) < study.SmallestGap:
				ratio = "so there is no ratio, with " + seq.If(max(x, y) < study.SmallestGap, "both", "one") + " zero to rounding"
			}
			return fmt.Sprintf("At iteration %d, the %s is %s%s for %s and %s%s for %s, %s.",
				a.Iteration, what, cell.Number(x, cell.ThreeDigits), unit, sub.Label, cell.Number(y, cell.ThreeDigits), unit, slr.Label, ratio)
		}
		out := []string{compare("distance to the optimal prices", " $/MWh", study.PriceError), compare("certified gap", "", study.Gap)}
		if b := sub.Outcome.Trace[i]; a.Rounds != nil && b.Rounds != nil && *a.Rounds != *b.Rounds {
			out[1] += fmt.Sprintf(" By then they had used %d and %d rounds.", *b.Rounds, *a.Rounds)
		}
		if fmt.Sprint(slr.Settings["transmission"]) == "illustrative" {
			out[0] += ` The paper reports an accuracy gain of "roughly 100x" after 400 iterations.`
		}
		return out
	}
	return nil
}
