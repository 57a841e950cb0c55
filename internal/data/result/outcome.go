package result

import "github.com/tdbench/tdbench/internal/data/grid"

// Status says how a run ended.
type Status string

// The ways a run can end.
const (
	Converged      Status = "converged" // the referee's gap is within the target
	IterationLimit Status = "iteration_limit"
	RoundLimit     Status = "round_limit"
	ResidualLimit  Status = "residual_limit" // the two sides agree, which proves nothing
	ErrorLimit     Status = "error_limit"    // near enough to the instance's reference values, with the gap open
	TimeLimit      Status = "time_limit"
	Stalled        Status = "stalled"     // the method gave up with the gap open
	Interrupted    Status = "interrupted" // by the user; `tdbench run` keeps no such record
	Infeasible     Status = "infeasible"
	Failed         Status = "failed"
)

// Outcome is what one method achieved on one case. Costs are in $ over the
// whole horizon. A nil figure does not exist, which is not the same as zero.
// No figure is NaN or infinite.
type Outcome struct {
	Solver string `json:"solver"` // "highs" or "embedded"

	// Strategy names the paths that the searches took for a case of this size and kind.
	Strategy string `json:"strategy,omitempty"`

	Status   Status   `json:"status"`
	Message  string   `json:"message,omitempty"` // the cause of a status other than converged
	Warnings []string `json:"warnings,omitempty"`

	SystemCost        *float64 `json:"system_cost"`
	UncoordinatedCost *float64 `json:"uncoordinated_cost"`
	LowerBound        *float64 `json:"lower_bound"`
	Gap               *float64 `json:"gap"`
	TSOCost           *float64 `json:"tso_cost"`
	DSOCost           *float64 `json:"dso_cost"` // DG cost plus LMP × import
	SystemSavingsPct  *float64 `json:"system_savings_pct"`
	TSOSavingsPct     *float64 `json:"tso_savings_pct"`
	DSOSavingsPct     *float64 `json:"dso_savings_pct"`

	// The system's saving would lie between these, if the run and its baseline were solved to a gap
	// of zero. Each is nil without a bound.
	SystemSavingsLowPct  *float64 `json:"system_savings_low_pct,omitempty"`
	SystemSavingsHighPct *float64 `json:"system_savings_high_pct,omitempty"`

	// Baseline names the scheme that stands for the uncoordinated case in all figures. It is empty if
	// the DSOs are passive there.
	Baseline string `json:"baseline,omitempty"`

	// Payments and BaselinePayments say who else pays what. LosingDSOs lists, from 1, those whose
	// cost is higher than in the baseline.
	Payments         *Payments `json:"payments,omitempty"`
	BaselinePayments *Payments `json:"baseline_payments,omitempty"`
	LosingDSOs       []int     `json:"losing_dsos,omitempty"`

	// RelaxationExact reports whether an AC power flow reproduces every feeder,
	// and for a circuit whether the plan is within OpenDSS's tolerances.
	RelaxationExact *bool `json:"relaxation_exact"`

	// ACFeasibleCost is the cost of a plan that holds in the exact equations. It is SystemCost if
	// the best plan does, and otherwise that of a plan which was found near it. All other costs, the
	// savings and the Point are of that plan, and without it there are no savings. So the saving here
	// is SystemSavingsPct, but in records before release 0.4, where under DC that was the model's.
	ACFeasibleCost       *float64 `json:"ac_feasible_cost"`
	ACFeasibleSavingsPct *float64 `json:"ac_feasible_savings_pct"`

	// Network is "ac" with AC transmission, and otherwise empty. ACGap is the gap from LowerBound
	// to ACFeasibleCost. Under DC it is nil unless that is of another plan than SystemCost.
	Network string   `json:"network,omitempty"`
	ACGap   *float64 `json:"ac_gap,omitempty"`

	// ModelError is nil unless some feeder is linear or meshed, and the best plan does not hold.
	ModelError *ModelError `json:"model_error,omitempty"`

	// OpenDSS is nil unless some feeder is a circuit and there is a plan.
	OpenDSS *OpenDSS `json:"opendss,omitempty"`

	// ChordError is how far the chords that stand for quadratic costs lie above
	// those costs at the point. ChordExcess is about the most by which they put
	// SystemCost above the true optimum. Both are nil without chords.
	ChordError  *float64 `json:"chord_error,omitempty"`
	ChordExcess *float64 `json:"chord_excess,omitempty"`

	DSOs             int `json:"dsos"`
	Periods          int `json:"periods"`
	Iterations       int `json:"iterations"`
	SubproblemSolves int `json:"subproblem_solves"` // answers by the TSO and by single DSOs
	TSOSolves        int `json:"tso_solves"`
	TSOMIPSolves     int `json:"tso_mip_solves"` // those that chose the commitment anew
	NumbersExchanged int `json:"numbers_exchanged"`

	// DSOAnswers counts the method's queries to the DSOs that were answered. Records
	// before release 0.3 lack it.
	DSOAnswers *int `json:"dso_answers,omitempty"`

	// BestPrices holds, by link, the reported prices that gave the best bound of any.
	BestPrices []float64 `json:"best_prices,omitempty"`

	// WallS and CPUS are the method's own time, without the referee's.
	WallS    float64 `json:"wall_s"`
	CPUS     float64 `json:"cpu_s"`
	RefereeS float64 `json:"referee_s"`

	Effort

	// Access is the most that the method saw. Records of release 0.1 lack it.
	Access Access `json:"access,omitempty"`

	// AgentsIsolated is set if the method had agents, and each ran in a process of its own.
	AgentsIsolated bool `json:"agents_isolated,omitempty"`

	// Recovery says what the referee made plans of. Records before release 0.4 lack it, and had RecoveryOwn.
	Recovery Recovery `json:"recovery,omitempty"`

	// FlatPrice is one price for all DSOs and hours, in $/MWh, that certifies the
	// gap FlatPriceGap on this case. Both are nil unless that gap is small.
	FlatPrice    *float64 `json:"flat_price,omitempty"`
	FlatPriceGap *float64 `json:"flat_price_gap,omitempty"`

	// Scheme is nil unless a scheme has settled the run.
	Scheme *Scheme `json:"scheme,omitempty"`

	Uncertainty

	// Point is the best feasible point, or nil. Its fields appear at the top
	// level of the JSON. Under scenarios its series are expected values.
	*Point

	// State is that point in full, from which a plan is written. No record has it.
	State *grid.Point `json:"-"`

	Trace []Step `json:"trace,omitempty"`

	// Progress is there only in a run for a leaderboard that has a score.
	Progress *Progress `json:"progress,omitempty"`
}

