package kinds

import (
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

const (
	mostCurves = 6 // that can be told apart in one panel
	mostRivals = 3 // of a user's method
)

// plottedMethods are the labels that a figure draws, where all would crowd it.
type plottedMethods struct {
	labels []string
	own    func(label string) bool // the user's, which are drawn boldly and on top
	note   string
}

// newPlottedMethods takes the labels best first. Unless the experiment chooses, it picks the
// user's methods and their best rivals in the same class.
func newPlottedMethods(s *study.Study, ranked []string, own func(label string) bool) plottedMethods {
	c := plottedMethods{labels: ranked, own: own}
	first := func(n int, keep func(string) bool) []string {
		kept := seq.Filter(ranked, keep)
		return kept[:min(n, len(kept))]
	}
	mine := first(mostCurves-mostRivals, own)
	switch {
	case len(s.Show) > 0:
		c.labels = seq.Filter(seq.Map(s.Show, func(x result.Shown) string { return x.Label }), func(l string) bool { return slices.Contains(ranked, l) })
	case len(ranked) <= mostCurves:
	case len(mine) > 0 && slices.ContainsFunc(ranked, func(l string) bool { return !own(l) }):
		c.labels = append(mine, first(mostRivals, func(l string) bool {
			return !own(l) && !s.Idle(l) && slices.ContainsFunc(mine, func(m string) bool { return s.Class(m) == s.Class(l) })
		})...)
		c.note = " The thin lines are the best rivals of the same access class."
	default:
		c.labels, c.note = ranked[:mostCurves], " Shown are the methods that rank first, from the least access up."
	}
	if !slices.ContainsFunc(c.labels, func(l string) bool { return !own(l) }) {
		c.own = func(string) bool { return false } // there is nothing to stand out from
	}
	c.labels = slices.Concat(seq.Filter(c.labels, func(l string) bool { return !c.own(l) }), seq.Filter(c.labels, c.own))
	return c
}

// only keeps the labels that pass keep.
func (c plottedMethods) only(keep func(label string) bool) plottedMethods {
	c.labels = seq.Filter(c.labels, keep)
	return c
}

func (c plottedMethods) series(s *study.Study, label string) plots.Series {
	series := s.Series(label, plots.Steps)
	series.Bold = c.own(label)
	if series.Bold && seq.Count(c.labels, c.own) == 1 {
		series.Dashes = nil
	}
	return series
}
