package kinds

import (
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
)

// acShare is the system's saving under the plan that an AC power flow reproduces.
var acShare = share{key: "ac_feasible", name: "AC-feasible", of: func(r *study.Run) float64 { return cell.Value(r.Outcome.ACFeasibleSavingsPct) }}

// inventsLosses reports whether a run's savings may rest on losses that do not exist,
// as they could up to release 0.3.
func inventsLosses(r *study.Run) bool {
	o := r.Outcome
	return o.Network == "" && o.Payments == nil && o.RelaxationExact != nil && !*o.RelaxationExact && HasSavings(r) && (o.OpenDSS == nil || o.ACFeasibleCost != nil)
}

// hasTwoCosts reports whether the plan behind a run's savings may not be the one that is scored.
func hasTwoCosts(r *study.Run) bool { return r.Outcome.Network != "" || r.Outcome.ACGap != nil }

// acNotes says which of the costs the savings are of, if some run has two.
func acNotes(runs []*study.Run) []string {
	return seq.When(slices.ContainsFunc(runs, hasTwoCosts),
		"The system cost is that of the model that is scored. The savings compare two plans that hold in the exact equations, and the AC gap runs from the lower bound to the AC-feasible cost.")
}

// sharesOf returns the savings to show of some runs.
func sharesOf(runs []*study.Run) []share {
	return slices.Concat(shares, seq.When(slices.ContainsFunc(runs, inventsLosses), acShare))
}

// inexactNotes says what is left of savings that rest on invented losses.
func inexactNotes(runs []*study.Run) []string {
	runs = seq.Filter(runs, inventsLosses)
	opening := "In " + cell.Plural(len(runs), "run") + " the TSO, DSO and system savings count feeder losses that do not exist. The AC-feasible saving is the system's under a plan without them: "
	return cell.Listing(opening, runs, 3, func(r *study.Run) string {
		if r.Outcome.ACFeasibleCost == nil || r.Outcome.ACFeasibleSavingsPct == nil {
			return fmt.Sprintf("not known for %s", r)
		}
		return fmt.Sprintf("%s%% at a cost of $%s for %s", cell.TwoDecimals(acShare.of(r)), cell.TwoDecimals(*r.Outcome.ACFeasibleCost), r)
	})
}
