package lazy

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic/ldl"
)

const (
	// A pivot below leastPivot times its diagonal entry shows a matrix that is not definite.
	leastPivot = 1e-9

	// A shift factor within noise of a whole number is that number. Most of a meshed
	// network's are not, but those of its reference bus and its spurs are.
	noise = 1e-10
)

// network is a solver.Network whose variables have been eliminated.
type network struct {
	solver.Network
	place  map[int]int32 // of each of its variables in Vars
	matrix ldl.Factor    // of its equations in them
}

// eliminate factorises a network's equations. It returns nil unless their matrix is
// definite, as it is where all reactances are positive.
func eliminate(p *solver.Program, of solver.Network) *network {
	n := &network{Network: of, place: make(map[int]int32, len(of.Vars))}
	for i, j := range of.Vars {
		n.place[j] = int32(i)
	}
	var edges []ldl.Edge
	var entries []float64
	least := make([]float64, len(of.Vars))
	diagonal := make([]float64, len(of.Vars))
	for i, row := range of.Rows {
		for _, t := range p.Rows[row].Terms {
			if k, ok := n.place[t.Var]; ok && int(k) == i {
				diagonal[i], least[i] = t.Coef, leastPivot*t.Coef
			} else if ok && int(k) < i {
				edges, entries = append(edges, ldl.Edge{I: int32(i), J: k}), append(entries, t.Coef)
			}
		}
	}
	if slices.ContainsFunc(diagonal, func(d float64) bool { return d*diagonal[0] <= 0 }) {
		return nil
	}
	n.matrix.Analyze(ldl.Order(len(of.Vars), edges), edges)
	for i, d := range diagonal {
		n.matrix.Values[n.matrix.Slot(int32(i), int32(i))] = d
	}
	for k, e := range edges {
		n.matrix.Values[n.matrix.Slot(e.I, e.J)] = entries[k]
	}
	if n.matrix.Factorize(least) > 0 {
		return nil
	}
	return n
}

// complete sets the network's variables in x to what its equations make them.
func (n *network) complete(p *solver.Program, x []float64) {
	for _, j := range n.Vars {
		x[j] = 0
	}
	values := make([]float64, len(n.Rows))
	for i, row := range n.Rows {
		values[i] = p.Rows[row].Lower - solver.Expr{Terms: p.Rows[row].Terms}.At(x)
	}
	n.matrix.Solve(values)
	for i, j := range n.Vars {
		x[j] = values[i]
	}
}

// substituted is a row less the multiples of a network's equations that cancel the
// network's variables in it. For a line's limit those are its shift factors.
type substituted struct {
	*network
	factors []float64
	terms   []solver.Term
}

func (n *network) substitute(p *solver.Program, terms []solver.Term) *substituted {
	s := &substituted{network: n, factors: make([]float64, len(n.Rows))}
	for _, t := range terms {
		if i, ok := n.place[t.Var]; ok {
			s.factors[i] = t.Coef
		}
	}
	n.matrix.Solve(s.factors)
	sum := solver.Expr{Terms: slices.Clone(terms)}
	for i, f := range s.factors {
		if whole := math.Round(f); math.Abs(f-whole) < noise {
			s.factors[i] = whole
		}
		sum.Add(-s.factors[i], solver.Expr{Terms: p.Rows[n.Rows[i]].Terms})
	}
	s.terms = solver.Merge(slices.DeleteFunc(sum.Terms, func(t solver.Term) bool {
		_, eliminated := n.place[t.Var]
		return eliminated
	}))
	return s
}

// row returns the substituted form of r, under the equations' present right-hand sides.
func (s *substituted) row(p *solver.Program, r solver.Row) solver.Row {
	shift := 0.0
	for i, f := range s.factors {
		shift += f * p.Rows[s.Rows[i]].Lower
	}
	return solver.Row{Terms: s.terms, Lower: r.Lower - shift, Upper: r.Upper - shift}
}

// spread passes the row's dual on to the equations that it was made of.
func (s *substituted) spread(dual float64, duals []float64) {
	for i, f := range s.factors {
		duals[s.Rows[i]] -= f * dual
	}
}
