package dual

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/methods"
)

var inf = math.Inf(1)

// master is the model of the dual function. It only ever gains variables and rows, so
// each solve starts from the last basis.
type master struct {
	program *solver.Program
	solver  solver.Model

	reach  []float64 // by link, the factor on the width of a box
	links  int
	price  map[int]int // the variable, by priced link
	blocks []block
	tso    int // the variable for the TSO's part of the dual function
	held   []commitment
	solves int
}

// block is the model of one block's part of the dual function.
type block struct {
	value   int // the variable
	first   int // of its links
	columns []column
}

// column is an answer of a block, with its row and the last solve in which that was binding.
type column struct {
	methods.Column
	row, used int
}

func newMaster(sys *model.System, e engine.Engine) *master {
	p, links := &solver.Program{}, sys.Links
	m := &master{program: p, links: len(links), price: map[int]int{}, tso: p.AddVar(-inf, inf, -1)}
	for i, l := range links {
		m.reach = append(m.reach, 1)
		if sys.Rigid(i) { // whose price is of another size
			m.reach[i] = math.Abs(l.TypicalPrice) / sys.PriceScale
		}
		if l.Block == len(m.blocks) {
			m.blocks = append(m.blocks, block{value: p.AddVar(-inf, inf, -1), first: i})
		}
	}
	for _, i := range methods.PricedLinks(links) {
		m.price[i] = p.AddVar(0, 0, 0)
	}
	if sys.Case.Transmission.AC { // it will gain cones
		m.solver = conic.New(p)
	} else {
		m.solver = e.New(p)
	}
	return m
}

func (m *master) close() { m.solver.Close() }

func (m *master) commitments() int { return len(m.held) }

// sameMW is the distance within which an answer repeats another.
const sameMW = 1e-6

// addColumns adds the planes value ≤ cost + prices·values that are new.
func (m *master) addColumns(columns []methods.Column) {
	for _, c := range columns {
		b := &m.blocks[c.Block]
		if slices.ContainsFunc(b.columns, func(old column) bool {
			return floats.Distance(old.Values, c.Values, inf) < sameMW && old.Cost < c.Cost+sameMW
		}) {
			continue
		}
		terms := []solver.Term{{Var: b.value, Coef: 1}}
		for n, z := range c.Values {
			if price, ok := m.price[b.first+n]; ok {
				terms = append(terms, solver.Term{Var: price, Coef: -z})
			}
		}
		b.columns = append(b.columns, column{c, m.program.AddRow(-inf, c.Cost, terms...), m.solves})
	}
}

// memory is the number of solves for which a column that is not binding counts as recent.
const memory = 20

func (m *master) recentColumns() (recent []methods.Column) {
	for _, b := range m.blocks {
		for _, c := range b.columns {
			if c.used >= m.solves-memory {
				recent = append(recent, c.Column)
			}
		}
	}
	return recent
}

// addCommitment keeps the TSO's part at or below the optimum of its convex program
// under a commitment, which is the highest value of that program's dual.
func (m *master) addCommitment(t *tsoSide, held commitment) {
	if slices.ContainsFunc(m.held, held.equal) {
		return
	}
	m.held = append(m.held, held)

	p, fixed := t.program, slices.Clone(held)
	constant := p.Offset
	for j := range fixed {
		if p.Lower[j] == p.Upper[j] {
			fixed[j] = p.Lower[j]
		}
	}
	value := []solver.Term{{Var: m.tso, Coef: 1}} // less the dual's objective
	columns := make([][]solver.Term, len(fixed))  // of the constraints, with their multipliers
	multiplier := func(lower, bound, sign float64, terms []solver.Term) {
		v := m.program.AddVar(lower, inf, 0)
		value = append(value, solver.Term{Var: v, Coef: -sign * bound})
		for _, a := range terms {
			columns[a.Var] = append(columns[a.Var], solver.Term{Var: v, Coef: sign * a.Coef})
		}
	}
	constrain := func(lower, upper float64, terms []solver.Term) {
		if lower == upper {
			multiplier(-inf, lower, 1, terms)
			return
		}
		if lower > -inf {
			multiplier(0, lower, 1, terms)
		}
		if upper < inf {
			multiplier(0, upper, -1, terms)
		}
	}
	split := func(terms []solver.Term) (free []solver.Term, known float64) {
		for _, a := range terms {
			if math.IsNaN(fixed[a.Var]) {
				free = append(free, a)
			} else {
				known += a.Coef * fixed[a.Var]
			}
		}
		return free, known
	}
	for _, row := range p.Rows {
		if free, known := split(row.Terms); free != nil {
			constrain(row.Lower-known, row.Upper-known, free)
		}
	}
	for _, cone := range p.Cones {
		dual := solver.Cone{Rotated: cone.Rotated}
		for n, e := range cone.Exprs {
			y := solver.Term{Var: len(m.program.Cost), Coef: 1}
			if cone.Rotated && n < 2 {
				y.Coef = 2 // since u·v ≥ ‖x‖² has the dual 4·u·v ≥ ‖x‖²
			}
			free, known := split(e.Terms)
			multiplier(-inf, -e.Const-known, 1, free)
			dual.Exprs = append(dual.Exprs, solver.Expr{Terms: []solver.Term{y}})
		}
		m.program.Cones = append(m.program.Cones, dual)
	}
	for j, cost := range p.Cost {
		var paid []solver.Term
		if i, ok := t.link[j]; ok {
			cost, paid = 0, []solver.Term{{Var: m.price[i], Coef: 1}}
		}
		if math.IsNaN(fixed[j]) {
			constrain(p.Lower[j], p.Upper[j], []solver.Term{{Var: j, Coef: 1}})
			m.program.AddRow(cost, cost, append(columns[j], paid...)...)
			continue
		}
		constant += cost * fixed[j]
		for _, price := range paid {
			value = append(value, solver.Term{Var: price.Var, Coef: fixed[j]})
		}
	}
	m.program.AddRow(-inf, constant, value...)
}

// peak returns the model's highest value within width of the centre, and its prices.
func (m *master) peak(ctx context.Context, centre []float64, width float64) ([]float64, float64, error) {
	for i, v := range m.price {
		m.program.Lower[v], m.program.Upper[v] = centre[i]-width*m.reach[i], centre[i]+width*m.reach[i]
	}
	sol, err := m.solver.Solve(ctx, solver.Options{Relax: true})
	if err := solver.Check("the model of the dual function", sol, err); err != nil {
		return nil, 0, err
	}
	m.solves++
	for _, b := range m.blocks {
		for n, c := range b.columns {
			if sol.RowDual[c.row] != 0 {
				b.columns[n].used = m.solves
			}
		}
	}
	prices := make([]float64, m.links)
	for i, v := range m.price {
		prices[i] = sol.X[v]
	}
	return prices, -sol.Objective, nil
}

// ceiling returns a proven limit on the model's value at any prices, or known if that is lower.
func (m *master) ceiling(ctx context.Context, known float64) (float64, error) {
	for _, v := range m.price {
		m.program.Lower[v], m.program.Upper[v] = -inf, inf
	}
	sol, err := m.solver.Solve(ctx, solver.Options{Relax: true})
	if err == nil && sol.Status == solver.Unbounded {
		return known, nil // no mix of the answers so far balances
	}
	if err := solver.Check("the model of the dual function", sol, err); err != nil {
		return 0, err
	}
	return min(known, -sol.Bound), nil
}
