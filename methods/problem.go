package methods

import (
	"context"
	"errors"
)

// Method coordinates a TSO and its DSOs.
type Method interface {
	// Solve iterates until a call on p returns an error, and returns that
	// error. Returning nil or a [Stalled] earlier ends the run as stalled.
	Solve(ctx context.Context, p Problem) error
}

// ErrStop is what a Problem's calls return once the run is over, because the
// gap has closed or a limit was reached.
var ErrStop = errors.New("the run is over")

// Problem is one TSO and its DSOs as a method sees them. Each link asks that a
// TSO-side quantity y equal a DSO-side quantity z. At prices λ the Lagrangian is
//
//	TSO's cost − λ·y  +  DSOs' cost + λ·z,
//
// so the DSOs pay, the TSO is paid, and z − y is a direction of ascent.
//
// Every vector has one entry per link. A Problem keeps none of the slices it
// is given and hands out fresh ones. It offers further calls through optional
// interfaces, which [As] finds also behind a wrapper that embeds it.
type Problem interface {
	// Links describes the links, ordered by DSO, block, scenario, period, root and kind.
	Links() []Link

	// SolveTSO puts a query to the TSO.
	SolveTSO(ctx context.Context, q Query) (Answer, error)

	// SolveDSOs puts a query to the DSOs. They solve in parallel, and each
	// sees its own links only.
	SolveDSOs(ctx context.Context, q Query) (Answer, error)

	// Report ends an iteration and has the referee score it: prices give a
	// lower bound, and the priced links' entries of values, which the DSOs are
	// to deliver, give a feasible cost. Either may be nil.
	Report(ctx context.Context, prices, values []float64) error
}

// Query asks an operator to minimise its part of the Lagrangian plus, for each
// link i with value v and d = v − Target[i], the penalty
//
//	Abs[i]·|d| + ½·Quad[i]·d².
//
// A nil vector is all zeros.
type Query struct {
	Prices []float64 `json:"prices,omitempty"`

	// Target is also the value the TSO gives a link that is not priced, where
	// it is indifferent.
	Target []float64 `json:"target,omitempty"`
	Abs    []float64 `json:"abs,omitempty"`  // in the unit of a price; not negative
	Quad   []float64 `json:"quad,omitempty"` // a price per unit of the link; not negative

	// QuadMatrix adds ½·dᵀQd for each block, with a symmetric, positive semidefinite matrix Q over
	// the block's links, or nil. Its entries for links that need no price are ignored.
	QuadMatrix [][][]float64 `json:"quad_matrix,omitempty"`

	// Lower and Upper, unless nil, bound the priced links' values, and Rows are further constraints
	// on them. For the DSOs a row must lie within one block. The answer is Infeasible if they cannot
	// be met. The referee takes no bound from a query that has any.
	Lower []float64 `json:"lower,omitempty"`
	Upper []float64 `json:"upper,omitempty"`
	Rows  []Row     `json:"rows,omitempty"`

	// Sensitivity asks the DSOs how their values move with the prices. It excludes Fixed.
	Sensitivity bool `json:"sensitivity,omitempty"`

	// Fixed asks for the cost of meeting Target exactly. It excludes prices
	// and penalties.
	Fixed bool `json:"fixed,omitempty"`

	// Improve lets the TSO return any point that beats its previous answer
	// under this query, the surrogate optimality condition (32). It then tries
	// its previous commitment before it branches. So does a DSO with committed DG,
	// unless it is asked for Cuts.
	Improve bool `json:"improve,omitempty"`

	// Incumbent, with Improve, selects the other reading of (32): the TSO starts
	// its search afresh, and stops at the first solution that beats its previous
	// answer.
	Incumbent bool `json:"incumbent,omitempty"`

	// Gap, in $, lets the TSO stop branching that far from its optimum. Without
	// it, the TSO goes on to a twentieth of the gap that the run is to reach.
	// The same holds for DSOs with committed DG, who share the gap by their size.
	Gap float64 `json:"gap,omitempty"`

	// Only, if not nil, lists the DSOs that are to solve. The others repeat
	// their previous values and costs, if they have any.
	Only []int `json:"only,omitempty"`

	// Cuts asks the DSOs for optimality cuts from each block they solve, after
	// a feasibility cut if the block cannot meet a Fixed query. With
	// committed DG they are Lagrangian cuts, which bound the convex hull of the
	// block's cost, and no feasibility cut is given for values in a hole.
	Cuts bool `json:"cuts,omitempty"`

	// Marginal asks for the marginal prices at the boundary. It needs Fixed, or Abs,
	// by which some links can be held at their targets and others not. From
	// the DSOs they tell as much as cuts, and count as that access.
	Marginal bool `json:"marginal,omitempty"`

	// Wait is the share of the DSOs asked whose answers must have come before the
	// call returns. It matters over an imperfect channel only, where each round
	// of waiting counts. At zero the call returns with whatever has come.
	Wait float64 `json:"wait,omitempty"`
}

// Row is the constraint Min ≤ Σ Coefs[k]·v[Links[k]] ≤ Max on the values v of priced links. A side
// that is missing is infinite.
type Row struct {
	Links    []int
	Coefs    []float64
	Min, Max float64
}

// Confined reports whether the query has constraints of the method's own.
func (q Query) Confined() bool { return q.Lower != nil || q.Upper != nil || len(q.Rows) > 0 }

// Extended reports whether it has those or a matrix. Such a query excludes Fixed, and for the
// DSOs also Cuts and Marginal.
func (q Query) Extended() bool { return q.Confined() || q.QuadMatrix != nil }

// Answer is the reply to a Query.
type Answer struct {
	// Values holds the links' values on the side that answered.
	Values []float64

	// Cost is that side's own cost in $, without payments or penalties.
	Cost float64

	// Bound is a proven lower bound on the query's minimum, or -Inf.
	Bound float64

	// Costs splits the DSOs' Cost by block. It is nil in the TSO's answers.
	Costs []float64

	// Exact says, by block, whether the DSO's answer holds no invented losses, and no battery that
	// charges and discharges at once. It is nil in the TSO's answers.
	Exact []bool

	// Sensitivity holds, if the query asked for it, a matrix for each block that was solved: how
	// each of its values moves with each of its prices, under the same penalties and on/off
	// decisions. It is symmetric and negative semidefinite, and zero for links that need no price.
	Sensitivity [][][]float64

	// Infeasible reports that a Fixed or Confined query cannot be met. The DSOs then give
	// the nearest values they can deliver or, if Confined, their answer without those
	// constraints; the TSO gives none.
	Infeasible bool

	// Cuts holds the cuts that the query asked for. Over an imperfect channel it
	// holds those that have come since the last answer, from any query.
	Cuts []Cut

	// Prices holds the marginal prices that the query asked for, with the
	// commitment held: what one more unit on a priced link would cost the TSO, or
	// save the DSO. At a kink of the cost it is some price between the two slopes.
	// The other links have zero.
	Prices []float64

	// Ages says, by DSO, how many queries ago it was asked what it here answers.
	// Zero is this query. Unless all are zero, Bound is -Inf. Ages is nil in the
	// TSO's answers.
	Ages []int
}
