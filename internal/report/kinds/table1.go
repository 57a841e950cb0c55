package kinds

import (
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

// table1 sets SLR's savings beside the paper's. Without SLR it shows the
// methods that there are.
func table1(s *study.Study) Section {
	runs := seq.Filter(s.Runs, func(r *study.Run) bool { return r.Method == "slr" })
	if len(runs) == 0 {
		runs = s.Runs
	}
	shares := sharesOf(s.Runs)
	labels := seq.GroupBy(runs, func(r *study.Run) string { return r.Label })
	who := strings.Join(seq.Distinct(runs, func(r *study.Run) string { return r.Method }), ", ")
	t := table.Table{Title: "Cost savings and computing times of " + who + ", beside the paper's published values"}
	for _, r := range runs {
		paper := paperRow(r.Case.DSOs)
		line := s.SizedFields(r)
		if len(labels) == 1 {
			line[len(line)-1].Head = ""
		} else {
			line = append(line, s.AccessField(r.Label))
		}
		for _, sh := range shares {
			line = append(line, table.Col(sh.key+"_savings_pct", sh.name+"\nsaving (%)\nthis run", cell.Number(sh.of(r), cell.TwoDecimals).Marked(r.OpenMark())))
			if sh.paper != nil {
				line = append(line, table.Number("published_"+sh.key+"_savings_pct", sh.name+"\nsaving (%)\npublished", sh.paper(r.Case.DSOs), cell.TwoDecimals))
			}
		}
		t.Rows = append(t.Rows, slices.Concat(line,
			study.SpreadFields("cpu", r.CPU),
			table.Row{
				s.TimeField(seq.If(s.Counted, "Total\ntime (s)\nthis run", ""), r.Spent(0, s.Time), r.OpenMark()+study.TimingMarks(r)),
				s.TimeField("CPU\ntime (s)\nthis run", r.CPU, r.OpenMark()+study.TimingMarks(r)),
				table.Number("published_cpu_s", "CPU\ntime (s)\npublished", paper.cpuS, cell.Whole),
			}, table.Of(&r.Outcome, "status gap"), r.TimingFields(), r.ScoreFields(0)))
	}
	t.Notes = slices.Concat(paperNotes(s), []string{savingsNote + " They belong to the optimum, so every method that converges finds the same."}, savingsNotes(runs), openNotes(runs), s.TimingNotes(runs), seq.If(who == "slr", nil, s.MethodNotes()))
	t.Notes[0] += " Its times are from another machine."
	t.Notes = append(t.Notes, seq.When(s.Counted, "CPU time is the method's own. Total time is its wall time plus the recovery of the plan that is scored.")...)
	if missing := len(s.Cases) - len(seq.GroupBy(runs, func(r *study.Run) *study.Case { return r.Case })); missing > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("There is no run of %s for %s.", who, cell.Plural(missing, "case")))
	}

	note := strings.Join(append([]string{paperNote + study.HollowNote(runs)}, savingsNotes(runs)...), " ")
	savings := chart.Paged("table1-savings", "Savings against the number of DSOs", note, s.Along("dsos", runs), chart.PanelsPerPage/len(shares), func(runs []*study.Run) []plots.Panel {
		panels := savingsLines(s, runs, "dsos", s.DSOAxis(), dsosOf)
		for i, sh := range shares {
			if sh.paper != nil {
				panels[i].Series = append(panels[i].Series, paperSeries(s, sh))
			}
		}
		return panels
	})
	return tableSection("Table I", "table1", t, table1Findings(runs, who), chart.OnePage("table1", "", t.Image()), savings)
}

func table1Findings(runs []*study.Run, who string) []string {
	var out []string
	for _, sh := range shares[:2] {
		both := seq.Filter(runs, func(r *study.Run) bool {
			return r.Converged() && cell.Exists(sh.of(r)) && cell.Exists(sh.paper(r.Case.DSOs))
		})
		if len(both) == 0 {
			continue
		}
		paper := seq.SpreadBy(both, func(r *study.Run) float64 { return sh.paper(r.Case.DSOs) })
		apart := seq.SpreadBy(both, func(r *study.Run) float64 { return math.Abs(sh.of(r) - sh.paper(r.Case.DSOs)) })
		out = append(out, fmt.Sprintf("%s savings are %s%% over %s of %s; the paper publishes %s%%. At the same number of DSOs they differ by up to %s points.",
			sh.name, seq.SpreadBy(both, sh.of).Between(cell.TwoDecimals), cell.Plural(len(both), "converged run"), who, paper.Between(cell.TwoDecimals), cell.TwoDecimals(apart.Max)))
	}
	if v := seq.SpreadBy(seq.Filter(runs, (*study.Run).Converged), shares[2].of); cell.Exists(v.Min) {
		out = append(out, fmt.Sprintf("The system as a whole saves %s%%. The TSO's saving also counts generation that moved to the DSOs.", v.Between(cell.TwoDecimals)))
	}
	return append(out, savingsNotes(runs)...)
}
