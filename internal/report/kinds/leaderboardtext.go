package kinds

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
)

// blindMethod is the built-in method that never asks a DSO. Instances on which it
// scores blindScore or more reward guessing.
const (
	blindMethod = "blind"
	blindScore  = 2
)

// fewestFamilies is how many it takes for a lead in all of them to be no accident: a
// fair coin falls alike six times with a probability below 5%.
const fewestFamilies = 6

// notes go into papers with the table, so they give no advice on commands.
func (b leaderboard) notes(all []*summary) (notes []string) {
	if len(b.scored) > 0 {
		notes = append(notes,
			fmt.Sprintf("Score: 100 times the mean, over the instances and their targets for the error, of 1 − ln k / ln %d for a target first reached in round k, or 0 if none is in %d rounds. The interval is a bootstrap over families of instances.",
				score.Horizon, b.rules.Rounds),
			fmt.Sprintf("Errors are final, of the cost and of the bound against the best known. They and the solves are shifted geometric means. MILPs are the solves in which the TSO chose its commitment anew. Agree: the median first round in which the two sides are within %g MW per DSO and hour, and on how many instances they get there.",
				score.AgreementMW))
	} else {
		notes = append(notes, fmt.Sprintf("Solved: a certified gap of %s within %d rounds. Rounds are a geometric mean shifted by %d, in which an unsolved instance counts as the limit.",
			cell.Tolerance(b.rules.Gap), b.rules.Rounds, shiftCount),
			fmt.Sprintf("Primal gap: to the best known cost, as a geometric mean shifted by %s. Certified gap: a geometric mean, floored at the target. A run without one counts as 1.", cell.Tolerance(shiftGap)))
	}
	if n := len(seq.GroupBy(b.scored, func(in *study.Case) string { return b.reference(in).Family })); len(b.scored) > 1 && n < fewestFamilies {
		notes[0] += fmt.Sprintf(" With only %d of those, it is too narrow to trust.", n)
	}
	some := func(test func(*summary) bool, note string) []string {
		return seq.When(slices.ContainsFunc(all, test), note)
	}
	notes = slices.Concat(notes,
		some(func(m *summary) bool { return len(b.scored) > 0 && b.stored[m.label] && m.tallies == nil },
			"Stored runs without a score are from a release that had none. They began at each method's own prices, ended once they had solved their instance, and are ranked by instances solved, then rounds."),
		some((*summary).closeToNext, markClose+" A paired comparison cannot tell this method from the next."),
		some(func(m *summary) bool { return m.incomplete() && m.tallies != nil }, markIncomplete+" Incomplete: the time limit ended some runs, so the score may be too low."),
		[]string{study.AccessNote + seq.If(slices.ContainsFunc(b.Labels, b.Idle), " A method that guesses, and does not ask the DSOs, has no rank.", "")},
		seq.When(b.rules.Recovery == result.RecoveryOwn, "The referee scored only what each method reported."),
		b.MethodNotes(), b.blindNote(all))

	time := fmt.Sprintf("Time: to solve, as a shifted geometric mean in which an unsolved instance counts as %g s. In brackets is its rank within the class, among times from one machine", b.rules.Seconds)
	if len(b.scored) > 0 {
		time = "Time: of a whole run, however far it got, as a shifted geometric mean. The machines"
	}
	notes = append(notes, time+": "+cell.List(seq.Map(b.byMachine(all), func(g []*summary) string { return b.machine(g[0]) }), 4)+".")
	if len(b.stored) > 0 {
		notes[len(notes)-1] += fmt.Sprintf(" The stored runs are from tdbench %s with %s %s.", b.rules.Version, b.rules.Solver, b.rules.SolverVersion)
	}
	for _, s := range b.rules.Submissions {
		if b.stored[s.Name] || b.stored[s.Name+result.StoredSuffix] {
			check := seq.If(s.Draw > 0, fmt.Sprintf(" It scored %.1f on the random draw %d.", s.DrawScore, s.Draw), "")
			notes = append(notes, fmt.Sprintf("%s is an outside method, run in tdbench %s from its source in library/submissions/%[1]s.%[3]s Cite: %s", s.Name, s.Version, check, s.Citation))
		}
	}
	if len(b.stored) > 0 && len(b.stored) < len(b.Labels) && b.Solver != b.rules.Solver {
		notes = append(notes, fmt.Sprintf("The runs here had another solver, %s, so they do not compare fairly with the stored ones.", b.Solver))
	}
	return append(notes, study.TimingLegend(b.Runs)...)
}

