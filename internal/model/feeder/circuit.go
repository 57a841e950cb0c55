package feeder

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// circuit is the form of an OpenDSS circuit: the convex model that was
// fitted to its power flows when the case was built.
type circuit struct{}

// largestLossFactor is the root of a loss, in per unit, that no plan is likely to exceed.
const largestLossFactor = 0.3

func (circuit) isLinear() bool { return false }

// fitted is one hour of that model.
type fitted struct {
	fd *Model
	*grid.CircuitHour
	injections []int
	loss, cone int
	limits     []int // rows
}

func (circuit) add(at site) network {
	p, fd, c, ports := at.p, at.Model, at.Circuit, at.op.Ports
	h := &fitted{fd: fd, CircuitHour: &c.Hours[at.step.Index]}
	sums := map[grid.Injection][]solver.Term{}
	for _, port := range ports {
		if in := (grid.Injection{Bus: port.Bus}); port.Kind == "" {
			sums[in] = append(sums[in], port.Term)
		}
	}
	for _, q := range at.addMvar() {
		in := grid.Injection{Bus: q.Bus, Reactive: true}
		sums[in] = append(sums[in], q.Term)
	}
	rows := map[grid.Injection]int{}
	for _, in := range c.Injections {
		if in.Source && fd.Substation != nil {
			lo, hi := fd.SourceRange()
			h.injections = append(h.injections, p.AddVar(lo/fd.Base, hi/fd.Base, 0))
			continue
		}
		u := p.AddVar(-inf, inf, 0)
		p.Label("injection", len(h.injections))
		h.injections, rows[in] = append(h.injections, u), p.AddRow(0, 0, solver.With(sums[in], u, -1)...)
	}
	for i, port := range ports[1:] {
		ports[1+i].Row = rows[grid.Injection{Bus: port.Bus}]
	}

	h.loss = p.AddVar(0, h.MaxLossMW/fd.Base, 0)
	drawn := append(h.times(h.Slope, -1), ports[0].Term, term(h.loss, -1))
	p.Label("balance", solver.Absent)
	ports[0].Row = p.AddRow(h.ImportMW/fd.Base, h.ImportMW/fd.Base, drawn...)
	if len(h.Curvature) > 0 {
		factor := h.lossFactor()
		cone := solver.Cone{Rotated: true, Exprs: []solver.Expr{{Terms: solver.With(nil, h.loss, 1/factor)}, {Const: factor}}}
		for _, row := range h.Curvature {
			cone.Exprs = append(cone.Exprs, solver.Expr{Terms: h.times(row, math.Sqrt(fd.Base))})
		}
		p.Label("loss", solver.Absent)
		h.cone, p.Cones = len(p.Cones), append(p.Cones, cone)
	}
	if reactive := at.op.port(methods.Reactive, 0); reactive != nil {
		drawn := append(h.times(h.MvarSlope, -1), reactive.Term, term(h.loss, -h.MvarLoss))
		p.Label("balanceq", solver.Absent)
		reactive.Row = p.AddRow(h.ImportMvar/fd.Base, h.ImportMvar/fd.Base, drawn...)
		at.addTap(at.op.port(methods.Voltage, 0), h.source())
	}
	for _, l := range h.Limits {
		p.Label("limit", len(h.limits))
		h.limits = append(h.limits, p.AddRow(l.Min-l.Offset, l.Max-l.Offset, h.times(l.Slope, fd.Base)...))
	}
	return h
}

// source returns the squared voltage of the source, in a model that has it as an injection.
func (h *fitted) source() solver.Expr {
	c := h.fd.Circuit
	u := h.injections[slices.Index(c.Injections, grid.Injection{Source: true})]
	return solver.Expr{Const: c.SourcePU * c.SourcePU, Terms: []solver.Term{term(u, h.fd.Base)}}
}

