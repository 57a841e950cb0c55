package kinds

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

const errorKey = "forecast_error"

// uncertainty shows each case's cheapest run in its scenarios, and out of sample.
func uncertainty(s *study.Study) Section {
	runs := s.CheapestRuns(func(r *study.Run) bool { return r.Outcome.Scenarios != nil || r.Outcome.OutOfSample != nil })
	if len(runs) == 0 {
		return Section{Title: "Uncertainty", Findings: []string{"No run has a plan under scenarios; set scenarios or test_scenarios."}}
	}
	sec := tableSection("Uncertainty", "uncertainty", uncertaintyTable(s, runs), nil)
	if tested := seq.Filter(runs, func(r *study.Run) bool { return testOf(r).Cost != nil }); len(tested) > 0 && slices.Contains(s.SweptKeys, errorKey) {
		sec.Pictures = append(sec.Pictures, chart.OnePage("uncertainty", "Out of sample, as the forecast error grows", plots.Figure{
			Columns: 2, Note: "Lines are means over the test scenarios, and bands are their 95% confidence intervals. A case that is infeasible without coordination has no saving.", Panels: []plots.Panel{
				againstError(s, tested, "Cost ($)", func(o result.OutOfSample) *result.Estimate { return o.Cost }),
				againstError(s, tested, "Saving by coordination (%)", func(o result.OutOfSample) *result.Estimate { return o.SavingsPct }),
			},
		}))
	}
	if fanned := seq.Filter(runs, func(r *study.Run) bool { return study.HasPoint(r) && r.Outcome.Scenarios != nil }); len(fanned) > 0 {
		sec.Files = append(sec.Files, scenariosFile(s, fanned))
		sec.Pictures = append(sec.Pictures, fanPicture(fanned))
	}
	return sec
}

func testOf(r *study.Run) result.OutOfSample {
	return *cmp.Or(r.Outcome.OutOfSample, &result.OutOfSample{})
}

// estimated returns an estimate's figures, which are absent if it is nil.
func estimated(e *result.Estimate) (mean, low, high float64) {
	if e == nil {
		return cell.Absent, cell.Absent, cell.Absent
	}
	return e.Mean, cell.Value(e.Low), cell.Value(e.High)
}

func uncertaintyTable(s *study.Study, runs []*study.Run) table.Table {
	t := table.Table{Title: "Costs under uncertainty", Notes: append([]string{
		"Out of sample, a plan's on/off decisions are held on scenarios that it has not seen. ± gives a 95% confidence interval. The saving is over the uncoordinated case on the same scenarios.",
	}, s.Notes()...)}
	if n := seq.Count(runs, func(r *study.Run) bool { return testOf(r).Inexact > 0 && testOf(r).Cost != nil }); n > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("In %s some test scenarios have losses that do not exist, so the true cost is higher.", cell.Plural(n, "case")))
	}
	penalty := seq.SpreadBy(runs, func(r *study.Run) float64 { return cell.Value(testOf(r).ImbalanceSavingsPct) })
	if max(penalty.Max, -penalty.Min) >= printedPrecision {
		t.Notes = append(t.Notes, "Of the saving, "+penalty.Between(cell.TwoDecimals)+" points are only a lower penalty on imbalance.")
	}
	valued := slices.ContainsFunc(runs, func(r *study.Run) bool { return r.Outcome.StochasticValues != nil })
	for _, r := range runs {
		o, test := r.Outcome, testOf(r)
		row := append(s.CaseFields(r.Case.Swept, ""), table.Col("system_cost", "In sample\n($)", cell.Number(cell.Value(o.SystemCost), cell.Whole).Marked(r.OpenMark())),
			table.Exact("imbalance_mwh", cell.Value(o.ImbalanceMWh)))
		add := func(key, head string, e *result.Estimate, format func(float64) string) {
			mean, low, high := estimated(e)
			interval := seq.If(cell.Exists(high), " ± "+cell.Number(high-mean, format).String(), "")
			row = append(row, table.Col("", head, cell.Number(mean, format).Marked(interval)),
				table.Exact(key, mean), table.Exact(key+"_low", low), table.Exact(key+"_high", high))
		}
		add("test_cost", "Out of\nsample ($)", test.Cost, cell.Whole)
		add("test_imbalance_mwh", "Imbalance\n(MWh)", test.ImbalanceMWh, cell.OneDecimal)
		add("test_savings_pct", "Saving\n(%)", test.SavingsPct, cell.TwoDecimals)
		v := cmp.Or(o.StochasticValues, &result.StochasticValues{EVPI: cell.Absent})
		t.Rows = append(t.Rows, append(row, table.Exact("test_imbalance_savings_pct", cell.Value(test.ImbalanceSavingsPct)),
			table.Number("vss", seq.If(valued, "VSS\n($)", ""), cell.Value(v.VSS), cell.Whole),
			table.Number("evpi", seq.If(valued, "EVPI\n($)", ""), v.EVPI, cell.Whole)))
	}
	return t
}

// againstError draws a line for each set of cases that differ only in their forecast error.
func againstError(s *study.Study, runs []*study.Run, label string, of func(result.OutOfSample) *result.Estimate) plots.Panel {
	var bands, lines []plots.Series
	var swept []float64
	groups := s.Along(errorKey, runs)
	for n, group := range groups {
		colour := chart.Ramp(n, len(groups))
		line := plots.Series{Name: s.CaseName(group[0].Case.Swept, errorKey), Mark: plots.LinePoints, Color: colour, Symbol: n}
		band := plots.Series{Mark: plots.Band, Color: chart.Tint(colour)}
		for _, r := range group {
			x, _ := cell.ParseNumber(r.Case.Swept[errorKey])
			swept = append(swept, x)
			mean, low, high := estimated(of(testOf(r)))
			chart.Add(&line, x, mean, r.Open())
			chart.Span(&band, x, low, x, high)
		}
		bands, lines = append(bands, band), append(lines, line)
	}
	return plots.Panel{X: chart.SweepAxis("Forecast error, as a multiple of the usual", swept), Y: plots.Axis{Label: label}, Series: append(bands, lines...)}
}

