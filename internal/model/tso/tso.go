// Package tso is the transmission operator: its units and network, its answers to
// queries, and the master problem. It knows the DSOs by their links alone.
package tso

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/solver/engine"
	"github.com/tdbench/tdbench/methods"
)

const (
	// A fixed exchange may be missed by slackMW at slackPrice. An exchange that
	// one solver found on the edge of the TSO's feasible set would otherwise be
	// refused by another over a difference of tolerances.
	slackMW    = 2e-6
	slackPrice = 1e4

	// tangents is the number of pieces on each side of a quadratic penalty that
	// a linear solver sees. Their points of contact are a factor of 3 apart.
	tangents = 9
)

// Operator is the transmission operator. It is best kept to one kind of query, so
// that each solve starts from a basis near its optimum.
type Operator struct {
	sys    *model.System
	engine engine.Engine

	linear, piecewise, quadratic *program // built when first needed
}

// Dispatch is a solution of the TSO's problem.
type Dispatch struct {
	methods.Answer
	Objective  float64    // the query's, at this solution
	Commitment Commitment // nil if relaxed

	// Prices holds the links' marginal prices, after a Fixed query without branching.
	Prices []float64
}

// New returns an operator that solves with the given engine.
func New(sys *model.System, e engine.Engine) *Operator { return &Operator{sys: sys, engine: e} }

// Close releases the solvers.
func (t *Operator) Close() {
	for _, p := range []*program{t.linear, t.piecewise, t.quadratic} {
		if p != nil {
			p.solver.Close()
		}
	}
}

// Relaxed solves the query with units partly on. Like Held and Commit, it
// returns an error wrapping solver.ErrInfeasible if there is no solution.
func (t *Operator) Relaxed(ctx context.Context, q methods.Query) (Dispatch, error) {
	d, _, err := t.exact(q).solve(ctx, q, nil, solver.Options{Relax: true})
	return d, err
}

// Held solves the query under the given commitment. The bound holds for that
// commitment only.
func (t *Operator) Held(ctx context.Context, q methods.Query, on Commitment) (Dispatch, error) {
	d, _, err := t.exact(q).solve(ctx, q, on, solver.Options{Relax: true})
	return d, err
}

// Commit solves the query to within gap dollars, trying start first if it is
// not nil. If ctx ends, it returns the error with the bound so far, and the best
// point if there is one.
func (t *Operator) Commit(ctx context.Context, q methods.Query, start Commitment, gap float64) (Dispatch, error) {
	return t.commit(ctx, q, start, solver.Options{AbsGap: gap})
}

// Try is Commit for a search that a better one will follow. On a system so large that
// one search could take longer than all else, it ends after a few nodes once it has
// a commitment.
func (t *Operator) Try(ctx context.Context, q methods.Query, start Commitment, gap float64) (Dispatch, error) {
	opt := solver.Options{AbsGap: gap}
	if t.sys.Case.TransmissionSize() >= 8000 {
		opt.Nodes = 16
	}
	return t.commit(ctx, q, start, opt)
}

// Beat is Commit, but stops at the first solution whose objective is below enough.
func (t *Operator) Beat(ctx context.Context, q methods.Query, start Commitment, gap, enough float64) (Dispatch, error) {
	return t.commit(ctx, q, start, solver.Options{AbsGap: gap, Enough: &enough})
}

func (t *Operator) commit(ctx context.Context, q methods.Query, start Commitment, opt solver.Options) (Dispatch, error) {
	p := t.exact(q)
	if p == t.quadratic {
		// HiGHS has no mixed-integer QP. Tangents choose the commitment and
		// give a valid bound, and the dispatch is then solved exactly.
		p = t.program(&t.piecewise, tangents, t.engine.New)
	}
	opt.Start = p.Start(start)
	d, _, err := p.solve(ctx, q, nil, opt)
	if err != nil || p != t.piecewise {
		return d, err
	}
	exact, err := t.Held(ctx, q, d.Commitment)
	exact.Bound = d.Bound
	return exact, err
}

// Operate returns the network's state and the LMPs, by period and bus, for fixed
// exchanges and commitment.
func (t *Operator) Operate(ctx context.Context, exchanges []float64, on Commitment) ([]grid.TransmissionState, [][]float64, error) {
	q := t.sys.Fixed(exchanges)
	p := t.exact(q)
	_, sol, err := p.solve(ctx, q, on, solver.Options{Relax: true})
	if err != nil {
		return nil, nil, err
	}
	return p.state(sol.X), p.LMP(sol), nil
}

// Value returns the query's objective at an earlier solution.
func (t *Operator) Value(q methods.Query, d Dispatch) float64 {
	sum := d.Cost
	for i, v := range d.Values {
		sum += chargeOf(q, i).At(v)
	}
	return sum
}

func chargeOf(q methods.Query, i int) model.Charge {
	c := model.ChargeOf(q, i)
	c.Price = -c.Price
	return c
}

// exact returns the program that expresses the query without approximation.
func (t *Operator) exact(q methods.Query) *program {
	for i := 0; i < len(q.Quad); i += t.sys.Kinds {
		if q.Quad[i] != 0 {
			return t.program(&t.quadratic, 1, conic.New)
		}
	}
	return t.program(&t.linear, 1, t.engine.New)
}

