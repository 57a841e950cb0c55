package grid

import "fmt"

// Scenario is one way in which the loads, the wind and the sun may turn out.
type Scenario struct {
	Name        string
	Probability float64
}

// Step is an hour in a scenario. The steps are numbered scenario by scenario, and a
// case without scenarios has one for each hour.
type Step struct {
	Index, Hour, Scenario int
	Probability           float64

	// Before is the step before it. That of a first hour is the last of its scenario,
	// since batteries end the horizon as they began it, unless they say otherwise.
	Before int
}

// Steps returns the number of steps in the case.
func (c *Case) Steps() int { return len(c.Load) }

// Periods returns the number of hours in the case.
func (c *Case) Periods() int { return len(c.Load) / max(1, len(c.Scenarios)) }

// Step returns step t.
func (c *Case) Step(t int) Step {
	hours := c.Periods()
	s := Step{Index: t, Hour: t % hours, Scenario: t / hours, Probability: 1, Before: t - 1}
	if s.Hour == 0 {
		s.Before += hours
	}
	if c.Scenarios != nil {
		s.Probability = c.Scenarios[s.Scenario].Probability
	}
	return s
}

// StepName names step t for a message, as in "hour 2" or "scenario calm, hour 2".
func (c *Case) StepName(t int) string {
	s := c.Step(t)
	if c.Scenarios == nil {
		return fmt.Sprintf("hour %d", s.Hour+1)
	}
	return fmt.Sprintf("scenario %s, hour %d", c.Scenarios[s.Scenario].Name, s.Hour+1)
}

// Expected returns the mean of a series over the scenarios, by hour.
func (c *Case) Expected(series []float64) []float64 {
	mean := make([]float64, c.Periods())
	for t, v := range series {
		mean[c.Step(t).Hour] += c.Step(t).Probability * v
	}
	return mean
}

// Only returns the case in which one scenario is certain.
func (c *Case) Only(scenario int) *Case {
	from, to := scenario*c.Periods(), (scenario+1)*c.Periods()
	only := c.Map(func(series []float64) []float64 { return series[from:to:to] })
	only.Scenarios = []Scenario{{c.Scenarios[scenario].Name, 1}}
	for _, d := range only.DSOs {
		if f := d.Feeder; f.Circuit != nil && len(f.Circuit.Hours) == c.Steps() {
			f.Circuit = new(*f.Circuit)
			f.Circuit.Hours = f.Circuit.Hours[from:to]
		}
	}
	return only
}

// Trials are other cases of the same system, on which a run's commitments are tried.
// They are no part of the problem.
type Trials struct {
	// Test has scenarios that the run does not see, or is nil.
	Test *Case

	// Mean has the mean of the case's scenarios as its only one. It is nil unless the
	// values of the stochastic solution and of perfect information are asked for.
	Mean *Case
}
