package report

import (
	"io"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

// writeRuns writes runs.csv: one row per record, so one per repeat.
func writeRuns(s *study.Study, w io.Writer) error {
	return table.WriteCSV(w, recordRow(s, &study.Case{}, &result.Record{}), func(yield func(table.Row) bool) {
		for _, r := range s.Runs {
			for _, repeat := range r.Repeats {
				if !yield(recordRow(s, r.Case, repeat)) {
					return
				}
			}
		}
	})
}

func recordRow(s *study.Study, in *study.Case, r *result.Record) table.Row {
	o := r.Outcome
	out := s.CaseFields(r.Swept, "")
	add := func(key string, c cell.Cell) {
		// A swept key such as dsos has its column already.
		switch i := slices.IndexFunc(out, func(f table.Field) bool { return f.Key == key }); {
		case i < 0:
			out = append(out, table.Field{Key: key, Cell: c})
		case out[i].Text == "":
			out[i].Cell = c
		}
	}
	add("method", cell.Text(r.Method))
	add("label", cell.Text(r.Label))
	add("params", cell.Text(study.Describe(r.Params)))
	add("repeat", cell.Count(r.Repeat))
	add("solver", cell.Text(o.Solver))
	add("status", cell.Text(string(o.Status)))
	add("system_cost", cell.Exact(cell.Value(o.SystemCost)))
	add("uncoordinated_cost", cell.Exact(cell.Value(o.UncoordinatedCost)))
	add("lower_bound", cell.Exact(cell.Value(o.LowerBound)))
	add("gap", cell.Exact(cell.Value(o.Gap)))
	add("target_gap", cell.Exact(seq.If(r.TargetGap > 0, r.TargetGap, cell.Absent)))
	add("tso_cost", cell.Exact(cell.Value(o.TSOCost)))
	add("dso_cost", cell.Exact(cell.Value(o.DSOCost)))
	add("system_savings_pct", cell.Exact(cell.Value(o.SystemSavingsPct)))
	add("tso_savings_pct", cell.Exact(cell.Value(o.TSOSavingsPct)))
	add("dso_savings_pct", cell.Exact(cell.Value(o.DSOSavingsPct)))
	if o.RelaxationExact != nil {
		add("relaxation_exact", cell.Boolean(*o.RelaxationExact))
	} else {
		add("relaxation_exact", cell.Text(""))
	}
	add("dsos", cell.Count(study.DSOsOf(r)))
	add("periods", cell.Exact(seq.If(o.Periods > 0, float64(o.Periods), cell.Absent)))
	add("iterations", cell.Count(o.Iterations))
	add("subproblem_solves", cell.Count(o.SubproblemSolves))
	add("tso_solves", cell.Count(o.TSOSolves))
	add("tso_mip_solves", cell.Count(o.TSOMIPSolves))
	add("numbers_exchanged", cell.Count(o.NumbersExchanged))
	add("wall_s", cell.Exact(o.WallS))
	add("cpu_s", cell.Exact(o.CPUS))
	add("referee_s", cell.Exact(o.RefereeS))
	add("reused", cell.Boolean(r.Reused))
	add("concurrent", cell.Boolean(r.Concurrent))
	add("message", cell.Text(o.Message))
	add("warnings", cell.Text(strings.Join(o.Warnings, "; ")))
	add("finished", cell.Text(cell.Timestamp(r.Finished)))
	add("key", cell.Text(r.Key))
	for _, f := range study.EffortFields(o.Effort) {
		add(f.Key, f.Cell)
	}
	add("access", cell.Text(string(o.Access)))
	add("primal_gap", cell.Exact(in.PrimalGap(r)))
	add("flat_price", cell.Exact(cell.Value(o.FlatPrice)))
	add("flat_price_gap", cell.Exact(cell.Value(o.FlatPriceGap)))
	add("chord_error", cell.Exact(cell.Value(o.ChordError)))
	add("chord_excess", cell.Exact(cell.Value(o.ChordExcess)))
	within, d := cell.Text(""), result.OpenDSS{ImportErrorPct: cell.Absent, VoltageErrorPU: cell.Absent, VoltageExcessPU: cell.Absent}
	if o.OpenDSS != nil {
		within, d = cell.Boolean(o.OpenDSS.WithinTolerance), *o.OpenDSS
	}
	add("opendss_within_tolerance", within)
	add("opendss_import_error_pct", cell.Exact(d.ImportErrorPct))
	add("opendss_voltage_error_pu", cell.Exact(d.VoltageErrorPU))
	add("opendss_voltage_excess_pu", cell.Exact(d.VoltageExcessPU))
	add("ac_feasible_cost", cell.Exact(cell.Value(o.ACFeasibleCost)))
	add("ac_feasible_savings_pct", cell.Exact(cell.Value(o.ACFeasibleSavingsPct)))
	add("imbalance_mwh", cell.Exact(cell.Value(o.ImbalanceMWh)))
	add("ac_gap", cell.Exact(cell.Value(o.ACGap)))
	return out
}

// comparison sets the methods side by side on each case.
func comparison(s *study.Study) table.Table {
	t := table.Table{Title: "Comparison of methods", Notes: append(s.Notes(), s.TimingNotes(s.Runs)...)}
	rivals := len(s.Labels) > 1 // a method on its own always has the best known cost
	if rivals {
		t.Notes = slices.Insert(t.Notes, 0, study.PrimalGapNote)
	}
	for _, r := range s.Runs {
		o := r.Outcome
		t.Rows = append(t.Rows, append(s.RunFields(r),
			s.AccessField(r.Label),
			table.Col("", "Status", cell.Text(string(o.Status))),
			table.Col("", "System\ncost ($)", cell.Number(cell.Value(o.SystemCost), cell.TwoDecimals)),
			table.Col("", "Gap", cell.Number(cell.Value(o.Gap), cell.Scientific)),
			table.Col("", seq.If(rivals, "Primal\ngap", ""), cell.Number(r.Case.PrimalGap(r.Record), cell.Scientific)),
			table.Col("", seq.If(s.Counted, "Residual\n(MW)", ""), cell.Number(cell.Value(o.ResidualMW), cell.TwoDecimals)),
			table.Col("", s.Rounds.Head, cell.Number(r.Spent(0, s.Rounds).Median, cell.Whole)),
			table.Col("", s.Solves.Head, cell.Number(r.Spent(0, s.Solves).Median, cell.Whole)),
			s.TimeField(s.Time.Head, r.Spent(0, s.Time), r.TimingMarks())))
	}
	return t
}
