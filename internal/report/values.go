package report

import (
	"encoding/json"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

// RunValues returns the columns and rows of runs.csv for a program to read. A
// value is a json.Number, text as it was given, or nil where a number is absent.
func RunValues(m result.Manifest, runs []result.Record) (columns []string, rows [][]any) {
	s := study.New(m, runs)
	fields := func(in *study.Case, r *result.Record) table.Row {
		return slices.DeleteFunc(recordRow(s, in, r), func(f table.Field) bool { return f.Key == "" })
	}
	for _, f := range fields(&study.Case{}, &result.Record{}) {
		columns = append(columns, f.Key)
	}
	for _, r := range s.Runs {
		for _, repeat := range r.Repeats {
			var values []any
			for _, f := range fields(r.Case, repeat) {
				switch {
				case f.Format == nil:
					values = append(values, f.Text)
				case f.CSV() == "":
					values = append(values, nil)
				default:
					values = append(values, json.Number(f.CSV()))
				}
			}
			rows = append(rows, values)
		}
	}
	return columns, rows
}