// program writes the surplus at each DSO's bus as a centre, which is part of
// the bus's demand, plus pieces to the right and less pieces to the left. A
// query then changes only costs and bounds.
type program struct {
	*Part
	solver solver.Model

	left, right [][]int   // by exchange
	demand      []float64 // without the centre
	centre      []float64
}

func (t *Operator) program(slot **program, pieces int, newModel func(*solver.Program) solver.Model) *program {
	if *slot != nil {
		return *slot
	}
	n := t.sys.Exchanges()
	prog := &solver.Program{}
	p := &program{left: make([][]int, n), right: make([][]int, n), centre: make([]float64, n)}
	surplus := make([][]solver.Term, n)
	for e := range n {
		for range pieces {
			left, right := prog.AddVar(0, 0, 0), prog.AddVar(0, 0, 0)
			p.left[e], p.right[e] = append(p.left[e], left), append(p.right[e], right)
			surplus[e] = append(surplus[e], term(left, -1), term(right, 1))
		}
	}
	use := Search
	if slot == &t.quadratic {
		use = Continuous
	}
	p.Part = Add(prog, t.sys, surplus, use)
	for e := range n {
		p.demand = append(p.demand, p.row(e).Lower)
	}
	p.solver = newModel(prog)
	*slot = p
	return p
}

// row returns the balance row of an exchange.
func (p *program) row(e int) *solver.Row {
	l := p.sys.Links[e*p.sys.Kinds]
	return &p.p.Rows[p.balance[l.Period][p.sys.Case.DSOs[l.DSO].Bus]]
}

func (p *program) solve(ctx context.Context, q methods.Query, on Commitment, opt solver.Options) (Dispatch, solver.Solution, error) {
	d := Dispatch{Answer: methods.Answer{Bound: -inf}}
	values, ok := p.pose(q)
	if !ok {
		return d, solver.Solution{}, solver.Check("the TSO's problem", solver.Solution{Status: solver.Infeasible}, nil)
	}
	p.Hold(on)
	sol, err := p.solver.Solve(ctx, opt)
	if err == nil || ctx.Err() != nil && !opt.Relax {
		d.Bound = sol.Bound
	}
	if sol.X != nil {
		for e, centre := range p.centre {
			if !q.Fixed {
				values[e*p.sys.Kinds] = centre + floats.Sum(solver.Pick(sol.X, p.right[e], 1)) - floats.Sum(solver.Pick(sol.X, p.left[e], 1))
			}
		}
		d.Values, d.Cost, d.Objective, d.Commitment = values, p.Cost(sol.X), sol.Objective, on
		if q.Fixed && opt.Relax {
			d.Prices = p.sys.Prices(p.LMP(sol))
		}
		if !opt.Relax {
			d.Commitment = p.Commitment(sol.X)
		}
	}
	return d, sol, solver.Check("the TSO's problem", sol, err)
}

// pose writes a query into the program. It returns the links' values as far as
// they need no solve, and false if the query fixes one outside its range.
func (p *program) pose(q methods.Query) (values []float64, ok bool) {
	values = make([]float64, len(p.sys.Links))
	p.p.Offset = 0
	for i, l := range p.sys.Links {
		c := chargeOf(q, i)
		if q.Fixed {
			if tol := 2 * model.Deliverable * l.Max; c.Target < l.Min-tol || c.Target > l.Max+tol {
				return nil, false
			}
			values[i] = c.Target
			c.Abs, l.Min, l.Max = slackPrice, c.Target-slackMW, c.Target+slackMW
		}
		if l.Kind != methods.Balance {
			// With (20) relaxed, only (21)-(22) constrain the TSO's p↓ and p↑.
			values[i] = c.Argmin(0, l.Min, l.Max)
			p.p.Offset += c.At(values[i])
			continue
		}
		if !c.Penalised() {
			c.Target = l.Min // one piece does, and no kink sits in the simplex method's way
		}
		e := i / p.sys.Kinds
		centre, left, right := c.Split(l.Min, l.Max)
		p.centre[e] = centre
		p.p.Offset += c.At(centre)
		p.row(e).Lower, p.row(e).Upper = p.demand[e]+centre, p.demand[e]+centre
		p.setSide(p.left[e], centre-l.Min, left, c.Quad)
		p.setSide(p.right[e], l.Max-centre, right, c.Quad)
	}
	return values, true
}

// setSide describes slope·d + ½·quad·d² for d up to width: exactly with one
// piece, and from below by tangents with more.
func (p *program) setSide(pieces []int, width, slope, quad float64) {
	if len(pieces) == 1 {
		j := pieces[0]
		p.p.Upper[j], p.p.Cost[j], p.p.Quad[j] = width, slope, quad
		return
	}
	from, contact := 0.0, 0.0
	for k, j := range pieces {
		next := width * math.Pow(3, float64(k+2-len(pieces)))
		to := min(width, (contact+next)/2)
		p.p.Upper[j], p.p.Cost[j] = to-from, slope+quad*contact
		from, contact = to, next
	}
}
