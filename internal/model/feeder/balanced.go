package feeder

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// balanced is the form of a balanced feeder: the branch-flow model, (3)-(12), in one of its variants.
//
// Where the feeder has loops or joins roots, each bus has an angle too, and each branch keeps
// θi − θj = xP − rQ. That is right to first order.
type balanced struct{ variant }

// variant is how the branch-flow model treats a branch's current. Each has a file.
type variant interface {
	// addCurrent adds the squared current of a branch, or returns Absent.
	addCurrent(p *solver.Program, br *branch) int

	// addLimit keeps a flow within a rating. It returns how to let that give way by some variable.
	addLimit(p *solver.Program, l limit) (soften func(excess int))

	isLinear() bool
}

// flows is one hour of the branch-flow model.
type flows struct {
	variant
	fd        *Model
	importedQ []int // by root; absent under (12)
	v, angle  []int // by bus; angle is nil unless the feeder has angles
	branches  []branch

	balanceP, balanceQ []int // rows, by bus
}

// branch is a branch's part of that.
type branch struct {
	r, x float64 // in the model's per unit
	p, q int
	a    int         // absent if it is zero or plays no part
	w    solver.Term // squared voltage behind the ratio

	cone   int // (4), if there is an a
	turn   int // the row of its angles, if there are any
	limits []limit
}

// limit is a rating at one end of a branch, in per unit.
type limit struct {
	p, q   []solver.Term
	rating float64
	v      int // the squared voltage at that end if the rating is of current, and otherwise absent

	soften func(excess int)
}

// injections collects the terms of each bus's active and reactive balance.
type injections struct{ p, q [][]solver.Term }

func (form balanced) add(at site) network {
	p, fd, ports := at.p, at.Model, at.op.Ports
	h := &flows{variant: form.variant, fd: fd}
	in := injections{make([][]solver.Term, len(fd.Buses)), make([][]solver.Term, len(fd.Buses))}
	for b, bus := range fd.Buses {
		lo, hi := fd.BandAt(b, at.step.Index)
		v := p.AddVar(lo*lo, hi*hi, 0) // (8)
		h.v = append(h.v, v)
		in.p[b] = append(make([]solver.Term, 0, 6), term(v, -bus.ShuntMW/fd.Base))
		in.q[b] = append(make([]solver.Term, 0, 8), term(v, bus.ShuntMvar/fd.Base))
	}
	for _, port := range ports {
		if port.active() {
			in.p[port.Bus] = append(in.p[port.Bus], port.Term)
		}
	}
	for r, root := range fd.roots {
		q := solver.Absent
		if port := at.op.port(methods.Reactive, r); port != nil {
			q = port.Var
		} else if fd.RootReactive {
			q = p.AddVar(-inf, inf, 0)
		}
		h.importedQ, in.q[root.Bus] = append(h.importedQ, q), solver.With(in.q[root.Bus], q, 1)
	}
	if fd.HasAngles() {
		h.addAngles(p)
	}
	for _, q := range at.addMvar() {
		in.q[q.Bus] = append(in.q[q.Bus], q.Term)
	}
	for l := range fd.Branches {
		h.branches = append(h.branches, h.addBranch(p, l, in))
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
		switch port.Kind {
		case methods.Reactive:
			ports[i].Row = h.balanceQ[port.Bus]
		case methods.Voltage:
			at.addTap(&ports[i], solver.Expr{Terms: []solver.Term{term(h.v[port.Bus], 1)}})
		case methods.Angle:
			p.Label("root_angle", port.Root)
			ports[i].Row = p.AddRow(0, 0, port.Term, term(h.angle[port.Bus], 1))
		default:
			ports[i].Row = h.balanceP[port.Bus]
		}
	}
	return h
}

// addAngles adds the buses' angles, in radians. That of each part's first root is zero.
func (h *flows) addAngles(p *solver.Program) {
	for range h.fd.Buses {
		h.angle = append(h.angle, p.AddVar(-inf, inf, 0))
	}
	for _, root := range h.fd.roots {
		if root.AngleUnit == 0 {
			p.Lower[h.angle[root.Bus]], p.Upper[h.angle[root.Bus]] = 0, 0
		}
	}
}

