package kinds

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// crossoverGap is the gap to which the methods are timed.
const crossoverGap = 1e-3

// A timing is one case, on which the decompositions are timed against one label of central.
type timing struct {
	*study.Case
	s       *study.Study
	central *study.Run // nil if it has no time
	best    *study.Run // the fastest decomposition that reached the gap, or nil
}

func (c timing) time(r *study.Run) float64 { return r.Spent(crossoverGap, c.s.Time).Median }

// timeCell shows the time of a run that never got there as a lower bound.
func (c timing) timeCell(r *study.Run) cell.Cell {
	switch {
	case r == nil:
		return cell.Number(cell.Absent, cell.Seconds)
	case !study.Finished(r.Record):
		return cell.Number(0, func(float64) string { return string(r.Outcome.Status) })
	}
	return cell.Number(c.time(r), func(v float64) string {
		return seq.If(r.Reached(crossoverGap), "", ">") + cell.Seconds(v)
	}).Marked(study.TimingMarks(r))
}

func newTiming(s *study.Study, in *study.Case, baseline string) timing {
	c := timing{Case: in, s: s}
	timed := seq.SortedBy(seq.Filter(in.Runs, func(r *study.Run) bool { return cell.Exists(c.time(r)) }), c.time)
	c.central = seq.Find(timed, func(r *study.Run) bool { return r.Label == baseline })
	c.best = seq.Find(timed, func(r *study.Run) bool { return r.Reached(crossoverGap) && !s.Joint(r.Label) && !s.Idle(r.Label) })
	return c
}

// ratio divides the best decomposition's time by central's. If central never
// got there, it is an upper bound.
func (c timing) ratio() float64 {
	if c.central == nil || c.best == nil {
		return cell.Absent
	}
	return c.time(c.best) / c.time(c.central)
}

func (c timing) ratioCell() cell.Cell {
	return cell.Number(c.ratio(), func(v float64) string {
		return seq.If(c.central.Reached(crossoverGap), "", "<") + cell.ThreeDigits(v)
	})
}

func (c timing) won() bool { return c.ratio() < 1 }

// wonByPrices takes a case that a decomposition won.
func (c timing) wonByPrices() bool {
	return slices.ContainsFunc(c.Runs, func(r *study.Run) bool {
		return c.s.Private(r.Label) && !c.s.Idle(r.Label) && r.Reached(crossoverGap) && c.time(r) < c.time(c.central)
	})
}

// lost is not the opposite of won: a central that was stopped early leaves it open.
func (c timing) lost() bool { return c.central != nil && c.central.Reached(crossoverGap) && !c.won() }

func (c timing) String() string {
	return fmt.Sprintf("%s (%s %s s, %s %s s)", cmp.Or(c.Name, "the case"), c.s.Tagged(c.best.Label), c.timeCell(c.best), c.central.Label, c.timeCell(c.central))
}

// crossover asks at what size a decomposition becomes faster than central.
func crossover(s *study.Study) Section {
	baselines := s.LabelsOf("central")
	if len(baselines) == 0 {
		baselines = []string{"central"}
	}
	against := func(baseline string) []timing {
		return seq.Map(s.Feasible(), func(in *study.Case) timing { return newTiming(s, in, baseline) })
	}
	timings := against(baselines[0])
	to := fmt.Sprintf("%s to a gap of %s", cell.Capital(s.Time.Name), cell.Tolerance(crossoverGap))
	t := table.Table{Title: to + ", in seconds", Notes: slices.Concat([]string{
		"A run marked > never reached the gap, and had spent that long when it stopped. The ratio is the fastest decomposition's time over central's.",
	}, baselineNotes(s), s.Notes(), stoppedEarly(s), seq.When(s.Repeated, "Times are medians over the repeats."), study.TimingLegend(s.Runs))}
	for _, c := range timings {
		row := s.CaseFields(c.Swept, "")
		for _, label := range s.Labels {
			row = append(row, table.Col("", strings.Replace(cell.OneLine(s.Tagged(label)), " [", "\n[", 1), c.timeCell(c.Find(label))))
		}
		for _, baseline := range baselines {
			row = append(row, table.Col("", "Ratio"+seq.If(len(baselines) > 1, " to\n"+cell.OneLine(s.NameOf(baseline)), ""), newTiming(s, c.Case, baseline).ratioCell()))
		}
		t.Rows = append(t.Rows, row)
	}

	failed := cell.Listing(" Failed, and so not drawn: ", seq.Filter(s.Runs, func(r *study.Run) bool { return r.Outcome.Status == result.Failed }), 4, (*study.Run).String)
	note := "Hollow symbols are runs that never reached the gap, at the time when they stopped; they would have needed longer. " +
		strings.Join(append(stoppedEarly(s), failed...), "") + s.Caveat() + s.TimingCaveat()
	families := seq.GroupBy(timings, func(c timing) string { return c.Setting("dsos") })
	figure := chart.Paged("crossover", to, note, families, chart.PanelsPerPage, func(family []timing) []plots.Panel {
		return []plots.Panel{crossoverPanel(s, family)}
	})
	findings := seq.FlatMap(baselines, func(label string) []string { return crossoverFindings(s, against(label), label) })
	return studySection(s, "crossover", t, crossoverGap, findings, figure)
}

