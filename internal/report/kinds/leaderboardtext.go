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

func labelsOf(some []*contender) []string {
	return seq.Map(some, func(c *contender) string { return c.label })
}

// notes go into papers with the table, so they give no advice on commands.
func (b board) notes(all []*contender) (notes []string) {
	some := func(test func(*contender) bool) bool { return slices.ContainsFunc(all, test) }
	if len(b.scored) > 0 {
		notes = append(notes,
			fmt.Sprintf("Score: 100 times the mean, over the instances and their targets for the error, of 1 − ln k / ln %d for a target first reached in round k, or 0 if none is in %d rounds. The interval is a bootstrap over families of instances.",
				score.Horizon, score.Rounds),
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
	if len(b.scored) > 0 && some(func(c *contender) bool { return c.stored && c.tallies == nil }) {
		notes = append(notes, "Stored runs without a score are from a release that had none. They began at each method's own prices, ended once they had solved their instance, and are ranked by instances solved, then rounds.")
	}
	if some(func(c *contender) bool { return c.next != nil && !c.apart }) {
		notes = append(notes, markClose+" A paired comparison cannot tell this method from the next.")
	}
	if some(func(c *contender) bool { return c.timedOut > 0 && c.tallies != nil }) {
		notes = append(notes, markIncomplete+" Incomplete: the time limit ended some runs, so the score may be too low.")
	}
	notes = append(notes, study.AccessNote+seq.If(slices.ContainsFunc(b.Labels, b.Idle), " A method that guesses, and does not ask the DSOs, has no rank.", ""))
	notes = slices.Concat(notes, b.MethodNotes(), b.blindNote(all))

	clocks := seq.GroupBy(seq.Filter(all, func(c *contender) bool { return c.clock != "" }), func(c *contender) string { return c.clock })
	time := fmt.Sprintf("Time: to solve, as a shifted geometric mean in which an unsolved instance counts as %g s. In brackets is its rank within the class, among times from one machine", b.rules.Seconds)
	if len(b.scored) > 0 {
		time = "Time: of a whole run, however far it got, as a shifted geometric mean. The machines"
	}
	notes = append(notes, time+": "+cell.List(seq.Map(clocks, func(g []*contender) string { return g[0].clock }), 4)+".")
	if len(b.stored) > 0 {
		notes[len(notes)-1] += fmt.Sprintf(" The stored runs are from tdbench %s with %s %s.", b.rules.Version, b.rules.Solver, b.rules.SolverVersion)
	}
	for _, s := range b.rules.Submissions {
		if b.stored[s.Name] || b.stored[s.Name+result.StoredSuffix] {
			notes = append(notes, fmt.Sprintf("%s is an outside method, run in tdbench %s from its source in library/submissions/%[1]s. Cite: %[3]s", s.Name, s.Version, s.Citation))
		}
	}
	if len(b.stored) > 0 && len(b.stored) < len(b.Labels) && b.Solver != b.rules.Solver {
		notes = append(notes, fmt.Sprintf("The runs here had another solver, %s, so they do not compare fairly with the stored ones.", b.Solver))
	}
	return append(notes, study.TimingLegend(b.Runs)...)
}

// blind returns the contender of that method and the ranked ones of its class, if it has a score.
func (b board) blind(all []*contender) (blind *contender, rivals []*contender) {
	i := slices.IndexFunc(all, func(c *contender) bool { return b.MethodOf[c.label] == blindMethod && c.tallies != nil })
	if i < 0 {
		return nil, nil
	}
	return all[i], seq.Filter(all, func(c *contender) bool { return cell.Exists(c.rank) && b.Class(c.label) == b.Class(all[i].label) })
}

// blindNote says if guessing does well on these instances.
func (b board) blindNote(all []*contender) []string {
	blind, rivals := b.blind(all)
	if blind == nil || blind.score < blindScore {
		return nil
	}
	beaten := seq.Filter(rivals, func(c *contender) bool { return c.score < blind.score })
	return []string{fmt.Sprintf("%s, which never asks a DSO, does well here: it scores %.1f, which beats %d of the %d ranked methods of its class. So these instances say little about coordination, which the tier core is made to test.",
		b.NameOf(blind.label), blind.score, len(beaten), len(rivals))}
}

func (b board) findings(all []*contender) (out []string) {
	record := func(c *contender) string {
		if c.tallies == nil {
			return fmt.Sprintf("%d of %d solved, %.1f rounds, primal gap %s", c.reached, c.cases, c.rounds, cell.Scientific(c.primalGap))
		}
		return fmt.Sprintf("score %.1f, primal error %s, dual error %s", c.score, cell.Scientific(c.primalError), cell.Scientific(c.dualError))
	}
	ranked := seq.Filter(all, func(c *contender) bool { return cell.Exists(c.rank) })
	for _, class := range seq.GroupBy(ranked, func(c *contender) int { return b.Class(c.label) }) {
		for i, c := range class {
			if len(class) > 1 && (i == 0 || b.own(c.label)) {
				out = append(out, fmt.Sprintf("Of the %d methods with %s access, %s ranks %.0f (%s).", len(class), b.ClassName(c.label), c.label, c.rank, record(c)))
			}
		}
	}
	if near := seq.Filter(ranked, func(c *contender) bool { return c.next != nil && !c.apart }); len(near) > 0 {
		out = append(out, "A paired comparison cannot tell these neighbours apart: "+
			cell.List(seq.Map(near, func(c *contender) string { return c.label + " and " + c.next.label }), 12)+".")
	}
	// Counting queries cannot show that a method uses the answers, but this can.
	if blind, rivals := b.blind(all); blind != nil {
		if weak := seq.Filter(rivals, func(c *contender) bool { return c.tallies != nil && !b.above(c, blind) }); len(weak) > 0 {
			out = append(out, fmt.Sprintf("These are not shown to beat %s, which never asks a DSO: %s.", blind.label, cell.List(labelsOf(weak), 12)))
		}
	}
	if cut := seq.Filter(all, func(c *contender) bool { return c.timedOut > 0 }); len(cut) > 0 {
		out = append(out, "Incomplete, since the time limit ended some runs: "+cell.List(seq.Map(cut, func(c *contender) string {
			return fmt.Sprintf("%s (%d of %d)", c.label, c.timedOut, c.cases)
		}), 12)+". --time raises the limit, and --local runs the stored methods again.")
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
func (b board) own(label string) bool {
	return !b.stored[label] && (!slices.Contains(study.BuiltinMethods, label) || slices.Contains(b.Labels, label+result.StoredSuffix))
}