// times returns the terms of factor·coefs·injections.
func (h *fitted) times(coefs []float64, factor float64) (terms []solver.Term) {
	for i, coef := range coefs {
		if coef != 0 {
			terms = append(terms, term(h.injections[i], factor*coef))
		}
	}
	return terms
}

// leastLoad leaves out the curvature, and puts each unit where it saves the
// network most beyond what it injects.
func (circuit) leastLoad(f *grid.Feeder, step Step) (mw float64, ok bool) {
	h := f.Circuit.Hours[step.Index]
	mw = h.ImportMW
	add := func(in grid.Injection, lo, hi float64) {
		if i := slices.Index(f.Circuit.Injections, in); i >= 0 {
			slope := h.Slope[i]
			if !in.Reactive && !in.Source {
				slope++
			}
			mw += min(slope*lo, slope*hi)
		}
	}
	if f.Substation != nil {
		lo, hi := f.SourceRange()
		add(grid.Injection{Source: true}, lo, hi)
	}
	for _, e := range f.Equipment() {
		u := e.Range(step.Index)
		add(grid.Injection{Bus: u.Bus}, u.MinMW, u.MaxMW)
		add(grid.Injection{Bus: u.Bus, Reactive: true}, u.MinMvar, u.MaxMvar)
	}
	return mw, true
}

func (h *fitted) state(x []float64, s *grid.FeederState) {
	u, loss := solver.Pick(x, h.injections, h.fd.Base), 0.0
	for _, row := range h.Curvature {
		loss += math.Pow(floats.Dot(row, u), 2)
	}
	if h.MvarSlope != nil {
		s.Roots[0].ImportMvar = h.ImportMvar + floats.Dot(h.MvarSlope, u) + h.MvarLoss*x[h.loss]*h.fd.Base
		s.SourceV = math.Sqrt(h.source().At(x))
	}
	s.V = make([]float64, len(h.V))
	for k, v := range h.V {
		s.V[k] = v + floats.Dot(h.VSlope[k], u) + h.VLoss[k]*loss
	}
}

func (h *fitted) soften(s *softener) {
	for i, l := range h.Limits {
		sign, bound, setting := 1.0, l.Min, "v_min"
		if l.Max < inf {
			sign, bound, setting = -1, l.Max, "v_max"
		}
		row := &s.p.Rows[h.limits[i]]
		row.Terms = solver.With(row.Terms, s.add(func(x []float64) string {
			if l.Node == grid.NoNode {
				return "OpenDSS finds no power flow with so much from the added units"
			}
			var state grid.FeederState
			h.state(x, &state)
			return fmt.Sprintf("node %s is at %.4f pu, beyond its limit of %.4g pu (see %s)", h.fd.Circuit.NodeName(l.Node), state.V[l.Node], bound, setting)
		}), sign)
		s.limits[len(s.limits)-1].voltage = l.Node != grid.NoNode && (h.V[l.Node] < l.Min || h.V[l.Node] > l.Max)
	}
}

func (h *fitted) name(names solver.Names, suffix string) {
	names.Set(h.loss, "loss%s", suffix)
	nameEach(names, "inject", suffix, h.injections)
}

func (*fitted) balances() []int { return nil }

func (h *fitted) exact(p *solver.Nonconvex) {
	if len(h.Curvature) == 0 {
		p.Upper[h.loss] = 0
	} else {
		p.Tight, p.Lower[h.loss] = append(p.Tight, h.cone), -inf // the equation keeps it from below
	}
}

func (h *fitted) losses() solver.Losses {
	if len(h.Curvature) == 0 {
		return solver.Losses{}
	}
	return solver.Losses{Cones: []int{h.cone}, Power: []float64{h.lossFactor()}}
}

// lossFactor is the constant factor of the loss's cone, which is best conditioned where its two
// factors are alike.
func (h *fitted) lossFactor() float64 {
	return min(math.Sqrt(h.MaxLossMW/h.fd.Base), largestLossFactor)
}
