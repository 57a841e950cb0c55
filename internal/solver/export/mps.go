package export

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// MPS writes p in free MPS format. Variables are named after varNames, which
// may be nil, and rows and cones after the program's labels.
//
// Each cone is a QCMATRIX row in one of the shapes that Gurobi, CPLEX and SCIP
// document as convex: Σx² ≤ c, Σx² ≤ t², or Σx² ≤ u·v, with t, u and v bounded
// below by zero. t and u are variables of their own, and so is any expression
// that is not a multiple of one variable. MOSEK accepts only the first shape, so
// give it CBF.
func MPS(w io.Writer, p *solver.Program, varNames []string) error {
	if err := check(p, varNames); err != nil {
		return fmt.Errorf("export: %w", err)
	}
	m := &mps{
		Writer: bufio.NewWriter(w),
		p: solver.Program{
			Offset: p.Offset, Cost: slices.Clone(p.Cost), Quad: slices.Clone(p.Quad), Integer: slices.Clone(p.Integer),
			Lower: slices.Clone(p.Lower), Upper: slices.Clone(p.Upper), Rows: slices.Clone(p.Rows),
		},
		names: newNames(len(p.Cost), varNames),
	}
	rows, cones := p.RowNames()
	m.rowNames, m.coneNames = rows, cones
	// MPS cannot state an empty range, so its upper side gets a row of its own.
	for i, r := range p.Rows {
		if r.Lower > r.Upper {
			m.p.Rows[i].Upper = math.Inf(1)
			m.p.AddRow(math.Inf(-1), r.Upper, r.Terms...)
			m.nameRow(rows[i])
		}
	}
	for j := range p.Cost {
		if p.Lower[j] > p.Upper[j] {
			m.moveUpper(j)
		}
	}
	for _, c := range p.Cones {
		m.addCone(c)
	}
	all := distinct(slices.Concat(m.rowNames, cones))
	m.rowNames, m.coneNames = all[:len(m.rowNames)], all[len(m.rowNames):]
	if len(m.cones) > 0 {
		fmt.Fprint(m, "* If CPLEX calls this infeasible, try: set preprocessing aggregator 0\n")
	}
	fmt.Fprint(m, "NAME tdbench\n")
	m.rows()
	m.columns()
	m.sides()
	m.bounds()
	m.quadratics()
	fmt.Fprint(m, "ENDATA\n")
	return m.Flush()
}

// mps holds a copy of a program whose cones have become quadratic rows.
type mps struct {
	*bufio.Writer
	p     solver.Program
	names *names
	cones []quadratic

	rowNames, coneNames []string
}

// nameRow names the row that was just added for the sake of another row, cone or variable.
func (m *mps) nameRow(after string) { m.rowNames = append(m.rowNames, "aux_"+after) }

// quadratic is the row Σ coef·x[i]·x[j] ≤ rhs.
type quadratic struct {
	products []product
	rhs      float64
}

type product struct {
	i, j int
	coef float64
}

func (m *mps) moveUpper(j int) {
	m.p.AddRow(math.Inf(-1), m.p.Upper[j], solver.Term{Var: j, Coef: 1})
	m.nameRow(m.names.list[j])
	m.p.Upper[j] = math.Inf(1)
}

func (m *mps) addCone(c solver.Cone) {
	var q quadratic
	var terms []solver.Term
	n := heads(c)
	first := 0
	if radius := c.Exprs[0]; !c.Rotated && len(radius.Terms) == 0 && radius.Const >= 0 {
		q.rhs, first = radius.Const*radius.Const, 1
	}
	for i := first; i < len(c.Exprs); i++ {
		var t solver.Term
		if name := fmt.Sprintf("q%d_%d", len(m.cones)+1, i+1); i == 0 {
			t = m.below(c.Exprs[i], name)
		} else {
			t = m.variable(c.Exprs[i], i < n, terms, name)
		}
		terms = append(terms, t)
		switch {
		case i >= n:
			q.products = append(q.products, product{t.Var, t.Var, t.Coef * t.Coef})
		case !c.Rotated:
			q.products = append(q.products, product{t.Var, t.Var, -t.Coef * t.Coef})
		case i == 1: // QCMATRIX takes both triangles
			u := terms[0]
			q.products = append(q.products, product{u.Var, t.Var, -u.Coef * t.Coef / 2}, product{t.Var, u.Var, -u.Coef * t.Coef / 2})
		}
	}
	m.cones = append(m.cones, q)
}

// below returns a new variable between zero and e, which can stand for e on the
// larger side of a cone. If that side is tied to the rest of the program by
// equations alone, the aggregator in CPLEX 22.2's presolve calls many feasible
// feeders infeasible.
func (m *mps) below(e solver.Expr, name string) solver.Term {
	j := m.p.AddVar(0, math.Inf(1), 0)
	m.names.add(name)
	m.p.AddRow(-e.Const, math.Inf(1), append(solver.Merge(e.Terms), solver.Term{Var: j, Coef: -1})...)
	m.nameRow(m.coneNames[len(m.cones)])
	return solver.Term{Var: j, Coef: 1}
}

