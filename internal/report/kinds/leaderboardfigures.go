package kinds

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

func (b leaderboard) pictures(all []*summary) []chart.Picture {
	shown := newPlottedMethods(b.Study, labelsOf(all), b.own)
	profiles := chart.OnePage(Leaderboard+"-profile", "Performance profiles", b.profiles(all, shown))
	curved := shown.only(func(label string) bool {
		return slices.ContainsFunc(all, func(c *summary) bool { return c.label == label && c.tallies != nil })
	})
	if len(curved.labels) == 0 {
		return []chart.Picture{profiles}
	}
	pictures := []chart.Picture{chart.OnePage(Leaderboard+"-errors", "The errors of the cost and of the bound, round by round", b.errorFigure(curved)), profiles}
	// This figure compares the classes, so it gains the best of each.
	leaders := seq.Filter(all, func(m *summary) bool {
		return m.rank == 1 && m.tallies != nil && len(b.Show) == 0 && !slices.Contains(curved.labels, m.label)
	})
	curved.labels = append(labelsOf(leaders), curved.labels...)
	// Records before release 0.4 have no such counts, and a joint solve or a guess exchanges nothing.
	counted := curved.only(func(label string) bool {
		return !b.Joint(label) && !b.Idle(label) && slices.ContainsFunc(slices.Concat(b.curves(label)...), func(at result.Bounds) bool { return at.Disclosed > 0 })
	})
	if len(counted.labels) == 0 {
		return pictures
	}
	return append(pictures, chart.OnePage(Leaderboard+"-disclosure", "The error against the numbers disclosed and the round trips", b.disclosureFigure(counted)))
}

// profiles draws one panel for the rounds, and one for each machine's times.
func (b leaderboard) profiles(all []*summary, shown plottedMethods) plots.Figure {
	figure := plots.Figure{Note: profileNote(b.Study, len(b.Cases)) + shown.note + " Times from different machines have panels of their own."}
	if len(b.scored) > 0 {
		figure.Note += " A run that ended at its last target before it certified the gap counts as not getting there."
	}
	draw := func(title string, m study.Measure, keep func(label string) bool) {
		rivals := shown.only(func(label string) bool { return !b.Idle(label) && keep(label) })
		if len(rivals.labels) > 1 || !m.Timed() {
			panel := profilePanel(b.Study, rivals, b.Cases, b.rules.Gap, m)
			panel.Title, panel.Y.Label = title, "Instances certified (%)"
			figure.Panels = append(figure.Panels, panel)
		}
	}
	draw("Rounds to a gap of "+cell.Tolerance(b.rules.Gap), study.Rounds, func(label string) bool { return !b.Joint(label) })
	for _, timed := range b.byMachine(all) {
		draw("Total time, "+seq.If(b.stored[timed[0].label], "stored", "here"), study.TotalTime, func(label string) bool { return slices.Contains(labelsOf(timed), label) })
	}
	figure.Columns = min(3, len(figure.Panels))
	return figure
}

// errorFloor is where the figure of the errors ends, a decade below the last target.
const errorFloor = score.Finest / 10

// An errorOf is one way to measure bounds against an instance's reference values.
type errorOf func(result.Reference, result.Bounds) float64

