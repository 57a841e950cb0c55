package csvdir

import (
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
)

// MaxLoadFactor is the largest factor in a load profile. It is low enough to
// catch percentages written as factors, and the other way round.
const MaxLoadFactor = 5

// Profile reads a load profile from the text of a file like profile.csv.
func Profile(log *draft.Log, file, text string) []float64 {
	return profile(log, sheet.Parse(log, file, text, profileColumns), false)
}

func profile(log *draft.Log, t *sheet.Table, mayBeLow bool) []float64 {
	factors := Hourly(log, t.Rows, "percent_of_peak", 100, MaxLoadFactor)
	switch {
	case log.Failed():
	case len(factors) == 0:
		log.Problemf(t.At, "the profile has no hours")
	case !mayBeLow && slices.Max(factors) <= MaxLoadFactor/100.0:
		log.Problemf(t.At, "no hour is above %d percent of the peak; write 70 for 70%%, not 0.7", MaxLoadFactor)
	}
	return factors
}

// Hourly returns a column as fractions in order of the hours. In the column, one
// stands for 100%.
func Hourly(log *draft.Log, rows []sheet.Row, column string, one, most float64) []float64 {
	var values []float64
	for _, r := range inOrderOfHours(log, rows) {
		v := r.Share(column, one)
		if v < 0 || v > most*one {
			log.Problemf(r.At, "%s must be between 0 and %g, not %g", column, most*one, v)
		}
		values = append(values, v/one)
	}
	return values
}

// inOrderOfHours sorts rows by their hours, which count from 1 or from 0.
func inOrderOfHours(log *draft.Log, rows []sheet.Row) []sheet.Row {
	if len(rows) > draft.MaxHours {
		log.Problemf(rows[draft.MaxHours].At, "there are more than the limit of %d hours", draft.MaxHours)
		return nil
	}
	hours, start, known := make([]int, len(rows)), 1, len(log.Problems)
	for i, r := range rows {
		hours[i] = r.Int("hour")
		if hours[i] == 0 && len(log.Problems) == known {
			start = 0
		}
	}
	sorted, line := slices.Clone(rows), make([]int, len(rows))
	for i, r := range rows {
		switch h := hours[i] - start; {
		case h < 0 || h >= len(rows):
			log.Problemf(r.At, "hour %d is outside %d to %d; the hours must follow on without a gap", hours[i], start, start+len(rows)-1)
		case line[h] != 0:
			log.Problemf(r.At, "hour %d is already given on line %d", hours[i], line[h])
		default:
			sorted[h], line[h] = r, r.At.Line
		}
	}
	if slices.Contains(line, 0) {
		return rows
	}
	return sorted
}