func (h *flows) addBranch(p *solver.Program, l int, in injections) branch {
	fd, v := h.fd, h.v
	br, rebase := fd.Branches[l], fd.Base/fd.BaseMVA
	r, x, halfB := br.R*rebase, br.X*rebase, br.B/rebase/2
	vars := branch{r: r, x: x, p: p.AddVar(-inf, inf, 0), q: p.AddVar(-inf, inf, 0)}

	lo, hi := br.RatioMin*br.RatioMin, br.RatioMax*br.RatioMax
	vars.w = term(v[br.From], lo)
	if lo != hi {
		vars.w = term(p.AddVar(-inf, inf, 0), 1)
		p.Label("ratio", l)
		p.AddRow(0, inf, vars.w, term(v[br.From], -lo))
		p.AddRow(-inf, 0, vars.w, term(v[br.From], -hi))
	}
	sentP, sentQ := []solver.Term{term(vars.p, 1)}, []solver.Term{term(vars.q, 1)}
	p.Label("current", l)
	vars.a = h.addCurrent(p, &vars)
	drop := []solver.Term{term(v[br.To], -1), vars.w, term(vars.p, -2*r), term(vars.q, -2*x)}
	p.Label("drop", l)
	p.AddRow(0, 0, solver.With(drop, vars.a, r*r+x*x)...) // (5)

	if h.angle != nil {
		p.Label("turn", l)
		vars.turn = p.AddRow(0, 0, term(h.angle[br.From], 1), term(h.angle[br.To], -1), term(vars.p, -x), term(vars.q, r))
	}

	gotP, gotQ := solver.With(sentP, vars.a, -r), solver.With(sentQ, vars.a, -x)
	rate := func(l limit) {
		l.soften = h.addLimit(p, l)
		vars.limits = append(vars.limits, l)
	}
	if br.LimitMVA < inf { // (6)-(7)
		p.Label("rating", l)
		rate(limit{p: sentP, q: sentQ, rating: br.LimitMVA / fd.Base, v: solver.Absent})
		if vars.a != solver.Absent {
			rate(limit{p: gotP, q: gotQ, rating: br.LimitMVA / fd.Base, v: solver.Absent})
		}
	}
	if br.CurrentMVA > 0 {
		p.Label("ampacity", l)
		rate(limit{p: sentP, q: solver.Merge(solver.With(sentQ, vars.w.Var, -halfB*vars.w.Coef)), rating: br.CurrentMVA / fd.Base, v: v[br.From]})
		rate(limit{p: gotP, q: solver.Merge(solver.With(gotQ, v[br.To], halfB)), rating: br.CurrentMVA / fd.Base, v: v[br.To]})
	}
	in.p[br.From] = append(in.p[br.From], term(vars.p, -1))
	in.q[br.From] = append(in.q[br.From], term(vars.q, -1), term(vars.w.Var, halfB*vars.w.Coef))
	in.p[br.To] = append(in.p[br.To], gotP...)
	in.q[br.To] = append(append(in.q[br.To], gotQ...), term(v[br.To], halfB))
	return vars
}

func (balanced) leastLoad(f *grid.Feeder, step Step) (mw float64, ok bool) {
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
	for r, q := range h.importedQ {
		if q != solver.Absent {
			s.Roots[r].ImportMvar = x[q] * fd.Base
		}
	}
	if h.angle != nil {
		s.AngleRad = solver.Pick(x, h.angle, 1)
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
		} else if h.isLinear() {
			a = 0
		}
		s.Ratio = append(s.Ratio, math.Sqrt(w/x[h.v[fd.Branches[l].From]]))
		s.FlowMW, s.FlowMvar = append(s.FlowMW, x[br.p]*fd.Base), append(s.FlowMvar, x[br.q]*fd.Base)
		s.CurrentSquared = append(s.CurrentSquared, a*rebase*rebase)
	}
}

