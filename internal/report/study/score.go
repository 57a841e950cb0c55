package study

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/table"
)

// A Standard says what the methods of a study are compared by.
type Standard struct {
	// Counted is false for records that lack the harness's counts. The method's
	// own iterations, solves and time then stand in for the three measures.
	Counted              bool
	Rounds, Solves, Time Measure

	access map[string]result.Access // by label, the most on any case
	idle   map[string]string        // by label, why it is Idle
}

func newStandard(records []result.Record) Standard {
	st := Standard{true, Rounds, TotalSolves, TotalTime, map[string]result.Access{}, map[string]string{}}
	// A run that failed has no counts in any release.
	finished := slices.ContainsFunc(records, func(r result.Record) bool { return Finished(&r) })
	if finished && !slices.ContainsFunc(records, func(r result.Record) bool { return r.Outcome.Rounds != nil }) {
		st.Counted, st.Rounds, st.Solves, st.Time = false, Iterations, OwnSolves, WallTime
	}
	for i := range records {
		label, o := records[i].Label, &records[i].Outcome
		if slices.Index(result.Accesses, o.Access) > slices.Index(result.Accesses, st.access[label]) {
			st.access[label] = o.Access
		}
	}
	for _, own := range seq.GroupBy(records, func(r result.Record) string { return r.Label }) {
		st.idle[own[0].Label] = idleness(own, st.access[own[0].Label])
	}
	return st
}

// idleness says how a label's runs show that it does not coordinate, or is empty.
// Most of its rounds must be queries, so that a token one does not do.
func idleness(own []result.Record, access result.Access) string {
	var reports, solves, rounds, guesses int
	for _, r := range own {
		o := r.Outcome
		if o.Scheme != nil {
			continue // it makes no guesses, since no recovery tries them
		}
		reports, solves = reports+o.Iterations, solves+o.SubproblemSolves
		switch {
		case o.Rounds == nil || o.DSOs == 0:
		case o.NumbersExchanged == 0:
			rounds, guesses = rounds+o.Iterations, guesses+o.Iterations
		case o.Progress != nil:
			rounds, guesses = rounds+*o.Rounds, guesses+o.Progress.Guesses
		default:
			rounds += *o.Rounds
		}
	}
	switch {
	case reports > 0 && solves == 0:
		return "no solves"
	case 2*guesses > rounds && access != result.AccessData && access != result.AccessJoint:
		return "guesses"
	}
	return ""
}

// Access returns the most that a label saw on any case, or "" if no record says.
func (st Standard) Access(label string) result.Access { return st.access[label] }

// Class returns the place of a label's access among the classes, least first.
// An unknown access comes last. Prices and cuts are one class, since a stiff quad
// query gives the slopes that a cut gives.
func (st Standard) Class(label string) int {
	return max(Position(result.Accesses, st.access[label]), Position(result.Accesses, result.AccessCuts))
}

// Private reports whether a label is of the class that sees none of the DSOs' data.
func (st Standard) Private(label string) bool {
	return st.Class(label) == Position(result.Accesses, result.AccessCuts)
}

// ClassName names a label's class in a sentence, as in "prices or cuts".
func (st Standard) ClassName(label string) string {
	if st.Private(label) && slices.Contains(slices.Collect(maps.Values(st.access)), result.AccessCuts) {
		return "prices or cuts"
	}
	return string(st.access[label])
}

// Idle reports whether a label solved nothing or, without having the DSOs' data,
// did not ask them. It had the referee try its guesses, and proving bounds is free.
func (st Standard) Idle(label string) bool { return st.idle[label] != "" }

// Joint reports whether a label solved the joint problem, and so is no decomposition.
func (s *Study) Joint(label string) bool {
	return s.Access(label) == result.AccessJoint || s.MethodOf[label] == "central"
}

// Decomposed returns the study without the labels that are Joint.
func (s *Study) Decomposed() *Study {
	d := New(s.Manifest, seq.Filter(s.Records, func(r result.Record) bool { return !s.Joint(r.Label) }))
	d.Styles, d.Standard = s.Styles, s.Standard
	return d
}

// classed reports whether some label saw more than prices, so that a reader
// must be told which.
func (st Standard) classed() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(st.access)), func(a result.Access) bool { return a != result.AccessPrices })
}

// NameOf returns what readers see in place of a label.
func (s *Study) NameOf(label string) string {
	shown := seq.Find(s.Show, func(x result.Shown) bool { return x.Label == label })
	return cmp.Or(shown.Name, label) + seq.If(s.MethodOf[label] == uncheckedMethod, markUnchecked, "")
}

// uncheckedMethod is the built-in method whose results say little about its source's.
const uncheckedMethod = "hgd"

// MethodNotes explains the mark that NameOf gives to a label, if it gives any.
func (s *Study) MethodNotes() []string {
	return seq.When(len(s.LabelsOf(uncheckedMethod)) > 0, markUnchecked+" "+uncheckedMethod+" was written from its source's abstract, and is run outside that source's assumptions.")
}

// LabelsOf returns the labels of a method.
func (s *Study) LabelsOf(method string) []string {
	return seq.Filter(s.Labels, func(label string) bool { return s.MethodOf[label] == method })
}

// Tagged returns a label for a legend or a sentence, as in "benders [data]".
func (s *Study) Tagged(label string) string {
	tags := append(seq.When(s.access[label] != "" && s.classed(), string(s.access[label])), seq.When(s.Idle(label), s.idle[label])...)
	if len(tags) == 0 {
		return s.NameOf(label)
	}
	return s.NameOf(label) + " [" + strings.Join(tags, ", ") + "]"
}

