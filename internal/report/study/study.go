// Package study arranges an experiment's records by case and method, and gives
// the columns, notes and series in which every report describes a run.
package study

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
)

// A Study is an experiment's records, arranged by case and label. Its order
// does not depend on the order in which the records came.
type Study struct {
	result.Manifest
	Standard
	Records  []result.Record
	Cases    []*Case
	Runs     []*Run
	Labels   []string
	variants []string               // the default, then as in the experiment
	MethodOf map[string]string      // by label
	Styles   map[string]chart.Style // by label
	Repeated bool                   // some run has several repeats
}

// A Case is one case of the sweep, and the runs that solved it.
type Case struct {
	Swept map[string]string
	Name  string // empty if nothing is swept
	DSOs  int
	Runs  []*Run

	// BestCost is the least system cost that any run found, or absent.
	BestCost float64
}

// A Run is one label on one case. Its Record is the worst of its repeats, so
// that a repeat that failed is not hidden.
type Run struct {
	*result.Record
	Case      *Case
	Repeats   []*result.Record
	Wall, CPU seq.Spread
}

// New arranges the records of an experiment.
func New(m result.Manifest, records []result.Record) *Study {
	s := &Study{Manifest: m, Records: slices.Clone(records), MethodOf: map[string]string{}}
	s.SweptKeys = slices.Clone(m.SweptKeys)
	s.variants = []string{DefaultVariant}
	for _, e := range m.Runs {
		if v := e.Swept["variant"]; !slices.Contains(s.variants, v) {
			s.variants = append(s.variants, v)
		}
	}
	for i := range s.Records {
		r := &s.Records[i]
		r.Label = cmp.Or(r.Label, r.Method)
		s.MethodOf[r.Label] = r.Method
		for _, key := range slices.Sorted(maps.Keys(r.Swept)) {
			if !slices.Contains(s.SweptKeys, key) {
				s.SweptKeys = append(s.SweptKeys, key)
			}
		}
	}
	s.Standard = newStandard(s.Records)
	s.Labels = slices.SortedFunc(maps.Keys(s.MethodOf), s.compareLabels)
	s.Styles = chart.AssignStyles(s.Labels, s.MethodOf)
	for _, x := range m.Show {
		if hex, err := strconv.ParseUint(strings.TrimPrefix(x.Color, "#"), 16, 24); err == nil {
			style := s.Styles[x.Label]
			style.Color = chart.RGB(uint32(hex))
			s.Styles[x.Label] = style
		}
	}
	slices.SortStableFunc(s.Records, func(a, b result.Record) int {
		return cmp.Or(s.compareCases(a.Swept, b.Swept), s.compareLabels(a.Label, b.Label), cmp.Compare(a.Repeat, b.Repeat), cmp.Compare(a.Key, b.Key))
	})

	var in *Case
	var current *Run
	for i := range s.Records {
		r := &s.Records[i]
		if in == nil || s.compareCases(in.Swept, r.Swept) != 0 {
			in = &Case{Swept: r.Swept, Name: s.CaseName(r.Swept, "")}
			s.Cases = append(s.Cases, in)
		}
		in.DSOs = max(in.DSOs, DSOsOf(r))
		if current == nil || current.Case != in || current.Label != r.Label {
			current = &Run{Record: r, Case: in}
			in.Runs, s.Runs = append(in.Runs, current), append(s.Runs, current)
		}
		current.Repeats = append(current.Repeats, r)
	}
	for _, r := range s.Runs {
		r.summarise()
		s.Repeated = s.Repeated || len(r.Repeats) > 1
	}
	s.findBestCosts()
	return s
}

// DSOsOf falls back on the settings, since a failed run may have no counts.
func DSOsOf(r *result.Record) int {
	if r.Outcome.DSOs > 0 {
		return r.Outcome.DSOs
	}
	n, _ := cell.ParseNumber(cmp.Or(r.Swept["dsos"], fmt.Sprint(r.Settings["dsos"])))
	return int(n)
}

func (r *Run) summarise() {
	badness := func(x *result.Record) float64 {
		switch {
		case x.Outcome.Status == result.Converged:
			return 0
		case !Finished(x):
			return 3
		}
		return 1 + ScoredGap(x, x.TargetGap)
	}
	r.Record = slices.MaxFunc(r.Repeats, func(a, b *result.Record) int { return cmp.Compare(badness(a), badness(b)) })
	var wall, cpu []float64
	for _, x := range r.Repeats {
		if Finished(x) {
			wall, cpu = append(wall, x.Outcome.WallS), append(cpu, x.Outcome.CPUS)
		}
	}
	r.Wall, r.CPU = seq.SpreadOf(wall), seq.SpreadOf(cpu)
}

