package methods

import "context"

// Cut is a linear inequality that a block's link values z and its cost satisfy.
// An optimality cut is cost ≥ Intercept + Slope·z, and a feasibility cut is
// 0 ≥ Intercept + Slope·z.
type Cut struct {
	ID          int       `json:"id"`
	Block       int       `json:"block"`
	Feasibility bool      `json:"feasibility"`
	Intercept   float64   `json:"intercept"`
	Slope       []float64 `json:"slope"` // one entry per link of the block
}

// Master is a Problem whose TSO can plan against the DSOs' cuts.
type Master interface {
	// SolveMaster minimises the TSO's cost plus the DSOs' as the cuts so far
	// describe it. The referee takes the solver's bound as a lower bound.
	SolveMaster(ctx context.Context, q MasterQuery) (Plan, error)
}

// MasterQuery is a request to the master problem.
type MasterQuery struct {
	// Cuts lists the IDs of the cuts to add first. They stay for later queries.
	// Cuts go by ID so that the bound rests on what the DSOs said, and not on
	// a method's copy of it.
	Cuts []int `json:"cuts,omitempty"`

	// OwnCuts adds cuts that the method has made itself, whose IDs are ignored. They stay too,
	// and from then on the referee takes no bound from the master.
	OwnCuts []Cut `json:"own_cuts,omitempty"`

	// Lossless also adds, once, the cuts that the DSOs can give without solving:
	// those of their feeders without losses or network limits.
	Lossless bool `json:"lossless,omitempty"`

	// Relax lets units be partly on.
	Relax bool `json:"relax,omitempty"`

	// Lower and Upper, unless nil, confine the priced links' values, as in a
	// trust region. The bound then holds inside it only, and the referee ignores
	// it. If the region holds no plan, it is dropped.
	Lower []float64 `json:"lower,omitempty"`
	Upper []float64 `json:"upper,omitempty"`

	// Gap, in $, lets the TSO stop branching that far from the optimum.
	Gap float64 `json:"gap,omitempty"`
}

// Joint is a Problem that can be solved with all operators' data in one
// place.
type Joint interface {
	// SolveJoint does one more round of outer approximation of the joint
	// problem. With committed DG or many scenarios, the first rounds solve the DSOs'
	// problems apart, which counts among the run's solves. The referee takes the solver's bound as a lower bound.
	SolveJoint(ctx context.Context) (Plan, error)
}

// Whole is a Problem that can give its joint problem to one solver.
type Whole interface {
	// SolveWhole is SolveJoint, but never solves a DSO, a scenario or an hour on its own. A run
	// may use only one of the two.
	SolveWhole(ctx context.Context) (Plan, error)
}

// Plan is a solution of the master or the joint problem.
type Plan struct {
	Values []float64 // the links' values
	Prices []float64 // their marginal prices, with the commitment held
	Cost   float64   // the objective, in $
	Bound  float64   // proven lower bound on that objective

	TSOCost float64 // the TSO's part of Cost

	// Final says that further rounds on the joint problem would gain nothing.
	Final bool
}

// Convexity is a Problem that tells whether its DSOs are convex.
type Convexity interface {
	// ConvexDSOs reports whether every DSO's problem is convex. Committed DG gives
	// it binaries. An average of its answers may then lie in a hole of what it can
	// deliver, its cuts bound only the convex hull of its cost, and it heeds a
	// query's Improve and Gap.
	ConvexDSOs() bool
}

// ConvexDSOs asks p whether its DSOs are convex. A Problem that cannot say is
// taken to have convex ones.
func ConvexDSOs(p Problem) bool {
	c, ok := As[Convexity](p)
	return !ok || c.ConvexDSOs()
}
