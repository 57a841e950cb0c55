package feeder

import "github.com/tdbench/tdbench/internal/data/grid"

// Conditions is what a feeder is built for.
type Conditions struct {
	// Steps has the same hours for each of its scenarios, one scenario after another.
	// The on/off decisions of an hour are the same in all.
	Steps []Step

	// CostScale multiplies a price in $/MWh to give the cost of one per unit.
	CostScale float64

	// Passive holds all equipment as it runs without coordination.
	Passive bool

	// Commit gives committed DG its binaries, with their rules and costs. Without
	// it such a unit runs anywhere up to its maximum, until a schedule is held.
	Commit bool

	// Reserve gives each step a reserve, and the operation that delivers it.
	Reserve bool

	// Slice says that the steps are cut out of a longer horizon. Equipment then
	// keeps no balance of energy, and a schedule must hold it.
	Slice bool
}

// Step is a step of the case, as one feeder sees it.
type Step struct {
	grid.Step
	Case   *grid.Case
	Weight float64 // on its costs

	Mvar []float64 // unless it is nil, each DG unit is held at so much
}

// StepOf returns step t of a case, with costs that count in full.
func StepOf(c *grid.Case, t int) Step {
	return Step{Step: c.Step(t), Case: c, Weight: 1}
}

// NominalStep returns the state in which a feeder is sized, which is no step of any case.
func NominalStep() Step {
	return Step{Step: grid.Step{Index: grid.Nominal, Probability: 1}, Case: &grid.Case{}, Weight: 1}
}

// Hours returns the number of steps in each scenario.
func (c Conditions) Hours() int {
	n := 1
	for n < len(c.Steps) && c.Steps[n].Scenario == c.Steps[0].Scenario {
		n++
	}
	return n
}

// Alone returns the conditions of the t-th step cut out, with costs that count in full.
func (c Conditions) Alone(t int) Conditions {
	step := c.Steps[t]
	step.Weight = 1
	c.Steps, c.Slice = []Step{step}, true
	return c
}

// Weight returns the sum of the steps' weights.
func (c Conditions) Weight() (sum float64) {
	for _, s := range c.Steps {
		sum += s.Weight
	}
	return sum
}

// costScale is CostScale for the t-th step.
func (c Conditions) costScale(t int) float64 { return c.CostScale * c.Steps[t].Weight }

// canShift reports whether there are other hours for energy to move to.
func (c Conditions) canShift() bool { return c.Slice || c.Hours() > 1 }

// tiesSteps reports whether equipment keeps a balance of energy.
func (c Conditions) tiesSteps() bool { return !c.Slice && !c.Passive }
