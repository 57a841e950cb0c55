package feeder

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// branchFlow is the form of a radial, balanced feeder: the branch-flow model
// under its second-order cone relaxation, (3)-(12).
type branchFlow struct{}

// flows is one hour of the branch-flow model.
type flows struct {
	fd        *Model
	importedQ int // absent under (12)
	v         []int
	branches  []branchVars

	balanceP, balanceQ []int // rows, by bus
}

type branchVars struct {
	p, q int
	a    int         // absent if there is no impedance
	w    solver.Term // squared voltage behind the ratio

	cone     int   // (4), if there is an impedance
	limits   []int // cones
	currents []int // cones
}

// injections collects the terms of each bus's active and reactive balance.
type injections struct{ p, q [][]solver.Term }

func (branchFlow) add(at site) network {
	p, fd, op, ports := at.p, at.Model, at.op, at.op.Ports
	h := &flows{fd: fd, importedQ: solver.Absent}
	in := injections{make([][]solver.Term, len(fd.Buses)), make([][]solver.Term, len(fd.Buses))}
	for b, bus := range fd.Buses {
		lo, hi := fd.BandAt(b, at.step.Index)
		v := p.AddVar(lo*lo, hi*hi, 0) // (8)
		h.v = append(h.v, v)
		in.p[b] = append(make([]solver.Term, 0, 6), term(v, -bus.ShuntMW/fd.Base))
		in.q[b] = append(make([]solver.Term, 0, 8), term(v, bus.ShuntMvar/fd.Base))
	}
	for i, port := range ports {
		if op.active(i) {
			in.p[port.Bus] = append(in.p[port.Bus], port.Term)
		}
	}
	if fd.Substation != nil {
		h.importedQ = ports[op.reactive].Var
	} else if fd.RootReactive {
		h.importedQ = p.AddVar(-inf, inf, 0)
	}
	if h.importedQ != solver.Absent {
		in.q[0] = append(in.q[0], term(h.importedQ, 1))
	}
	for _, q := range at.addMvar() {
		in.q[q.Bus] = append(in.q[q.Bus], q.Term)
	}
	for l := range fd.Branches {
		h.branches = append(h.branches, fd.addBranch(p, l, h.v, in))
	}
	h.balanceP = make([]int, len(fd.Buses))
	for b := range fd.Buses { // (9)-(12)
		mw, mvar := at.step.Case.FeederBusLoad(fd.Feeder, b, at.step.Index)
		mw, mvar = mw/fd.Base, mvar/fd.Base
		p.Label("balance", b)
		h.balanceP[b] = p.AddRow(mw, mw, in.p[b]...)
		p.Label("balanceq", b)
		h.balanceQ = append(h.balanceQ, p.AddRow(mvar, mvar, in.q[b]...))
	}
	for i, port := range ports {
		ports[i].Row = h.balanceP[port.Bus]
	}
	if fd.Substation != nil {
		ports[op.reactive].Row = h.balanceQ[0]
		at.addTap(solver.Expr{Terms: []solver.Term{term(h.v[0], 1)}})
	}
	return h
}

