package transmission

import "github.com/tdbench/tdbench/internal/solver"

// Minimum times and warm starts look back over a window of hours. A term for each
// hour of each window gives the tightest and best-conditioned program, but it grows
// as their product. So a long window is the difference of two running totals.
var (
	maxListedHours = 48       // of one window; a variable for the tests
	maxListedTerms = 48 * 168 // of all a rule's windows over the horizon
)

// shortWindow is so few hours that totals would save nothing.
const shortWindow = 4

// listed returns the most hours of a window that get a term each.
func (u *unit) listed() int {
	return min(maxListedHours, max(shortWindow, maxListedTerms/len(u.vars)))
}

// isLong reports whether a window of so many hours is taken from running totals.
func (u *unit) isLong(hours int) bool { return min(hours, len(u.vars)) > u.listed() }

// events are a unit's starts or its stops.
type events struct {
	of     func(unitVars) int
	totals []int // up to each period; made when first needed
}

// window appends factor times the number of events in the hours that end with period t.
func (u *unit) window(terms []solver.Term, factor float64, e *events, t, hours int) []solver.Term {
	if !u.isLong(hours) {
		for _, v := range u.vars[max(0, t+1-hours) : t+1] {
			terms = solver.With(terms, e.of(v), factor)
		}
		return terms
	}
	for h := len(e.totals); h <= t; h++ {
		e.totals = append(e.totals, u.p.AddVar(0, float64(h+1), 0))
		sum := solver.With([]solver.Term{term(e.totals[h], 1)}, e.of(u.vars[h]), -1)
		if h > 0 {
			sum = append(sum, term(e.totals[h-1], -1))
		}
		u.p.AddRow(0, 0, sum...)
	}
	terms = append(terms, term(e.totals[t], factor))
	if t >= hours {
		terms = append(terms, term(e.totals[t-hours], -factor))
	}
	return terms
}

// addWarmStartsByLag is addWarmStarts for a unit that stays warm for long. As in
// PGLib-UC's model, a start may take any cost for which there was a stop in time.
func (u *unit) addWarmStartsByLag() {
	for t := u.MinDownH; t < len(u.vars); t++ {
		u.p.Labels.Step(t, "")
		u.p.Label("warm_start", solver.Absent)
		var refunds []solver.Term
		for cost, untilH := u.startCost(u.MinDownH); cost < u.coldestStart(t) && !u.tooEarly(t, untilH); cost, untilH = u.startCost(untilH) {
			refund := term(u.p.AddVar(0, 1, cost-u.coldestStart(t)), 1)
			u.p.AddRow(-inf, 0, u.window([]solver.Term{refund}, -1, &u.stops, t-u.MinDownH, untilH-u.MinDownH)...)
			refunds = append(refunds, refund)
		}
		if refunds != nil {
			u.p.AddRow(-inf, 0, append(refunds, term(u.vars[t].start, -1))...)
		}
	}
}
