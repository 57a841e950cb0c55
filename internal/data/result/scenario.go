package result

// Uncertainty is the part of an outcome that is about scenarios. Costs are in $.
type Uncertainty struct {
	// ImbalanceMWh is the expected energy by which buses are short or long. It is nil unless
	// they may be, and there is a plan. Scenarios is nil unless the case has some, too.
	ImbalanceMWh *float64   `json:"imbalance_mwh,omitempty"`
	Scenarios    []Scenario `json:"scenarios,omitempty"`

	// The penalty on that energy, with and without coordination. It is part of the TSO's cost.
	// ImbalanceSavingsPct is the points of the system's saving that are only a lower penalty.
	ImbalanceCost              *float64 `json:"imbalance_cost,omitempty"`
	UncoordinatedImbalanceCost *float64 `json:"uncoordinated_imbalance_cost,omitempty"`
	ImbalanceSavingsPct        *float64 `json:"imbalance_savings_pct,omitempty"`

	// These are there if the case asks for them.
	OutOfSample      *OutOfSample      `json:"out_of_sample,omitempty"`
	StochasticValues *StochasticValues `json:"stochastic_values,omitempty"`
}

// Scenario is how the best plan fares in one scenario. Its series are by hour, and
// are there once the plan has been settled.
type Scenario struct {
	Name         string  `json:"name"`
	Probability  float64 `json:"probability"`
	Cost         float64 `json:"cost"`
	ImbalanceMWh float64 `json:"imbalance_mwh"`

	Dispatch  []Dispatch `json:"dispatch,omitempty"`
	Exchanges []Exchange `json:"exchanges,omitempty"`
	LMPs      []LMP      `json:"lmps,omitempty"`
	Reserve   *Reserve   `json:"reserve,omitempty"`
}

// Estimate is a mean over scenarios, and its 95% confidence interval if they are a
// random sample. One scenario gives no interval.
type Estimate struct {
	Mean float64  `json:"mean"`
	Low  *float64 `json:"low"`
	High *float64 `json:"high"`
}

// OutOfSample is how a plan's on/off decisions fare on other scenarios.
type OutOfSample struct {
	Scenarios int `json:"scenarios"`

	// Infeasible names the scenarios for which the decisions have no dispatch that holds in the
	// exact equations. If there are any, there is no cost.
	Infeasible []string `json:"infeasible,omitempty"`

	// Inexact counts those of them that the model can serve, so that only the local search has
	// failed. Before release 0.4 the costs were the model's, and it counted those with invented losses.
	Inexact int `json:"inexact"`

	Cost         *Estimate `json:"cost"`
	ImbalanceMWh *Estimate `json:"imbalance_mwh"`
	Costs        []float64 `json:"costs,omitempty"` // by scenario

	// The uncoordinated case's decisions and passive DSOs on the same scenarios, and by
	// how many percent of that cost the plan is cheaper.
	UncoordinatedCost *Estimate `json:"uncoordinated_cost,omitempty"`
	SavingsPct        *Estimate `json:"savings_pct,omitempty"`

	// ImbalanceSavingsPct is the points of that mean which are only a lower penalty on imbalance.
	ImbalanceSavingsPct *float64 `json:"imbalance_savings_pct,omitempty"`
}

// StochasticValues says what it is worth to plan for the scenarios, and to know which
// will come. They are the case's, and do not depend on how well the run's method did.
type StochasticValues struct {
	// MeanPlanCost is the expected cost of the on/off decisions that are best for the
	// mean scenario, and VSS that less the best plan's. Both are nil if those decisions cannot
	// serve every scenario.
	MeanPlanCost *float64 `json:"mean_plan_cost"`
	VSS          *float64 `json:"vss"`

	// WaitAndSeeCost is the expected cost if each scenario is known in time, and EVPI
	// the best plan's cost less that.
	WaitAndSeeCost float64 `json:"wait_and_see_cost"`
	EVPI           float64 `json:"evpi"`

	// Accuracy is the $ to which the searches for on/off decisions were taken.
	Accuracy float64 `json:"accuracy,omitempty"`
}