// baselineNotes says which labels of central are decompositions themselves.
func baselineNotes(s *study.Study) (notes []string) {
	for _, label := range s.LabelsOf("central") {
		switch s.ParamsOf(label)["decompose"] {
		case true:
			notes = append(notes, s.NameOf(label)+" has all the data, but with committed DG or scenarios it splits the problem itself.")
		case false:
			notes = append(notes, s.NameOf(label)+" gives the whole problem to one solver.")
		}
	}
	return notes
}

func stoppedEarly(s *study.Study) []string {
	early := seq.Filter(s.Runs, func(r *study.Run) bool { return r.Converged() && !r.Reached(crossoverGap) })
	return cell.Listing("Stopped by a looser target of their own: ", early, 3, (*study.Run).String)
}

// crossoverPanel draws cases that differ only in their number of DSOs.
func crossoverPanel(s *study.Study, family []timing) plots.Panel {
	slices.SortStableFunc(family, func(a, b timing) int { return a.DSOs - b.DSOs })
	p := plots.Panel{X: s.DSOAxis(), Y: plots.Axis{Label: fmt.Sprintf("%s to %s (s)", cell.Capital(s.Time.Name), cell.Tolerance(crossoverGap)), Log: true}, Title: s.CaseName(family[0].Swept, "dsos")}
	// Variants may set the number of DSOs in place of a sweep.
	if p.Title != s.CaseName(family[len(family)-1].Swept, "dsos") || p.Title == "" {
		p.Title = cell.Plural(family[0].Hours(), "period")
	}
	for _, label := range s.Labels {
		line, short := s.Series(label, plots.LinePoints), s.Series(label, plots.Points)
		for _, c := range family {
			r := c.Find(label)
			if r != nil && r.Reached(crossoverGap) {
				chart.Add(&line, float64(c.DSOs), c.time(r), false)
				continue
			}
			chart.Add(&line, float64(c.DSOs), cell.Absent, false)
			if r != nil {
				chart.Add(&short, float64(c.DSOs), c.time(r), true)
			}
		}
		p.Series = append(p.Series, line, short)
	}
	return p
}

func crossoverFindings(s *study.Study, timings []timing, baseline string) []string {
	if !slices.ContainsFunc(timings, func(c timing) bool { return c.central != nil }) {
		return []string{"There is no finished run of " + baseline + ", so nothing shows whether decomposition beats it."}
	}
	goal := fmt.Sprintf("in %s to a gap of %s", s.Time.Name, cell.Tolerance(crossoverGap))
	won, lost := seq.SortedBy(seq.Filter(timings, timing.won), timing.ratio), seq.Filter(timings, timing.lost)
	var out []string
	if len(won) > 0 {
		out = append(out, fmt.Sprintf("Decomposition beats %s %s on %d of %s, by the most on %s. %s",
			baseline, goal, len(won), cell.Plural(len(timings), "case"), cell.List(seq.Map(won, timing.String), 4),
			seq.If(len(lost) > 0, fmt.Sprintf("It loses on %d.", len(lost)), "It loses on none.")))
		if s.Counted && slices.ContainsFunc(won, func(c timing) bool { return !s.Private(c.best.Label) }) {
			out[0] += fmt.Sprintf(" A method that saw only prices or cuts beats it on %d.", seq.Count(won, timing.wonByPrices))
		}
	} else {
		finding := fmt.Sprintf("No decomposition beats %s %s, on any of %s.", baseline, goal, cell.Plural(len(timings), "case"))
		if timed := seq.Filter(lost, func(c timing) bool { return c.best != nil }); len(timed) > 0 {
			finding += fmt.Sprintf(" The closest is %s.", seq.Least(timed, timing.ratio))
		}
		out = append(out, finding)
	}
	open := seq.Filter(timings, func(c timing) bool { return !c.won() && !c.lost() })
	return append(out, cell.Listing("Undecided, since "+baseline+" did not reach the gap and no decomposition did so before it stopped: ", open, 4,
		func(c timing) string { return cmp.Or(c.Name, "the case") })...)
}