func (fd *Model) addBranch(p *solver.Program, l int, v []int, in injections) branchVars {
	br, rebase := fd.Branches[l], fd.Base/fd.BaseMVA
	r, x, halfB := br.R*rebase, br.X*rebase, br.B/rebase/2
	vars := branchVars{p: p.AddVar(-inf, inf, 0), q: p.AddVar(-inf, inf, 0), a: solver.Absent}

	lo, hi := br.RatioMin*br.RatioMin, br.RatioMax*br.RatioMax
	vars.w = term(v[br.From], lo)
	if lo != hi {
		vars.w = term(p.AddVar(-inf, inf, 0), 1)
		p.Label("ratio", l)
		p.AddRow(0, inf, vars.w, term(v[br.From], -lo))
		p.AddRow(-inf, 0, vars.w, term(v[br.From], -hi))
	}
	sentP, sentQ := []solver.Term{term(vars.p, 1)}, []solver.Term{term(vars.q, 1)}
	if r != 0 || x != 0 {
		vars.a, vars.cone = p.AddVar(-inf, inf, 0), len(p.Cones)
		p.Label("current", l)
		p.Cones = append(p.Cones, solver.Cone{Rotated: true, Exprs: []solver.Expr{ // (4)
			{Terms: []solver.Term{term(vars.a, 1)}}, {Terms: []solver.Term{vars.w}}, {Terms: sentP}, {Terms: sentQ},
		}})
	}
	drop := []solver.Term{term(v[br.To], -1), vars.w, term(vars.p, -2*r), term(vars.q, -2*x)}
	p.Label("drop", l)
	p.AddRow(0, 0, solver.With(drop, vars.a, r*r+x*x)...) // (5)

	gotP, gotQ := solver.With(sentP, vars.a, -r), solver.With(sentQ, vars.a, -x)
	if br.LimitMVA < inf {
		p.Label("rating", l)
		for _, end := range [][2][]solver.Term{{sentP, sentQ}, {gotP, gotQ}} { // (6)-(7)
			vars.limits = append(vars.limits, len(p.Cones))
			p.Cones = append(p.Cones, solver.Cone{Lazy: true, Exprs: []solver.Expr{
				{Const: br.LimitMVA / fd.Base}, {Terms: end[0]}, {Terms: end[1]},
			}})
		}
	}
	if rated := br.CurrentMVA / fd.Base; rated > 0 {
		p.Label("ampacity", l)
		for _, end := range []struct {
			v    int
			p, q []solver.Term
		}{{v[br.From], sentP, solver.With(sentQ, vars.w.Var, -halfB*vars.w.Coef)}, {v[br.To], gotP, solver.With(gotQ, v[br.To], halfB)}} {
			vars.currents = append(vars.currents, len(p.Cones))
			p.Cones = append(p.Cones, solver.Cone{Lazy: true, Rotated: true, Exprs: []solver.Expr{
				{Terms: []solver.Term{term(end.v, rated)}}, {Const: rated}, {Terms: end.p}, {Terms: solver.Merge(end.q)},
			}})
		}
	}
	in.p[br.From] = append(in.p[br.From], term(vars.p, -1))
	in.q[br.From] = append(in.q[br.From], term(vars.q, -1), term(vars.w.Var, halfB*vars.w.Coef))
	in.p[br.To] = append(in.p[br.To], gotP...)
	in.q[br.To] = append(append(in.q[br.To], gotQ...), term(v[br.To], halfB))
	return vars
}

func (branchFlow) leastLoad(f *grid.Feeder, step Step) (mw float64, ok bool) {
	if slices.ContainsFunc(f.Branches, func(br grid.Branch) bool { return br.R < 0 }) {
		return 0, false // its losses can be gains
	}
	for b, bus := range f.Buses {
		lo, hi := f.BandAt(b, step.Index)
		load, _ := step.Case.FeederBusLoad(f, b, step.Index)
		mw += load + min(bus.ShuntMW*lo*lo, bus.ShuntMW*hi*hi)
	}
	return mw, true
}

func (h *flows) state(x []float64, s *grid.FeederState) {
	fd := h.fd
	if h.importedQ != solver.Absent {
		s.ImportMvar = x[h.importedQ] * fd.Base
	}
	for _, v := range h.v {
		s.V = append(s.V, math.Sqrt(max(0, x[v])))
	}
	rebase := fd.Base / fd.BaseMVA
	for l, br := range h.branches {
		w := br.w.Coef * x[br.w.Var]
		a := (x[br.p]*x[br.p] + x[br.q]*x[br.q]) / w
		if br.a != solver.Absent {
			a = x[br.a]
		}
		s.Ratio = append(s.Ratio, math.Sqrt(w/x[h.v[fd.Branches[l].From]]))
		s.FlowMW, s.FlowMvar = append(s.FlowMW, x[br.p]*fd.Base), append(s.FlowMvar, x[br.q]*fd.Base)
		s.CurrentSquared = append(s.CurrentSquared, a*rebase*rebase)
	}
}

