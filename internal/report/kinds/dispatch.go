package kinds

import (
	"slices"

	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

// pointFile has the runs' quantities of some kinds, or of all.
func pointFile(s *study.Study, name string, runs []*study.Run, kinds ...string) File {
	return runsFile(s, name, runs, study.Quantity{}.Fields(), func(r *study.Run, add func(table.Row)) {
		for q := range study.Quantities(r.Outcome.Point) {
			if len(kinds) == 0 || slices.Contains(kinds, q.Kind) {
				add(q.Fields())
			}
		}
	})
}

func dispatch(s *study.Study) Section {
	return Section{Files: []File{pointFile(s, "dispatch.csv", seq.Filter(s.Runs, study.HasPoint))}}
}