// blind returns the summary of that method and the ranked ones of its class, if it has a score.
func (b leaderboard) blind(all []*summary) (blind *summary, rivals []*summary) {
	blind = seq.Find(all, func(m *summary) bool { return b.MethodOf[m.label] == blindMethod && m.tallies != nil })
	return blind, seq.Filter(all, func(m *summary) bool { return blind != nil && m.ranked() && b.Class(m.label) == b.Class(blind.label) })
}

// blindNote says if guessing does well on these instances.
func (b leaderboard) blindNote(all []*summary) []string {
	blind, rivals := b.blind(all)
	if blind == nil || blind.score() < blindScore {
		return nil
	}
	beaten := seq.Filter(rivals, func(m *summary) bool { return m.score() < blind.score() })
	return []string{fmt.Sprintf("%s, which never asks a DSO, does well here: it scores %.1f, which beats %d of the %d ranked methods of its class. So these instances say little about coordination, which the tier core is made to test.",
		b.NameOf(blind.label), blind.score(), len(beaten), len(rivals))}
}

func (b leaderboard) findings(all []*summary) (out []string) {
	record := func(m *summary) string {
		if m.tallies == nil {
			return fmt.Sprintf("%d of %d solved, %.1f rounds, primal gap %s", m.reached, m.cases, b.rounds(m), cell.Scientific(m.shiftedMean(shiftGap, 1, primalGapOf)))
		}
		primal, dual := b.meanErrors(m)
		return fmt.Sprintf("score %.1f, primal error %s, dual error %s", m.score(), cell.Scientific(primal), cell.Scientific(dual))
	}
	for _, class := range byClass(b.Study, seq.Filter(all, (*summary).ranked)) {
		for i, m := range class {
			if len(class) > 1 && (i == 0 || b.own(m.label)) {
				out = append(out, fmt.Sprintf("Of the %d methods with %s access, %s ranks %.0f (%s).", len(class), b.ClassName(m.label), m.label, m.rank, record(m)))
			}
		}
	}
	out = append(out, cell.Listing("A paired comparison cannot tell these neighbours apart: ", seq.Filter(all, (*summary).closeToNext), 12,
		func(m *summary) string { return m.label + " and " + m.next.label })...)
	// Counting queries cannot show that a method uses the answers, but this can.
	blind, rivals := b.blind(all)
	if weak := seq.Filter(rivals, func(m *summary) bool { return m.tallies != nil && !b.above(m, blind) }); len(weak) > 0 {
		out = append(out, fmt.Sprintf("These are not shown to beat %s, which never asks a DSO: %s.", blind.label, cell.List(labelsOf(weak), 12)))
	}
	for _, cut := range cell.Listing("Incomplete, since the time limit ended some runs: ", seq.Filter(all, (*summary).incomplete), 12, func(m *summary) string {
		return fmt.Sprintf("%s (%d of %d)", m.label, seq.Count(m.runs, timedOut), m.cases)
	}) {
		out = append(out, cut+" --time raises the limit, and --local runs the stored methods again.")
	}
	if n := len(b.Cases) - len(b.scored); n > 0 && len(b.Library.References) > 0 {
		out = append(out, fmt.Sprintf("The score leaves out %s, whose reference values are too unsure for any target.", cell.Plural(n, "instance")))
	}
	for _, in := range b.Cases {
		if best, known := b.KnownCost(in); known && in.BestCost < best-shiftGap*math.Abs(best) {
			out = append(out, fmt.Sprintf("A run on %s costs $%s, less than the best known $%s. docs/library.md says how to submit its plan.",
				in.Name, cell.TwoDecimals(in.BestCost), cell.TwoDecimals(best)))
		}
	}
	return out
}

// own reports whether a label is the user's: run here, and no built-in method's name.
func (b leaderboard) own(label string) bool {
	return !b.stored[label] && (!slices.Contains(study.BuiltinMethods, label) || slices.Contains(b.Labels, label+result.StoredSuffix))
}