func (h *flows) name(names solver.Names, suffix string) {
	for r, q := range h.importedQ {
		names.Set(q, "importq%s%s", rootName(r), suffix)
	}
	nameEach(names, "theta", suffix, h.angle)
	nameEach(names, "v", suffix, h.v)
	for l, br := range h.branches {
		names.Set(br.p, "p%d%s", l+1, suffix)
		names.Set(br.q, "q%d%s", l+1, suffix)
		names.Set(br.a, "a%d%s", l+1, suffix)
	}
}

func (h *flows) balances() []int { return h.balanceP }

// exact also has the true angle across each branch in place of its first order.
func (h *flows) exact(p *solver.Nonconvex) {
	for l, br := range h.branches {
		if br.a == solver.Absent {
			continue
		}
		p.Tight = append(p.Tight, br.cone)
		if h.angle == nil {
			continue
		}
		from, to := h.angle[h.fd.Branches[l].From], h.angle[h.fd.Branches[l].To]
		p.Rows[br.turn].Lower, p.Rows[br.turn].Upper = -inf, inf
		p.Phases = append(p.Phases, solver.Phase{
			Angle:  solver.Expr{Terms: []solver.Term{term(from, 1), term(to, -1)}},
			Re:     solver.Expr{Terms: solver.Merge([]solver.Term{br.w, term(br.p, -br.r), term(br.q, -br.x)})},
			Im:     solver.Expr{Terms: solver.Merge([]solver.Term{term(br.p, br.x), term(br.q, -br.r)})},
			Weight: 1 / max(math.Hypot(br.r, br.x), leastImpedance), // which makes a miss a power
		})
	}
}

func (h *flows) soften(s *softener) {
	fd, p := h.fd, s.p
	for b, bus := range fd.Buses {
		if fd.RootAt(b) >= 0 {
			continue
		}
		lo, hi := math.Sqrt(p.Lower[h.v[b]]), math.Sqrt(p.Upper[h.v[b]])
		s.bounds(h.v[b], func(x []float64) string {
			return fmt.Sprintf("bus %d is at %.4f pu, outside its voltage band of %.4g to %.4g pu (see v_min and v_max)",
				bus.ID, math.Sqrt(max(0, x[h.v[b]])), lo, hi)
		})
		s.limits[len(s.limits)-1].voltage = true
	}
	for i, br := range fd.Branches {
		for _, l := range h.branches[i].limits {
			l.soften(s.add(func(x []float64) string {
				name := fmt.Sprintf("branch %d-%d", fd.Buses[br.From].ID, fd.Buses[br.To].ID)
				flow := math.Hypot(solver.Expr{Terms: l.p}.At(x), solver.Expr{Terms: l.q}.At(x))
				if l.v != solver.Absent {
					return fmt.Sprintf("%s carries %.4g%% of its rated current", name, 100*flow/math.Sqrt(x[l.v])/l.rating)
				}
				return fmt.Sprintf("%s carries %.4g MVA, beyond its limit of %.4g MVA", name, flow*fd.Base, br.LimitMVA)
			}))
		}
	}
	for r, root := range fd.roots {
		q := h.importedQ[r]
		switch {
		case root.Substation != nil:
			s.bounds(q, func(x []float64) string {
				return fmt.Sprintf("it must exchange %.4g Mvar, beyond the interface limit of %.4g (see interface_mw)", x[q]*fd.Base, root.InterfaceMW)
			})
			s.bounds(h.v[root.Bus], func(x []float64) string {
				return fmt.Sprintf("the substation gives its root %.4f pu, outside the widest band of its other buses (see substation_tap)", math.Sqrt(max(0, x[h.v[root.Bus]])))
			})
		case q == solver.Absent:
			q = p.AddVar(0, 0, 0)
			p.Rows[h.balanceQ[root.Bus]].Terms = solver.With(p.Rows[h.balanceQ[root.Bus]].Terms, q, 1)
			s.bounds(q, func(x []float64) string {
				return fmt.Sprintf("%.4g Mvar must cross root bus %d, where none may (see root_reactive)", x[q]*fd.Base, fd.Buses[root.Bus].ID)
			})
		}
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