func (h *flows) name(names solver.Names, suffix string) {
	names.Set(h.importedQ, "importq%s", suffix)
	nameEach(names, "v", suffix, h.v)
	for l, br := range h.branches {
		names.Set(br.p, "p%d%s", l+1, suffix)
		names.Set(br.q, "q%d%s", l+1, suffix)
		names.Set(br.a, "a%d%s", l+1, suffix)
	}
}

func (h *flows) balances() []int { return h.balanceP }

func (h *flows) exact(p *solver.Nonconvex) {
	for _, br := range h.branches {
		if br.a != solver.Absent {
			p.Tight = append(p.Tight, br.cone)
		}
	}
}

func (h *flows) soften(s *softener) {
	fd, p := h.fd, s.p
	for b := 1; b < len(fd.Buses); b++ {
		lo, hi := math.Sqrt(p.Lower[h.v[b]]), math.Sqrt(p.Upper[h.v[b]])
		s.bounds(h.v[b], func(x []float64) string {
			return fmt.Sprintf("bus %d is at %.4f pu, outside its voltage band of %.4g to %.4g pu (see v_min and v_max)",
				fd.Buses[b].ID, math.Sqrt(max(0, x[h.v[b]])), lo, hi)
		})
		s.limits[len(s.limits)-1].voltage = true
	}
	for l, br := range fd.Branches {
		for _, k := range h.branches[l].limits {
			e := p.Cones[k].Exprs
			e[0].Terms = solver.With(nil, s.add(func(x []float64) string {
				return fmt.Sprintf("branch %d-%d carries %.4g MVA, beyond its limit of %.4g MVA",
					fd.Buses[br.From].ID, fd.Buses[br.To].ID, math.Hypot(e[1].At(x), e[2].At(x))*fd.Base, br.LimitMVA)
			}), 1)
		}
		for _, k := range h.branches[l].currents {
			e := p.Cones[k].Exprs
			e[1].Terms = solver.With(nil, s.add(func(x []float64) string {
				return fmt.Sprintf("branch %d-%d carries %.4g%% of its rated current", fd.Buses[br.From].ID, fd.Buses[br.To].ID,
					100*math.Hypot(e[2].At(x), e[3].At(x))/math.Sqrt(e[0].At(x)*e[1].Const))
			}), 1)
		}
	}
	if fd.Substation != nil {
		s.bounds(h.importedQ, func(x []float64) string {
			return fmt.Sprintf("it must exchange %.4g Mvar, beyond the interface limit of %.4g (see interface_mw)", x[h.importedQ]*fd.Base, fd.InterfaceMW)
		})
		s.bounds(h.v[0], func(x []float64) string {
			return fmt.Sprintf("the substation gives its root %.4f pu, outside the widest band of its other buses (see substation_tap)", math.Sqrt(max(0, x[h.v[0]])))
		})
	}
	if !fd.RootReactive {
		q := p.AddVar(0, 0, 0)
		p.Rows[h.balanceQ[0]].Terms = solver.With(p.Rows[h.balanceQ[0]].Terms, q, 1)
		s.bounds(q, func(x []float64) string {
			return fmt.Sprintf("%.4g Mvar must cross root bus %d, where none may (see root_reactive)", x[q]*fd.Base, fd.Buses[0].ID)
		})
	}
}

func (h *flows) losses() (l solver.Losses) {
	for i, br := range h.fd.Branches {
		if h.branches[i].a != solver.Absent {
			l.Cones = append(l.Cones, h.branches[i].cone)
			l.Power = append(l.Power, math.Hypot(br.R, br.X)*h.fd.Base/h.fd.BaseMVA)
		}
	}
	return l
}
