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

// crossoverGap is the gap to which the methods race.
const crossoverGap = 1e-3

// A race is one case, on which the decompositions are timed against one label of central.
type race struct {
	*study.Case
	s       *study.Study
	central *study.Run // nil if it has no time
	best    *study.Run // the fastest decomposition that reached the gap, or nil
}

func (c race) time(r *study.Run) float64 { return r.Spent(crossoverGap, c.s.Time).Median }

// timeCell shows the time of a run that never got there as a lower bound.
func (c race) timeCell(r *study.Run) cell.Cell {
	switch {
	case r == nil:
		return cell.Number(cell.Absent, cell.Seconds)
	case !study.Finished(r.Record):
		return cell.Number(0, func(float64) string { return string(r.Outcome.Status) })
	}
	return cell.Number(c.time(r), func(v float64) string {
		return seq.If(r.Reached(crossoverGap), "", ">") + cell.Seconds(v)
	}).Marked(r.TimingMarks())
}

func newRace(s *study.Study, in *study.Case, baseline string) race {
	c := race{Case: in, s: s}
	timed := seq.Filter(in.Runs, func(r *study.Run) bool { return cell.Exists(c.time(r)) })
	slices.SortStableFunc(timed, func(a, b *study.Run) int {
		return cmp.Or(cmp.Compare(a.EffortTo(crossoverGap, s.Time), b.EffortTo(crossoverGap, s.Time)), cmp.Compare(c.time(a), c.time(b)))
	})
	for _, r := range timed {
		switch {
		case r.Label == baseline:
			c.central = r
		case r.Reached(crossoverGap) && !s.Joint(r.Label) && !s.Idle(r.Label):
			c.best = cmp.Or(c.best, r)
		}
	}
	return c
}

// ratio divides the best decomposition's time by central's. If central never
// got there, it is an upper bound.
func (c race) ratio() float64 {
	if c.central == nil || c.best == nil {
		return cell.Absent
	}
	return c.time(c.best) / c.time(c.central)
}

func (c race) ratioCell() cell.Cell {
	return cell.Number(c.ratio(), func(v float64) string {
		return seq.If(c.central.Reached(crossoverGap), "", "<") + cell.ThreeDigits(v)
	})
}

func (c race) won() bool { return c.ratio() < 1 }

// wonByPrices takes a race that was won.
func (c race) wonByPrices() bool {
	return slices.ContainsFunc(c.Runs, func(r *study.Run) bool {
		return c.s.Private(r.Label) && !c.s.Idle(r.Label) && r.Reached(crossoverGap) && c.time(r) < c.time(c.central)
	})
}

// lost is not the opposite of won: a central that was stopped early leaves the race open.
func (c race) lost() bool { return c.central != nil && c.central.Reached(crossoverGap) && !c.won() }

func (c race) String() string {
	return fmt.Sprintf("%s (%s %s s, %s %s s)", cmp.Or(c.Name, "the case"), c.s.Tagged(c.best.Label), c.timeCell(c.best), c.central.Label, c.timeCell(c.central))
}

// crossover asks at what size a decomposition becomes faster than central.
func crossover(s *study.Study) Section {
	baselines := seq.Filter(s.Labels, func(label string) bool { return s.MethodOf[label] == "central" })
	if len(baselines) == 0 {
		baselines = []string{"central"}
	}
	against := func(baseline string) []race {
		return seq.Map(contested(s), func(in *study.Case) race { return newRace(s, in, baseline) })
	}
	races := against(baselines[0])
	to := fmt.Sprintf("%s to a gap of %s", cell.Capital(s.Time.Name), cell.Tolerance(crossoverGap))
	t := table.Table{Title: to + ", in seconds", Notes: slices.Concat([]string{
		"A run marked > never reached the gap, and had spent that long when it stopped. The ratio is the fastest decomposition's time over central's.",
	}, baselineNotes(s), s.Notes(), stoppedEarly(s), seq.If(s.Repeated, []string{"Times are medians over the repeats."}, nil), study.TimingLegend(s.Runs))}
	for _, c := range races {
		row := s.CaseFields(c.Swept, "")
		for _, label := range s.Labels {
			row = append(row, table.Col("", strings.Replace(cell.OneLine(s.Tagged(label)), " [", "\n[", 1), c.timeCell(c.Find(label))))
		}
		for _, baseline := range baselines {
			row = append(row, table.Col("", "Ratio"+seq.If(len(baselines) > 1, " to\n"+cell.OneLine(s.NameOf(baseline)), ""), newRace(s, c.Case, baseline).ratioCell()))
		}
		t.Rows = append(t.Rows, row)
	}

	note := fmt.Sprintf("Hollow symbols are runs that never reached the gap, at the time when they stopped; they would have needed longer. %s%s%s%s",
		strings.Join(stoppedEarly(s), ""), failedNote(s), s.Caveat(), s.TimingCaveat())
	families := seq.GroupBy(races, func(c race) string { return c.Setting("dsos") })
	figure := chart.Paged("crossover", to, note, families, chart.PanelsPerPage, func(family []race) []plots.Panel {
		return []plots.Panel{crossoverPanel(s, family)}
	})
	return Section{
		Title:    "Crossover",
		Findings: slices.Concat(seq.Map(baselines, func(label string) []string { return crossoverFindings(s, against(label), label) })...),
		Tables:   []table.Table{t},
		Files:    studyFiles(s, "crossover", t, crossoverGap),
		Pictures: []chart.Picture{figure},
	}
}