// variable returns a term equal to e whose variable is not among those in used.
// If head is set, the variable is bounded below by zero, as the cone implies.
func (m *mps) variable(e solver.Expr, head bool, used []solver.Term, name string) solver.Term {
	p, terms := &m.p, solver.Merge(e.Terms)
	if len(terms) == 1 && e.Const == 0 && !slices.ContainsFunc(used, func(t solver.Term) bool { return t.Var == terms[0].Var }) {
		switch t := terms[0]; {
		case !head:
			return t
		case t.Coef > 0 && p.Upper[t.Var] >= 0:
			p.Lower[t.Var] = max(p.Lower[t.Var], 0)
			return t
		}
	}
	j := p.AddVar(math.Inf(-1), math.Inf(1), 0)
	if head {
		p.Lower[j] = 0
	}
	m.names.add(name)
	p.AddRow(-e.Const, -e.Const, append(terms, solver.Term{Var: j, Coef: -1})...)
	m.nameRow(m.coneNames[len(m.cones)])
	return solver.Term{Var: j, Coef: 1}
}

// sense returns a row's type and right-hand side. A free row has no type, and
// is left out because readers differ on what to do with a second N row.
func sense(r solver.Row) (kind string, rhs float64) {
	switch {
	case r.Lower == r.Upper:
		return "E", r.Lower
	case finite(r.Lower) && math.Abs(r.Lower) <= math.Abs(r.Upper):
		return "G", r.Lower // a range then rounds only the larger side
	case finite(r.Upper):
		return "L", r.Upper
	}
	return "", 0
}

func (m *mps) rows() {
	fmt.Fprint(m, "ROWS\n N cost\n")
	for i, r := range m.p.Rows {
		if kind, _ := sense(r); kind != "" {
			fmt.Fprintf(m, " %s %s\n", kind, m.rowNames[i])
		}
	}
	for k := range m.cones {
		fmt.Fprintf(m, " L %s\n", m.coneNames[k])
	}
}

// indent begins a line of data that has no type code.
const indent = "    "

func (m *mps) columns() {
	type cell struct {
		row  int
		coef float64
	}
	columns := make([][]cell, len(m.p.Cost))
	for i, r := range m.p.Rows {
		if kind, _ := sense(r); kind != "" {
			for _, t := range r.Terms {
				columns[t.Var] = append(columns[t.Var], cell{i, t.Coef})
			}
		}
	}
	fmt.Fprint(m, "COLUMNS\n")
	integer := m.p.Integer
	for j, name := range m.names.list {
		if integer[j] && (j == 0 || !integer[j-1]) {
			fmt.Fprint(m, indent, "MARKER 'MARKER' 'INTORG'\n")
		}
		// A column exists only if it has an entry.
		if m.p.Cost[j] != 0 || len(columns[j]) == 0 {
			fmt.Fprintf(m, indent+"%s cost %s\n", name, number(m.p.Cost[j]))
		}
		for _, c := range columns[j] {
			fmt.Fprintf(m, indent+"%s %s %s\n", name, m.rowNames[c.row], number(c.coef))
		}
		if integer[j] && (j == len(integer)-1 || !integer[j+1]) {
			fmt.Fprint(m, indent, "MARKER 'MARKER' 'INTEND'\n")
		}
	}
}

func (m *mps) sides() {
	fmt.Fprint(m, "RHS\n")
	if m.p.Offset != 0 { // by convention, negated
		fmt.Fprintf(m, indent+"rhs cost %s\n", number(-m.p.Offset))
	}
	for i, r := range m.p.Rows {
		if _, rhs := sense(r); rhs != 0 {
			fmt.Fprintf(m, indent+"rhs %s %s\n", m.rowNames[i], number(rhs))
		}
	}
	for k, q := range m.cones {
		if q.rhs != 0 {
			fmt.Fprintf(m, indent+"rhs %s %s\n", m.coneNames[k], number(q.rhs))
		}
	}
	header := "RANGES\n"
	for i, r := range m.p.Rows {
		if width := r.Upper - r.Lower; width > 0 && finite(width) {
			fmt.Fprintf(m, "%s"+indent+"range %s %s\n", header, m.rowNames[i], number(width))
			header = ""
		}
	}
}

// bounds states both bounds of every variable, since readers' defaults differ
// for integers and for negative upper bounds.
func (m *mps) bounds() {
	fmt.Fprint(m, "BOUNDS\n")
	for j, name := range m.names.list {
		line := func(kind string, value float64, otherwise string) {
			if finite(value) {
				fmt.Fprintf(m, " %s bound %s %s\n", kind, name, number(value))
			} else {
				fmt.Fprintf(m, " %s bound %s\n", otherwise, name)
			}
		}
		lower, upper := m.p.Lower[j], m.p.Upper[j]
		if lower == upper || !finite(lower) && !finite(upper) {
			line("FX", lower, "FR")
		} else {
			line("LO", lower, "MI")
			line("UP", upper, "PL")
		}
	}
}

func (m *mps) quadratics() {
	names, header := m.names.list, "QUADOBJ\n"
	for j, q := range m.p.Quad {
		if q != 0 {
			fmt.Fprintf(m, "%s"+indent+"%s %s %s\n", header, names[j], names[j], number(q))
			header = ""
		}
	}
	for k, q := range m.cones {
		if len(q.products) > 0 {
			fmt.Fprintf(m, "QCMATRIX %s\n", m.coneNames[k])
		}
		for _, t := range q.products {
			fmt.Fprintf(m, indent+"%s %s %s\n", names[t.i], names[t.j], number(t.coef))
		}
	}
}