// AccessField returns the column that shows readers a label's class.
func (st Standard) AccessField(label string) table.Field {
	text := cmp.Or(string(st.access[label]), cell.NotAvailable) + seq.If(st.Idle(label), ", "+st.idle[label], "")
	return table.Col("", seq.If(st.Counted, "Access", ""), cell.Text(text))
}

// MeasureNote explains the measures.
func (st Standard) MeasureNote() string {
	if !st.Counted {
		return "These records have no rounds, totals or access. The methods' own iterations, solves and times stand in, and leave out the referee's recovery of a plan."
	}
	return "Rounds are exchanges between the TSO and the DSOs, counted by the harness. Totals include the recovery of the plan that is scored."
}

// AccessNote explains the classes.
const AccessNote = "Access is the most that a method saw: prices, cuts, agents, data or joint, from least to most. Prices and cuts are ranked as one class."

// Notes explains the measures, the classes and the marked methods, under a table.
func (s *Study) Notes() []string {
	return slices.Concat([]string{s.MeasureNote()}, seq.If(s.Counted, []string{AccessNote}, nil), s.MethodNotes())
}

// Caveat is what Notes says, for a figure that compares effort.
func (s *Study) Caveat() string {
	note := " " + s.MeasureNote() + seq.If(s.classed(), " In square brackets is the most that a method saw.", "")
	return strings.Join(append([]string{note}, s.MethodNotes()...), " ")
}

// CommonTarget returns the one gap at which runs can be ranked: the loosest of
// their targets, since every run was allowed to get there. It is 0 if none has one.
func CommonTarget(runs []*Run) (target float64) {
	for _, r := range runs {
		target = max(target, r.TargetGap)
	}
	return target
}

// Setting identifies a case by its resolved settings, but for the key except.
func (in *Case) Setting(except string) string {
	settings := maps.Clone(in.Runs[0].Settings)
	if len(settings) == 0 {
		return fmt.Sprint(in.Swept)
	}
	delete(settings, except)
	return fmt.Sprint(settings) // in the order of the keys
}

// findBestCosts sets each case's best known cost. Cases that differ only in the
// channel have the same optimum, and so share it.
func (s *Study) findBestCosts() {
	for _, alike := range seq.GroupBy(s.Cases, func(in *Case) string { return in.Setting("channel") }) {
		best := math.Inf(1)
		for _, r := range seq.FlatMap(alike, func(in *Case) []*Run { return in.Runs }) {
			for _, x := range r.Repeats {
				if c := x.Outcome.SystemCost; c != nil && Finished(x) {
					best = min(best, *c)
				}
			}
		}
		// The library's costs are those of rounded plans.
		if cost, ok := s.KnownCost(alike[0]); ok && cost+1e-7*math.Abs(cost) < best {
			best = cost
		}
		for _, in := range alike {
			in.BestCost = seq.If(cell.Exists(best), best, cell.Absent)
		}
	}
}

// KnownCost returns the library's best cost, if the case is one of its instances.
func (s *Study) KnownCost(in *Case) (cost float64, ok bool) {
	if s.Library != nil && cmp.Or(in.Swept[result.DrawKey], "0") == "0" {
		cost, ok = s.Library.BestCosts[in.Swept[result.InstanceKey]]
	}
	return cost, ok
}

// PrimalGap returns how far the cost of one of the case's records is above the
// best known. Like the certified gap it is relative to the record's own cost,
// so it is never the larger of the two. Costs that differ by rounding are equal.
func (in *Case) PrimalGap(r *result.Record) float64 {
	cost := seq.If(Finished(r), cell.Value(r.Outcome.SystemCost), cell.Absent)
	return seq.If(cost-in.BestCost <= SolverAccuracy*math.Abs(cost), 0, (cost-in.BestCost)/math.Abs(cost))
}

// PrimalGapNote defines the primal gap.
const PrimalGapNote = "Primal gap: how far a run's cost is above the least that any run here found for its case, or the library's best for an instance."

// FlatPriceNote names the cases that one flat price certifies, if there are any.
func (s *Study) FlatPriceNote() []string {
	var flat []string
	for _, in := range s.Cases {
		if i := slices.IndexFunc(in.Runs, func(r *Run) bool { return r.Outcome.FlatPrice != nil }); i >= 0 {
			o := in.Runs[i].Outcome
			flat = append(flat, strings.TrimSpace(fmt.Sprintf("%s at $%s/MWh, to a gap of %s",
				in.Name, cell.TwoDecimals(*o.FlatPrice), cell.Number(cell.Value(o.FlatPriceGap), cell.Scientific))))
		}
	}
	if len(flat) == 0 {
		return nil
	}
	which := seq.If(len(s.Cases) == 1, "this case", fmt.Sprintf("%d of the %d cases", len(flat), len(s.Cases)))
	return []string{fmt.Sprintf("One flat price certifies %s (%s). Such a case tells methods apart poorly, since a good guess solves it.", which, cell.List(flat, 3))}
}

// EffortColumns names the harness's counts, for table.Of.
const EffortColumns = "rounds recovery_s total_s total_solves residual_mw parallel_s"

// ScoreFields returns the CSV columns that say what r saw, and what it was
// charged up to the target. With a target of 0 they are for the whole run.
func (r *Run) ScoreFields(target float64) table.Row {
	return append(table.Row{
		table.Text("access", string(r.Outcome.Access)), table.Exact("primal_gap", r.Case.PrimalGap(r.Record)),
		table.Exact("rounds", r.Spent(target, Rounds).Median), table.Exact("total_solves", r.Spent(target, TotalSolves).Median),
	}, SpreadFields("total", r.Spent(target, TotalTime))...)
}
