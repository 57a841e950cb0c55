package csvdir

import (
	"maps"
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// Scenarios holds factors on a forecast.
type Scenarios struct {
	All     []grid.Scenario
	Factors map[string][]float64 // by column and step
}

const (
	// Probabilities may miss a sum of 1 by what writing a third as 0.333 does.
	roundedSum = 1.001e-3

	// leastProbability keeps a scenario's costs above the solvers' tolerances.
	leastProbability = 1e-6
)

// ReadScenarios reads the first hours of a table of scenarios. columns gives the
// largest factor of each column that it may have.
func ReadScenarios(log *draft.Log, file, text string, hours int, columns map[string]float64) Scenarios {
	want := sheet.Columns{Required: []string{"scenario", "hour"}, Optional: []string{"probability"}, Strict: true}
	for name := range columns {
		want.Optional = append(want.Optional, name)
	}
	slices.Sort(want.Optional)
	t := sheet.Parse(log, file, text, want)
	s := Scenarios{Factors: map[string][]float64{}}
	var names []string
	rows := map[string][]sheet.Row{}
	for _, r := range t.Rows {
		name := r.Text("scenario")
		if name == "" {
			log.Problemf(r.At, "scenario is blank")
			continue
		}
		if rows[name] == nil {
			names = append(names, name)
		}
		rows[name] = append(rows[name], r)
	}
	if names == nil && !log.Failed() {
		log.Problemf(t.At, "the table has no scenarios")
	}
	sum := 0.0
	for _, name := range names {
		p := 1 / float64(len(names))
		if t.Has("probability") {
			p = probability(log, name, rows[name])
		}
		s.All, sum = append(s.All, grid.Scenario{Name: name, Probability: p}), sum+p
		for _, r := range firstHours(log, name, rows[name], hours) {
			for _, column := range want.Optional {
				if most, ok := columns[column]; ok && t.Has(column) {
					v := r.Share(column, 1)
					if v < 0 || v > most {
						log.Problemf(r.At, "%s is a factor from 0 to %g, such as 1.05, and not %g", column, most, v)
					}
					s.Factors[column] = append(s.Factors[column], v)
				}
			}
		}
	}
	if !log.Failed() && math.Abs(sum-1) > roundedSum {
		log.Problemf(t.At, "the probabilities of the %d scenarios add up to %.6g, and not to 1", len(names), sum)
	}
	for i := range s.All {
		s.All[i].Probability /= sum
	}
	return s
}

// FitsTable reports whether ReadScenarios could read what Write writes.
func (s Scenarios) FitsTable() bool { return 3+len(s.Factors) <= sheet.MaxColumns }

// Write writes the scenarios as a table.
func (s Scenarios) Write(path string, hours int) error {
	t, columns := NewTable("scenario,hour,probability"), slices.Sorted(maps.Keys(s.Factors))
	t.rows[0] = append(t.rows[0], columns...)
	for step := range hours * len(s.All) {
		cells := []any{s.All[step/hours].Name, step%hours + 1, s.All[step/hours].Probability}
		for _, column := range columns {
			cells = append(cells, s.Factors[column][step])
		}
		t.Add(cells...)
	}
	return t.write(path)
}

// probability returns that of a scenario's first row. Its others repeat it or are blank.
func probability(log *draft.Log, name string, rows []sheet.Row) float64 {
	p := rows[0].Share("probability", 1)
	if (p < leastProbability || p > 1) && rows[0].Text("probability") != "" {
		log.Problemf(rows[0].At, "the probability of scenario %s must be from %g to 1, not %g", name, leastProbability, p)
	}
	for _, r := range rows[1:] {
		if r.Text("probability") != "" && r.Share("probability", 1) != p {
			log.Problemf(r.At, "scenario %s has the probability %s here, but %s on line %d", name, r.Text("probability"), rows[0].Text("probability"), rows[0].At.Line)
		}
	}
	return p
}

// firstHours returns a scenario's rows for so many hours, in order.
func firstHours(log *draft.Log, name string, rows []sheet.Row, hours int) []sheet.Row {
	byHour := map[int]sheet.Row{}
	for _, r := range rows {
		known := len(log.Problems)
		hour := r.Int("hour")
		if earlier, twice := byHour[hour]; len(log.Problems) > known {
			return nil
		} else if hour < 1 {
			log.Problemf(r.At, "hour is %d, and the hours count from 1", hour)
			return nil
		} else if twice {
			log.Problemf(r.At, "hour %d of scenario %s is already given on line %d", hour, name, earlier.At.Line)
		}
		byHour[hour] = r
	}
	sorted := make([]sheet.Row, hours)
	for h := range sorted {
		var ok bool
		sorted[h], ok = byHour[h+1]
		if !ok {
			log.Problemf(rows[0].At, "scenario %s has no row for hour %d, and the case has %d", name, h+1, hours)
			return nil
		}
	}
	return sorted
}
