package export

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// CBF writes p in the Conic Benchmark Format, version 2. The format has no
// names, so varNames, which may be nil, and the labels are listed in comments.
// Quadratic costs become one more variable, the last, and a rotated cone.
func CBF(w io.Writer, p *solver.Program, varNames []string) error {
	if err := check(p, varNames); err != nil {
		return fmt.Errorf("export: %w", err)
	}
	c := newCBF(p)
	out := bufio.NewWriter(w)
	fmt.Fprint(out, "VER\n2\n\n")
	if len(varNames) > 0 {
		for j, name := range newNames(len(varNames), varNames).list {
			fmt.Fprintf(out, "# variable %d: %s\n", j, name)
		}
		fmt.Fprintln(out)
	}
	for _, l := range c.labels {
		fmt.Fprintf(out, "# from row %d: %s\n", l.row, l.name)
	}
	if c.labels != nil {
		fmt.Fprintln(out)
	}
	fmt.Fprint(out, "OBJSENSE\nMIN\n")
	if len(c.cost) > 0 {
		fmt.Fprintf(out, "\nVAR\n%d 1\nF %[1]d\n", len(c.cost))
	}

	var lines []string
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	// section writes the lines gathered so far, and their number after header.
	section := func(header string) {
		if len(lines) > 0 {
			fmt.Fprintf(out, "\n%s%d\n", header, len(lines))
		}
		for _, line := range lines {
			fmt.Fprintln(out, line)
		}
		lines = lines[:0]
	}
	for j, integer := range p.Integer {
		if integer {
			add("%d", j)
		}
	}
	section("INT\n")
	for _, d := range c.domains {
		add("%s %d", d.kind, d.size)
	}
	section(fmt.Sprintf("CON\n%d ", len(c.rows)))
	for j, cost := range c.cost {
		if cost != 0 {
			add("%d %s", j, number(cost))
		}
	}
	section("OBJACOORD\n")
	if p.Offset != 0 {
		fmt.Fprintf(out, "\nOBJBCOORD\n%s\n", number(p.Offset))
	}
	for i, e := range c.rows {
		for _, t := range solver.Merge(e.Terms) {
			add("%d %d %s", i, t.Var, number(t.Coef))
		}
	}
	section("ACOORD\n")
	for i, e := range c.rows {
		if e.Const != 0 {
			add("%d %s", i, number(e.Const))
		}
	}
	section("BCOORD\n")
	return out.Flush()
}

// cbf is a program as free variables and expressions that lie in cones.
type cbf struct {
	cost    []float64
	rows    []solver.Expr
	domains []domain
	labels  []label
}

// label names the rows from one on, up to the next label.
type label struct {
	row  int
	name string
}

// domain is a cone over the next size rows.
type domain struct {
	kind string
	size int
}

func newCBF(p *solver.Program) *cbf {
	c := &cbf{cost: slices.Clone(p.Cost)}
	rows, cones := p.RowNames()
	name := func(name string) {
		if p.Labels != nil {
			c.labels = append(c.labels, label{len(c.rows), name})
		}
	}
	name("bounds")
	for j := range p.Cost {
		c.addRange(p.Lower[j], p.Upper[j], []solver.Term{{Var: j, Coef: 1}})
	}
	for i, r := range p.Rows {
		name(rows[i])
		c.addRange(r.Lower, r.Upper, r.Terms)
	}
	for i, k := range p.Cones {
		name(cones[i])
		switch {
		case len(k.Exprs) == heads(k):
			c.add("L+", k.Exprs...)
		case k.Rotated: // CBF's is 2uv ≥ ‖w‖²
			half := solver.Expr{Const: k.Exprs[0].Const / 2}
			for _, t := range k.Exprs[0].Terms {
				half.Terms = append(half.Terms, solver.Term{Var: t.Var, Coef: t.Coef / 2})
			}
			c.add("QR", append([]solver.Expr{half}, k.Exprs[1:]...)...)
		default:
			c.add("Q", k.Exprs...)
		}
	}
	epigraph := []solver.Expr{{Terms: []solver.Term{{Var: len(p.Cost), Coef: 1}}}, {Const: 1}}
	for j, q := range p.Quad {
		if q != 0 {
			epigraph = append(epigraph, solver.Expr{Terms: []solver.Term{{Var: j, Coef: math.Sqrt(q)}}})
		}
	}
	if len(epigraph) > 2 {
		name("quadratic_cost")
		c.cost = append(c.cost, 1)
		c.add("QR", epigraph...)
	}
	return c
}

func (c *cbf) addRange(lower, upper float64, terms []solver.Term) {
	if lower == upper {
		c.add("L=", solver.Expr{Const: -lower, Terms: terms})
		return
	}
	if finite(lower) {
		c.add("L+", solver.Expr{Const: -lower, Terms: terms})
	}
	if finite(upper) {
		c.add("L-", solver.Expr{Const: -upper, Terms: terms})
	}
}

func (c *cbf) add(kind string, rows ...solver.Expr) {
	c.rows = append(c.rows, rows...)
	if last := len(c.domains) - 1; last >= 0 && kind[0] == 'L' && c.domains[last].kind == kind {
		c.domains[last].size += len(rows)
	} else {
		c.domains = append(c.domains, domain{kind, len(rows)})
	}
}
