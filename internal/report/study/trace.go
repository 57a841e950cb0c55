package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
)

// A Measure is one column of a trace.
type Measure struct {
	Key   string // its name in CSV files
	Label string // on an axis
	Head  string // over a column
	Name  string // in a sentence
	Of    func(result.Step) float64
}

// Timed reports whether the measure is a time.
func (m Measure) Timed() bool { return strings.HasSuffix(m.Key, "_s") }

// The measures. A report compares methods by those that Study names.
var (
	Rounds      = Measure{"rounds", "Rounds", "Rounds", "rounds", func(t result.Step) float64 { return cell.Value(t.Rounds) }}
	TotalSolves = Measure{"total_solves", "Total solves", "Total\nsolves", "total solves", func(t result.Step) float64 { return cell.Value(t.TotalSolves) }}
	TotalTime   = Measure{"total_s", "Total time (s)", "Total\ntime (s)", "total time", func(t result.Step) float64 { return cell.Value(t.TotalS) }}

	Iterations = Measure{"iterations", "Iteration", "Iterations", "iterations", func(t result.Step) float64 { return float64(t.Iteration) }}
	OwnSolves  = Measure{"subproblem_solves", "Subproblem solves", "Subproblem\nsolves", "subproblem solves", func(t result.Step) float64 { return float64(t.SubproblemSolves) }}
	WallTime   = Measure{"wall_s", "Wall time (s)", "Wall\ntime (s)", "wall time", func(t result.Step) float64 { return t.WallS }}
	Exchanged  = Measure{"numbers_exchanged", "Numbers exchanged", "Numbers\nexchanged", "numbers exchanged", func(t result.Step) float64 { return float64(t.NumbersExchanged) }}

	Gap        = Measure{Key: "gap", Label: "Certified gap (relative)", Of: func(t result.Step) float64 { return cell.Value(t.Gap) }}
	PriceError = Measure{Key: "price_error", Label: "Distance to optimal prices ($/MWh)", Of: func(t result.Step) float64 { return cell.Value(t.PriceError) }}
	Residual   = Measure{Key: "residual_mw", Label: "Residual (MW)", Of: func(t result.Step) float64 { return cell.Value(t.ResidualMW) }}
)

// Floor is where a logarithmic axis shows values that are zero, negative by
// rounding, or so far below the target that they would squeeze the rest.
func (s *Study) Floor(m Measure) float64 {
	if m.Key == Residual.Key {
		return 1e-3 // a kilowatt
	}
	return max(SmallestGap, s.Target()/1000)
}

// Traced reports whether any step of any run passes the test.
func (s *Study) Traced(test func(result.Step) bool) bool {
	return slices.ContainsFunc(s.Runs, func(r *Run) bool { return slices.ContainsFunc(r.Outcome.Trace, test) })
}

// FloorNote explains the floor, if any value is drawn at it.
func (s *Study) FloorNote() string {
	floor := s.Floor(Gap)
	if !s.Traced(func(t result.Step) bool { return Gap.Of(t) < floor || PriceError.Of(t) < floor }) {
		return ""
	}
	return fmt.Sprintf("Values below %s, zero included, are drawn at %[1]s.", cell.Tolerance(floor))
}

// last returns the end of a run as a step.
func last(o *result.Outcome) result.Step {
	return result.Step{
		Iteration: o.Iterations, Gap: o.Gap, SubproblemSolves: o.SubproblemSolves,
		NumbersExchanged: o.NumbersExchanged, WallS: o.WallS, Effort: o.Effort,
	}
}

// stopAt returns the step at which a run would have stopped with the given
// target, or its end if it never got there. A target of 0 is none.
func stopAt(r *result.Record, target float64) (stop result.Step, reached bool) {
	within := func(t result.Step) bool { return Gap.Of(t) <= target }
	end := last(&r.Outcome)
	if target == 0 || !Finished(r) || !within(end) {
		return end, false
	}
	if i := slices.IndexFunc(r.Outcome.Trace, within); i >= 0 {
		return r.Outcome.Trace[i], true
	}
	return end, true
}

// Reached reports whether every repeat of r certified the gap.
func (r *Run) Reached(target float64) bool {
	return !slices.ContainsFunc(r.Repeats, func(x *result.Record) bool {
		_, reached := stopAt(x, target)
		return !reached
	})
}

// Spent returns what the finished repeats of r had spent when they reached the
// target, or at their end. With a target of 0 it is that of the whole run.
func (r *Run) Spent(target float64, m Measure) seq.Spread {
	return seq.SpreadBy(seq.Filter(r.Repeats, Finished), func(x *result.Record) float64 {
		stop, _ := stopAt(x, target)
		return m.Of(stop)
	})
}

// EffortTo returns what r spent to reach a gap, as the median over its
// repeats. It is infinite if r did not get there.
func (r *Run) EffortTo(target float64, m Measure) float64 {
	return seq.SpreadBy(r.Repeats, func(x *result.Record) float64 {
		stop, reached := stopAt(x, target)
		return seq.If(reached && cell.Exists(m.Of(stop)), m.Of(stop), math.Inf(1))
	}).Median
}