// Payments is the settlement of the transmission market at its LMPs, in expected $. The system's
// cost is Consumers plus the DSOs' costs, less GeneratorProfit and CongestionRent.
type Payments struct {
	// Consumers is what the loads outside the DSOs pay for their power. They also bear all the
	// reserve, and the penalty on imbalance.
	Consumers float64 `json:"consumers"`

	// GeneratorProfit is what the TSO's units and renewables earn, less their costs.
	GeneratorProfit float64 `json:"generator_profit"`

	// CongestionRent is what the network keeps. Under AC that includes the surplus on its losses.
	CongestionRent float64 `json:"congestion_rent"`
}

// ModelError is what comes of planning with a model that only approximates the feeders.
type ModelError struct {
	// Cost is ACFeasibleCost less SystemCost, in $. It is nil without the first.
	Cost *float64 `json:"cost"`

	// LimitsBroken counts the feeders' limits, step by step, that an AC power flow breaks at the
	// set-points of the model's own plan. Limits describes the worst of them.
	LimitsBroken int      `json:"limits_broken"`
	Limits       []string `json:"limits,omitempty"`

	// LMPs are the model's own prices at the transmission buses, where the Point has the exact plan's.
	LMPs []LMP `json:"lmps,omitempty"`
}

// MaxListedLimits keeps the records of large cases small.
const MaxListedLimits = 20

// Effort is what the harness counts against a method, whatever the method calls
// an iteration. All are nil in records of release 0.1.
type Effort struct {
	// Rounds counts the exchanges between the TSO and the DSOs, the recovery's too.
	Rounds *int `json:"rounds"`

	// RoundTrips is Rounds without what long replies add: the exchanges one after another.
	// NumbersDisclosed counts those that the DSOs sent. Records before release 0.4 lack both.
	RoundTrips       *int `json:"round_trips,omitempty"`
	NumbersDisclosed *int `json:"numbers_disclosed,omitempty"`

	// RecoveryS is the time taken to turn what the method reported into the plan
	// that is scored. The totals are the method's own work plus the recovery's.
	RecoveryS   *float64 `json:"recovery_s"`
	TotalS      *float64 `json:"total_s"`
	TotalSolves *int     `json:"total_solves"`

	// ResidualMW is the sum of |z − y| over the priced links between the method's
	// own last answers, each in the MW that it is worth at its typical price. It is nil
	// unless both sides have answered.
	ResidualMW *float64 `json:"residual_mw"`

	// ParallelS is TotalS had each DSO a machine of its own: each query to them,
	// the recovery's too, counts as long as the slowest DSO took.
	ParallelS *float64 `json:"parallel_s"`
}

// Access is a class of what a method may learn about the DSOs.
type Access string

// The classes of access.
const (
	AccessPrices Access = "prices" // quantities and costs, in answer to prices or targets
	AccessCuts   Access = "cuts"
	AccessAgents Access = "agents" // whatever its own code at the DSOs replies
	AccessData   Access = "data"   // the lossless cuts, which give loads and DG prices away
	AccessJoint  Access = "joint"
)

// Accesses lists the classes from the least to the most.
var Accesses = []Access{AccessPrices, AccessCuts, AccessAgents, AccessData, AccessJoint}

// Step is the score after one iteration. Bounds are the best so far, and
// counts and times are totals so far.
type Step struct {
	Iteration        int      `json:"iteration"`
	LowerBound       *float64 `json:"lower_bound"`
	FeasibleCost     *float64 `json:"feasible_cost"`
	Gap              *float64 `json:"gap"`
	SubproblemSolves int      `json:"subproblem_solves"`
	NumbersExchanged int      `json:"numbers_exchanged"`
	WallS            float64  `json:"wall_s"`

	// Effort is what the run would have cost had it stopped here.
	Effort

	// PriceError is the Euclidean distance, in $/MWh, from this iteration's
	// prices to the settlement prices, over the priced links.
	PriceError *float64 `json:"price_error"`

	// Prices holds the priced links' prices, in $/MWh, by DSO, scenario and hour, if there
	// are at most MaxTracedPrices of them.
	Prices []float64 `json:"prices,omitempty"`

	// Log holds the method's own quantities in this iteration, by its names for them.
	Log map[string]float64 `json:"log,omitempty"`
}

// MaxTracedPrices keeps the traces of large cases small.
const MaxTracedPrices = 8
