package report

import (
	"io"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/kinds"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

// writeRuns writes runs.csv: one row per record, so one per repeat.
func writeRuns(s *study.Study, w io.Writer) error {
	return table.WriteCSV(w, recordRow(s, &study.Case{}, &result.Record{}), func(add func(table.Row)) {
		for _, r := range s.Runs {
			for _, repeat := range r.Repeats {
				add(recordRow(s, r.Case, repeat))
			}
		}
	})
}

func recordRow(s *study.Study, in *study.Case, r *result.Record) table.Row {
	o := &r.Outcome
	under := func(name string, fields table.Row) table.Row {
		return seq.Map(fields, func(f table.Field) table.Field { return table.Col(name+"_"+f.Key, "", f.Cell) })
	}
	row := s.CaseFields(r.Swept, "")
	for _, f := range slices.Concat(
		table.Of(r, "method label"), table.Row{table.Text("params", study.Describe(r.Params))}, table.Of(r, "repeat"),
		table.Of(o, "solver status system_cost uncoordinated_cost lower_bound gap"), table.Row{study.TargetField(r.TargetGap)},
		table.Of(o, "tso_cost dso_cost system_savings_pct tso_savings_pct dso_savings_pct relaxation_exact"),
		table.Row{table.Count("dsos", study.DSOsOf(r)), table.Exact("periods", seq.If(o.Periods > 0, float64(o.Periods), cell.Absent))},
		table.Of(o, "iterations subproblem_solves tso_solves tso_mip_solves numbers_exchanged wall_s cpu_s referee_s"),
		table.Row{table.Bool("reused", r.Reused), table.Bool("concurrent", r.Concurrent), table.Text("message", o.Message)},
		table.Row{table.Text("warnings", strings.Join(o.Warnings, "; ")), table.Text("finished", cell.Timestamp(r.Finished)), table.Text("key", r.Key)},
		table.Of(o, study.EffortColumns+" access"), table.Row{table.Exact("primal_gap", in.PrimalGap(r))},
		table.Of(o, "flat_price flat_price_gap chord_error chord_excess"),
		under("opendss", table.Of(o.OpenDSS, "within_tolerance import_error_pct voltage_error_pu voltage_excess_pu")),
		table.Of(o, "ac_feasible_cost ac_feasible_savings_pct imbalance_mwh ac_gap recovery"),
		under("model_error", table.Of(o.ModelError, "cost limits_broken")), table.Of(o, kinds.SavingsColumns+" round_trips numbers_disclosed strategy"),
	) {
		// A swept key such as dsos has its column already.
		switch i := slices.IndexFunc(row, func(swept table.Field) bool { return swept.Key == f.Key }); {
		case i < 0:
			row = append(row, f)
		case row[i].Text == "":
			row[i].Cell = f.Cell
		}
	}
	return row
}

// comparison sets the methods side by side on each case.
func comparison(s *study.Study) table.Table {
	rivals := len(s.Labels) > 1 // a method on its own always has the best known cost
	t := table.Table{Title: "Comparison of methods", Notes: slices.Concat(seq.When(rivals, study.PrimalGapNote), s.Notes(), s.TimingNotes(s.Runs))}
	for _, r := range s.Runs {
		o := r.Outcome
		t.Rows = append(t.Rows, append(s.RunFields(r),
			s.AccessField(r.Label),
			table.Col("", "Status", cell.Text(string(o.Status))),
			table.Number("", "System\ncost ($)", cell.Value(o.SystemCost), cell.TwoDecimals),
			table.Number("", "Gap", cell.Value(o.Gap), cell.Scientific),
			table.Number("", seq.If(rivals, "Primal\ngap", ""), r.Case.PrimalGap(r.Record), cell.Scientific),
			table.Number("", seq.If(s.Counted, "Residual\n(MW)", ""), cell.Value(o.ResidualMW), cell.TwoDecimals),
			table.Number("", s.Rounds.Head, r.Spent(0, s.Rounds).Median, cell.Whole),
			table.Number("", s.Solves.Head, r.Spent(0, s.Solves).Median, cell.Whole),
			s.TimeField(s.Time.Head, r.Spent(0, s.Time), study.TimingMarks(r))))
	}
	return t
}