// errorFigure shows why a method loses: by its plans, or by its prices.
func (b leaderboard) errorFigure(shown plottedMethods) plots.Figure {
	cost := func(ref result.Reference, at result.Bounds) float64 { primal, _ := score.Parts(ref, at); return primal }
	bound := func(ref result.Reference, at result.Bounds) float64 {
		return (ref.BestCost - at.Lower) / math.Abs(ref.BestCost)
	}
	rounds := float64(b.rules.Rounds)
	panel := func(title string, measure errorOf, guide ...plots.Series) plots.Panel {
		p := plots.Panel{Title: title, X: plots.Axis{Label: "Rounds", Log: true, Include: []float64{1, rounds}}, Y: plots.Axis{Label: "Relative error", Log: true}, Series: guide}
		for _, label := range shown.labels {
			series := shown.series(b.Study, label)
			curves := b.curves(label)
			for k := 1; k <= b.rules.Rounds; k++ {
				chart.Add(&series, float64(k), b.meanError(measure, func(i int) result.Bounds { return score.By(curves[i], k) }), false)
			}
			p.Series = append(p.Series, series)
		}
		return p
	}
	floor := b.meanError(bound, func(i int) result.Bounds { return result.Bounds{Lower: b.reference(b.scored[i]).DualBound} })
	gap, last := chart.Rule("duality gap", 1, floor, rounds, floor), chart.Rule("last target", 1, score.Finest, rounds, score.Finest)
	gap.Bold, last.Dashes = true, []float64{2, 2}
	panels := []plots.Panel{panel("Cost", cost), panel("Bound", bound, gap), panel("Error that is scored", score.Error, last)}
	chart.ShareY(panels)
	return plots.Figure{Panels: panels, Columns: len(panels), Note: fmt.Sprintf(
		"The first two panels show how far the best cost and the best lower bound so far are from the best known cost. No prices can take the bound below the duality gap, which the scored error leaves out. "+
			"Curves are geometric means over %s, with each error counted as at least %s, and as 1 before there is a plan or a bound.%s",
		cell.Plural(len(b.scored), "instance"), cell.Tolerance(errorFloor), strings.Join(append([]string{shown.note}, b.MethodNotes()...), " "))}
}

// curves returns a label's bounds on each scored instance.
func (b leaderboard) curves(label string) [][]result.Bounds {
	return seq.Map(b.scored, func(in *study.Case) []result.Bounds { return b.curve(in, label) })
}

// disclosureFigure separates the two things that a round counts: what the DSOs give away, and how often all wait for them.
func (b leaderboard) disclosureFigure(shown plottedMethods) plots.Figure {
	panel := func(label string, spent func(*study.Case, result.Bounds) float64) plots.Panel {
		// The error steps where any instance improves.
		var steps []float64
		for _, label := range shown.labels {
			for i, curve := range b.curves(label) {
				steps = append(steps, seq.Map(curve, func(at result.Bounds) float64 { return spent(b.scored[i], at) })...)
			}
		}
		steps = slices.Compact(slices.Sorted(slices.Values(seq.Filter(steps, func(x float64) bool { return x > 0 }))))
		p := plots.Panel{X: plots.Axis{Label: label, Log: true}, Y: plots.Axis{Label: "Error that is scored", Log: true}}
		for _, label := range shown.labels {
			series, curves := shown.series(b.Study, label), b.curves(label)
			for _, x := range steps {
				chart.Add(&series, x, b.meanError(score.Error, func(i int) result.Bounds {
					// The last point is the end of the run, which the curve gives without these counts.
					within := seq.Filter(curves[i][:max(0, len(curves[i])-1)], func(at result.Bounds) bool { return spent(b.scored[i], at) <= x })
					return score.By(within, score.Rounds)
				}), false)
			}
			p.Series = append(p.Series, series)
		}
		return p
	}
	panels := []plots.Panel{
		panel("Numbers disclosed by each DSO for each hour", func(in *study.Case, at result.Bounds) float64 {
			return float64(at.Disclosed) / float64(max(1, in.DSOs*in.Hours()))
		}),
		panel("Round trips", func(_ *study.Case, at result.Bounds) float64 { return float64(at.RoundTrips) }),
	}
	chart.ShareY(panels)
	note := fmt.Sprintf("Curves are geometric means over %s, with each error counted as at least %s. A run's error stays where it ended.",
		cell.Plural(len(b.scored), "instance"), cell.Tolerance(errorFloor))
	return plots.Figure{Panels: panels, Columns: len(panels), Note: strings.Join(append([]string{note}, b.MethodNotes()...), " ")}
}

// meanError returns the geometric mean of an error, given the bounds on each scored instance.
func (b leaderboard) meanError(measure errorOf, on func(i int) result.Bounds) float64 {
	logs := 0.0
	for i, in := range b.scored {
		logs += math.Log(min(1, max(errorFloor, measure(b.reference(in), on(i)))))
	}
	return math.Exp(logs / float64(len(b.scored)))
}