func scenarioImports(sc result.Scenario, t int) float64 {
	return seq.SumBy(sc.Exchanges, func(e result.Exchange) float64 { return study.At(e.ImportMW, t) })
}

func scenarioLMPs(sc result.Scenario, t int) float64 {
	return seq.SumBy(sc.LMPs, func(l result.LMP) float64 { return study.At(l.Price, t) }) / float64(len(sc.LMPs))
}

// fanPicture draws the spread of the imports and the LMPs: over time, or with a row for
// each run if all have a single hour.
func fanPicture(runs []*study.Run) chart.Picture {
	const (
		caption       = "Exchanges and prices over the scenarios"
		note          = "From each case's cheapest run. The LMP is the mean over the buses."
		imports, lmps = "Import of all DSOs (MW)", "LMP ($/MWh)"
	)
	if slices.ContainsFunc(runs, func(r *study.Run) bool { return r.Outcome.Periods > 1 }) {
		return chart.Paged("fan", caption, note, runs, 4, func(r *study.Run) []plots.Panel {
			return []plots.Panel{fan(r, imports, scenarioImports), fan(r, lmps, scenarioLMPs)}
		})
	}
	return chart.Paged("fan", caption, note, slices.Collect(slices.Chunk(runs, mostRows)), 1, func(runs []*study.Run) []plots.Panel {
		return []plots.Panel{fanRows(runs, imports, scenarioImports), fanRows(runs, lmps, scenarioLMPs)}
	})
}

// overScenarios returns the range, the quartiles and the mean of a figure in hour t.
func overScenarios(r *study.Run, t int, of func(result.Scenario, int) float64) (all, half [2]float64, mean float64) {
	values := seq.Map(r.Outcome.Scenarios, func(sc result.Scenario) float64 { return of(sc, t) })
	p := seq.Map(r.Outcome.Scenarios, func(sc result.Scenario) float64 { return sc.Probability })
	stat.SortWeighted(values, p)
	return [2]float64{values[0], values[len(values)-1]},
		[2]float64{stat.Quantile(0.25, stat.Empirical, values, p), stat.Quantile(0.75, stat.Empirical, values, p)}, stat.Mean(values, p)
}

// fanSeries returns the empty series of a fan.
func fanSeries(spread, mean plots.Mark) (all, half, expected plots.Series) {
	return plots.Series{Name: "all scenarios", Mark: spread, Color: chart.Pale},
		plots.Series{Name: "the middle half by probability", Mark: spread, Color: chart.RGB(0x8FA9BE)},
		plots.Series{Name: "expected", Mark: mean, Color: chart.Slate}
}

// fan draws how a figure is spread over a run's scenarios, hour by hour.
func fan(r *study.Run, label string, of func(result.Scenario, int) float64) plots.Panel {
	all, half, expected := fanSeries(plots.Band, plots.Steps)
	var means []float64
	for t := range r.Outcome.Periods {
		ends, quartiles, mean := overScenarios(r, t, of)
		means = append(means, mean)
		for _, x := range []float64{float64(t), float64(t + 1)} {
			chart.Span(&all, x, ends[0], x, ends[1])
			chart.Span(&half, x, quartiles[0], x, quartiles[1])
		}
	}
	return plots.Panel{
		Title: r.String() + r.OpenMark(), X: hourAxis(r.Outcome.Periods), Y: plots.Axis{Label: label},
		Series: []plots.Series{all, half, hourly(expected, means)},
	}
}

// fanRows draws the same for runs of one hour, on a common axis.
func fanRows(runs []*study.Run, label string, of func(result.Scenario, int) float64) plots.Panel {
	all, half, expected := fanSeries(plots.Spans, plots.Points)
	for y, r := range runs {
		ends, quartiles, mean := overScenarios(r, 0, of)
		chart.Span(&all, ends[0], float64(y), ends[1], float64(y))
		chart.Span(&half, quartiles[0], float64(y), quartiles[1], float64(y))
		chart.Add(&expected, mean, float64(y), false)
	}
	names := seq.Map(runs, func(r *study.Run) string { return r.String() + r.OpenMark() })
	return plots.Panel{X: plots.Axis{Label: label}, Y: plots.Axis{Names: names}, Series: []plots.Series{all, half, expected}}
}

// scenariosFile has a row for each scenario and hour of the runs.
func scenariosFile(s *study.Study, runs []*study.Run) File {
	row := func(sc result.Scenario, t int) table.Row {
		return table.Row{
			table.Text("scenario", sc.Name), table.Exact("probability", sc.Probability),
			table.Exact("scenario_cost", sc.Cost), table.Exact("scenario_imbalance_mwh", sc.ImbalanceMWh), table.Count("period", t+1),
			table.Exact("import_mw", scenarioImports(sc, t)), table.Exact("lmp", scenarioLMPs(sc, t)),
		}
	}
	return runsFile(s, "scenarios.csv", runs, row(result.Scenario{}, 0), func(r *study.Run, add func(table.Row)) {
		for _, sc := range r.Outcome.Scenarios {
			for t := range r.Outcome.Periods {
				add(row(sc, t))
			}
		}
	})
}
