// Package physics checks an operating point against a case's constraints.
//
// It is written from the model's equations and shares no code with the package
// that builds the optimisation problems, so that a mistake in one shows in the
// other.
package physics

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// Findings is the result of a check.
type Findings struct {
	// Violations lists the constraints that the point breaks, the worst first.
	Violations []string

	// Inexact lists the networks whose state satisfies the conic relaxation but
	// is no AC power flow, and Cycling the batteries that charge and discharge
	// at once. Both are ways to burn power that only the model has.
	Inexact, Cycling []string

	// BeyondModel reports that some feeder keeps the exact equations and not its model, which
	// is then no relaxation of them. The model's bounds do not hold for such a point.
	BeyondModel bool

	TSOCost, DGCost float64 // expected, in $

	DSOCosts []float64 // DGCost, by DSO

	// Scenarios has one entry for a case without any.
	Scenarios []Scenario

	// ToleratedMWh sums the misses that were within the tolerance, as the power
	// that each could set free. Each is small, but a point could be made to gain from many.
	ToleratedMWh float64

	misses []miss

	// offModel holds the misses of the model by states that keep the exact equations instead.
	offModel []miss

	// offCircuit counts the misses that are only between an import and a circuit's model.
	offCircuit int

	sizes map[*grid.Feeder]float64
}

// Scenario is what a point comes to in one scenario.
type Scenario struct{ Cost, ImbalanceMWh float64 }

func newFindings(c *grid.Case) Findings {
	return Findings{
		Scenarios: make([]Scenario, max(1, len(c.Scenarios))), DSOCosts: make([]float64, len(c.DSOs)), sizes: map[*grid.Feeder]float64{},
	}
}

// pay adds a cost of a step to its scenario's, and to an expected one.
func (f *Findings) pay(expected *float64, step grid.Step, cost float64) {
	*expected += step.Probability * cost
	f.Scenarios[step.Scenario].Cost += cost
}

// A miss is a violation, and its share of the size of its place. The share is
// infinite for a rule that knows no degrees, such as a minimum time.
type miss struct {
	text  string
	share float64
}

// Check checks a point whose slices have the lengths that the case implies. A
// balanced feeder's state may lack FlowMW. It is then an AC power flow at its
// set-points, ratios and root voltages.
func Check(c *grid.Case, p grid.Point) Findings {
	f := newFindings(c)
	for t := range c.Steps() {
		f.network(c, p, t)
	}
	for u := range c.Transmission.Units {
		for first := 0; first < c.Steps(); first += c.Periods() {
			f.unit(c, p.Transmission, first, u)
		}
	}
	for j := range c.DSOs {
		f.dso(c, p, j)
	}
	return f.ranked()
}

// CheckDSO is Check for the feeder of one DSO.
func CheckDSO(c *grid.Case, p grid.Point, dso int) Findings {
	f := newFindings(c)
	f.dso(c, p, dso)
	return f.ranked()
}

func (f *Findings) size(feeder *grid.Feeder) float64 {
	if f.sizes[feeder] == 0 {
		f.sizes[feeder] = size(feeder)
	}
	return f.sizes[feeder]
}

// worst returns the largest share of any miss.
func (f *Findings) worst() (share float64) {
	for _, m := range f.misses {
		share = max(share, m.share)
	}
	return share
}

func (f Findings) ranked() Findings {
	// A point must be the model's or exist. One that picks for each step could cost less than either.
	f.BeyondModel = f.offModel != nil
	if f.Inexact != nil {
		f.misses = append(f.misses, f.offModel...)
	}
	slices.SortStableFunc(f.misses, func(a, b miss) int { return cmp.Compare(b.share, a.share) })
	for _, m := range f.misses {
		f.Violations = append(f.Violations, m.text)
	}
	return f
}

// tolerance is relative to the size of the place that is checked.
const tolerance = 2e-6

// place is where a constraint lives.
type place struct {
	findings *Findings
	name     string
	sizeMW   float64
	copies   float64
	slack    float64 // multiplies the tolerance, if it is above 1
}

// within records a violation unless lo ≤ v ≤ hi, give or take tolerance·scale.
// A NaN is a violation. It returns the miss that it let pass.
func (at place) within(v, lo, hi, scale float64, format string, args ...any) (tolerated float64) {
	beyond := max(0, lo-v, v-hi)
	if beyond <= tolerance*scale*max(1, at.slack) {
		return beyond
	}
	want := fmt.Sprintf("%.9g to %.9g", lo, hi)
	switch {
	case lo == hi:
		want = fmt.Sprintf("%.9g", lo)
	case hi == inf:
		want = fmt.Sprintf("at least %.9g", lo)
	case lo == -inf:
		want = fmt.Sprintf("at most %.9g", hi)
	}
	at.fail(beyond/scale, "%s is %.9g, want %s", fmt.Sprintf(format, args...), v, want)
	return 0
}

// firstStage checks that a unit is on or off as it is in the first scenario.
func (at place) firstStage(id string, on, first bool) {
	if on != first {
		at.fail(inf, "%s is not switched as in the first scenario, though that is decided before any is known", id)
	}
}

func (at place) fail(share float64, format string, args ...any) {
	at.findings.misses = append(at.findings.misses, miss{at.name + ": " + fmt.Sprintf(format, args...), share})
}

// power is within for a quantity in MW, Mvar or MWh.
func (at place) power(v, lo, hi float64, format string, args ...any) {
	at.tolerate(at.within(v, lo, hi, at.sizeMW, format, args...))
}

func (at place) tolerate(mw float64) { at.findings.ToleratedMWh += at.copies * mw }

// stiffness is the power, in sizes of its feeder, that 1 pu of voltage is taken to
// hold back. It errs high: the whole load would move the voltage by only 1%.
const stiffness = 100

// voltage is within for a voltage, its square or a ratio, in per unit.
func (at place) voltage(v, lo, hi, scale float64, format string, args ...any) {
	at.tolerate(stiffness * at.sizeMW * at.within(v, lo, hi, scale, format, args...))
}

var inf = math.Inf(1)
