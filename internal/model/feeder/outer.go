package feeder

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// Duals below noisePrice, in $/MWh, say nothing of a network.
	noisePrice = 1e-4

	// A quadratic cost starts with tangents at the ends of so many equal pieces of its range.
	firstPieces = 4
)

// Tangent is an inequality Σ Coef·port ≥ Least that every flow in one hour's
// network satisfies, whatever the costs and the commitment. The largest
// coefficient is ±1.
type Tangent struct {
	Coef  []float64 // by port; nil if the solve said nothing about the network
	Least float64
	At    []float64 // the ports' values in the solve that gave it
}

// Tangents returns a tangent to the network of hour t from each of its operations, at
// a solution of p.
func (fd *Model) Tangents(p *solver.Program, sol solver.Solution, t int) (tangents []Tangent) {
	for _, op := range fd.Hours[t].Operations() {
		if tan := fd.tangent(p, sol, op); tan.Coef != nil || !op.called {
			tangents = append(tangents, tan)
		}
	}
	return tangents
}

// tangent returns the sum of the tangents to a network's cones and of its linear rows,
// weighted by their duals, in which the network's own variables cancel.
func (fd *Model) tangent(p *solver.Program, sol solver.Solution, h *Operation) Tangent {
	tan, scale := Tangent{Least: -slackness(p, sol, h.From, h.To)}, 0.0
	for i, port := range h.Ports {
		dual := sol.RowDual[port.Row]
		tan.Coef, tan.At = append(tan.Coef, dual*port.Coef), append(tan.At, sol.X[port.Var])
		scale = max(scale, math.Abs(dual*port.Coef))
		if slices.ContainsFunc(h.Ports[:i], func(q Port) bool { return q.Row == port.Row }) {
			continue
		}
		// All that is injected counts, also where a program has added to the ports.
		for _, in := range p.Rows[port.Row].Terms {
			if in.Var < h.From.Vars || in.Var >= h.To.Vars {
				tan.Least += dual * in.Coef * sol.X[in.Var]
			}
		}
	}
	// At a price of zero the duals are noise, and the network does not bind. A linear one
	// needs no tangents.
	if scale < noisePrice*h.costScale || formOf(fd.Feeder).isLinear() {
		return Tangent{At: tan.At}
	}
	for i := range tan.Coef {
		tan.Coef[i] /= scale
	}
	tan.Least /= scale
	return tan
}

// slackness returns the part of the duality gap that lies in a stretch of a
// program. A cut made of its duals is valid once it is moved out by as much.
func slackness(p *solver.Program, sol solver.Solution, from, to solver.Extent) float64 {
	sum := 0.0
	for j := from.Vars; j < to.Vars; j++ {
		sum += solver.Slackness(sol.VarDual[j], sol.X[j], p.Lower[j], p.Upper[j])
	}
	for i := from.Rows; i < to.Rows; i++ {
		row := p.Rows[i]
		sum += solver.Slackness(sol.RowDual[i], solver.Expr{Terms: row.Terms}.At(sol.X), row.Lower, row.Upper)
	}
	for k := from.Cones; k < to.Cones; k++ {
		product := 0.0
		for i, e := range p.Cones[k].Exprs {
			product += sol.ConeDual[k][i] * e.At(sol.X)
		}
		sum += math.Abs(product)
	}
	return sum
}

// Outer is a linear outer approximation of a feeder: its equipment, with tangents
// in place of its networks and quadratic costs.
type Outer struct {
	*Model
	p       *solver.Program
	squares [][]*solver.Square // by hour and port; nil if its cost is linear
}

// AddOuter adds an approximation that knows nothing of the networks yet, unless they are linear.
func AddOuter(p *solver.Program, f *grid.Feeder, cond Conditions) *Outer {
	cond.Commit = true
	o := &Outer{Model: addEquipment(p, f, cond), p: p}
	if formOf(f).isLinear() {
		o.addNetworks(p)
	}
	for _, h := range o.Hours {
		squares := make([]*solver.Square, len(h.Ports))
		for i, port := range h.Ports {
			j := port.Var
			if p.Quad[j] == 0 {
				continue
			}
			on, switched := o.switches[j]
			if !switched {
				on = solver.Absent
			}
			squares[i] = solver.AddSquare(p, j, on, p.Quad[j]/2)
			p.Quad[j] = 0
			for k := range firstPieces + 1 {
				squares[i].Touch(p.Lower[j] + float64(k)/firstPieces*(p.Upper[j]-p.Lower[j]))
			}
		}
		o.squares = append(o.squares, squares)
	}
	return o
}

// Add adds a tangent of hour t, and those to the quadratic costs at its point.
func (o *Outer) Add(t int, tan Tangent) {
	for i, square := range o.squares[t] {
		if square != nil {
			square.Touch(tan.At[i])
		}
	}
	if tan.Coef == nil {
		return
	}
	// The row is in the units of the costs, which in the joint problem are MW.
	terms := make([]solver.Term, len(tan.Coef))
	for _, op := range o.Hours[t].Operations() {
		for i, port := range op.Ports {
			terms[i] = term(port.Var, o.cond.CostScale*tan.Coef[i])
		}
		o.p.AddRow(o.cond.CostScale*tan.Least, inf, terms...)
	}
}

// Loosen lets each port give way at a cost, so that a solve gives tangents even where the network
// cannot carry what the equipment must inject.
func (fd *Model) Loosen(p *solver.Program) {
	for _, h := range fd.Hours {
		for _, op := range h.Operations() {
			for _, port := range op.Ports {
				row := &p.Rows[port.Row]
				row.Terms = append(solver.With(row.Terms, p.AddVar(0, inf, op.costScale), 1), term(p.AddVar(0, inf, op.costScale), -1))
			}
		}
	}
}