// Finished reports whether the method ran to convergence or to a limit, so that
// its counts and times mean something.
func Finished(r *result.Record) bool {
	return r.Outcome.Status != result.Failed && r.Outcome.Status != result.Infeasible
}

// Open reports whether r stopped short. A scheme that has settled has not, though it has no gap.
func (r *Run) Open() bool { return !r.Converged() && r.Outcome.Status != result.Settled }

// Converged reports whether every repeat of r reached its own target gap.
func (r *Run) Converged() bool { return r.Outcome.Status == result.Converged }

func (r *Run) String() string {
	if r.Case.Name == "" {
		return r.Label
	}
	return r.Label + " on " + r.Case.Name
}

// SmallestGap is where rounding takes over from the methods.
const SmallestGap = 1e-12

// SolverAccuracy stands in for the target of a run that has none: differences
// below it say more about the solver than about the method.
const SolverAccuracy = 1e-9

// ScoredGap is the final gap as rankings count it: going below the target
// earns nothing, and no gap at all counts as 100%, the worst there is.
func ScoredGap(r *result.Record, target float64) float64 {
	if r.Outcome.Gap == nil || !Finished(r) {
		return 1
	}
	return min(1, max(*r.Outcome.Gap, cmp.Or(target, SolverAccuracy)))
}

// Targets returns the runs' target gaps in rising order. A target of 0 is none.
func (s *Study) Targets() []float64 {
	return slices.Compact(slices.Sorted(slices.Values(seq.Map(s.Runs, func(r *Run) float64 { return r.TargetGap }))))
}

// Target returns the tightest target gap, or 0 if some run had none.
func (s *Study) Target() float64 {
	if len(s.Runs) == 0 {
		return 0
	}
	return s.Targets()[0]
}

// TargetNote says which gap made a run converged.
func (s *Study) TargetNote() string {
	describe := func(t float64) string { return seq.If(t > 0, cell.Tolerance(t), "none") }
	switch targets := s.Targets(); {
	case len(targets) > 1:
		return "Target gaps: " + cell.List(seq.Map(seq.GroupBy(s.Runs, func(r *Run) float64 { return r.TargetGap }), func(runs []*Run) string {
			methods := seq.Distinct(runs, func(r *Run) string { return r.Method })
			return describe(runs[0].TargetGap) + " for " + strings.Join(methods, ", ")
		}), 4) + "."
	case s.Target() > 0:
		return "The target is a certified gap of " + describe(s.Target()) + "."
	}
	return "There is no target gap, so iterative methods use all their iterations."
}

// Cheapest returns the run with the least system cost among those that pass
// keep, or nil. Of costs that differ only by rounding, the first counts.
func (in *Case) Cheapest(keep func(*Run) bool) *Run {
	var best *Run
	for _, r := range in.Runs {
		if c := r.Outcome.SystemCost; c != nil && keep(r) && (best == nil || *c+SolverAccuracy*math.Abs(*c) < *best.Outcome.SystemCost) {
			best = r
		}
	}
	return best
}

// ParamsOf returns the parameters of a label.
func (s *Study) ParamsOf(label string) map[string]any {
	return s.Runs[slices.IndexFunc(s.Runs, func(r *Run) bool { return r.Label == label })].Params
}

// HasPoint reports whether r found a feasible point.
func HasPoint(r *Run) bool { return r.Outcome.Point != nil }

// Find returns the run of a label, or nil.
func (in *Case) Find(label string) *Run {
	return seq.Find(in.Runs, func(r *Run) bool { return r.Label == label })
}

// CheapestRuns returns each case's cheapest run among those that pass keep.
func (s *Study) CheapestRuns(keep func(*Run) bool) []*Run {
	return seq.Filter(seq.Map(s.Cases, func(in *Case) *Run { return in.Cheapest(keep) }), func(r *Run) bool { return r != nil })
}

// Feasible returns the cases on which methods are ranked: all but those that no method can solve.
func (s *Study) Feasible() []*Case {
	return seq.Filter(s.Cases, func(in *Case) bool {
		return slices.ContainsFunc(in.Runs, func(r *Run) bool { return Finished(r.Record) }) ||
			!slices.ContainsFunc(in.Runs, func(r *Run) bool { return r.Outcome.Status == result.Infeasible })
	})
}

// Along groups runs whose cases differ only in the swept key.
func (s *Study) Along(key string, runs []*Run) [][]*Run {
	return seq.GroupBy(runs, func(r *Run) string { return s.CaseName(r.Case.Swept, key) })
}

// Sizes returns the cases' numbers of DSOs, each once and in rising order.
func (s *Study) Sizes() []int {
	return slices.Sorted(slices.Values(seq.Distinct(s.Cases, func(in *Case) int { return in.DSOs })))
}