// baselineNotes says which labels of central are decompositions themselves.
func baselineNotes(s *study.Study) (notes []string) {
	for _, label := range seq.Filter(s.Labels, func(label string) bool { return s.MethodOf[label] == "central" }) {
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
	if len(early) == 0 {
		return nil
	}
	return []string{"Stopped by a looser target of their own: " + cell.List(seq.Map(early, (*study.Run).String), 3) + "."}
}

func failedNote(s *study.Study) string {
	failed := seq.Filter(s.Runs, func(r *study.Run) bool { return r.Outcome.Status == result.Failed })
	if len(failed) == 0 {
		return ""
	}
	return " Failed, and so not drawn: " + cell.List(seq.Map(failed, (*study.Run).String), 4) + "."
}

// crossoverPanel draws cases that differ only in their number of DSOs.
func crossoverPanel(s *study.Study, family []race) plots.Panel {
	slices.SortStableFunc(family, func(a, b race) int { return a.DSOs - b.DSOs })
	p := plots.Panel{X: s.DSOAxis(), Y: plots.Axis{Label: fmt.Sprintf("%s to %s (s)", cell.Capital(s.Time.Name), cell.Tolerance(crossoverGap)), Log: true}, Title: s.CaseName(family[0].Swept, "dsos")}
	// Variants may set the number of DSOs in place of a sweep.
	if p.Title != s.CaseName(family[len(family)-1].Swept, "dsos") || p.Title == "" {
		p.Title = cell.Plural(slices.Max(seq.Map(family[0].Runs, func(r *study.Run) int { return r.Outcome.Periods })), "period")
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

func crossoverFindings(s *study.Study, races []race, baseline string) []string {
	if !slices.ContainsFunc(races, func(c race) bool { return c.central != nil }) {
		return []string{"There is no finished run of " + baseline + ", so nothing shows whether decomposition beats it."}
	}
	goal := fmt.Sprintf("in %s to a gap of %s", s.Time.Name, cell.Tolerance(crossoverGap))
	won, lost := seq.Filter(races, race.won), seq.Filter(races, race.lost)
	var out []string
	if len(won) > 0 {
		slices.SortStableFunc(won, func(a, b race) int { return cmp.Compare(a.ratio(), b.ratio()) })
		out = append(out, fmt.Sprintf("Decomposition beats %s %s on %d of %s, by the most on %s. %s",
			baseline, goal, len(won), cell.Plural(len(races), "case"), cell.List(seq.Map(won, race.String), 4),
			seq.If(len(lost) > 0, fmt.Sprintf("It loses on %d.", len(lost)), "It loses on none.")))
		if s.Counted && slices.ContainsFunc(won, func(c race) bool { return !s.Private(c.best.Label) }) {
			out[0] += fmt.Sprintf(" A method that saw only prices or cuts beats it on %d.", len(seq.Filter(won, race.wonByPrices)))
		}
	} else {
		finding := fmt.Sprintf("No decomposition beats %s %s, on any of %s.", baseline, goal, cell.Plural(len(races), "case"))
		if timed := seq.Filter(lost, func(c race) bool { return c.best != nil }); len(timed) > 0 {
			finding += fmt.Sprintf(" The closest is %s.", slices.MinFunc(timed, func(a, b race) int { return cmp.Compare(a.ratio(), b.ratio()) }))
		}
		out = append(out, finding)
	}
	if open := seq.Filter(races, func(c race) bool { return !c.won() && !c.lost() }); len(open) > 0 {
		out = append(out, "Undecided, since "+baseline+" did not reach the gap and no decomposition did so before it stopped: "+
			cell.List(seq.Map(open, func(c race) string { return cmp.Or(c.Name, "the case") }), 4)+".")
	}
	return out
}
