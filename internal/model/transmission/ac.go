package transmission

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// ac is the second-order cone relaxation of the AC network.
type ac struct {
	*Part
	pairs []pair
	lines []acLine
	steps []acStep
}

// acStep is its variables and rows in one step.
type acStep struct {
	v        []int    // squared voltages, by bus
	mvar     []int    // by unit
	pairs    [][4]int // the variables of their forms
	cones    []int    // by pair
	ratings  [][]int  // cones, by line
	reactive []int    // rows, by bus
}

func (tr *ac) add(t int, supply []solver.Expr) ([]solver.Expr, []int) {
	c, p := tr.sys.Case, tr.p
	net, base := c.Transmission, c.Transmission.BaseMVA
	s, mvar := acStep{ratings: make([][]int, len(net.Lines))}, make([]solver.Expr, len(net.Buses))
	for b, bus := range net.Buses {
		s.v = append(s.v, p.AddVar(bus.VMin*bus.VMin, bus.VMax*bus.VMax, 0))
		supply[b].Terms = append(supply[b].Terms, term(s.v[b], -bus.ShuntMW))
		mvar[b].Terms = append(mvar[b].Terms, term(s.v[b], bus.ShuntMvar))
	}
	for u, unit := range net.Units {
		s.mvar = append(s.mvar, tr.addMvar(u, t))
		mvar[unit.Bus].Terms = append(mvar[unit.Bus].Terms, term(s.mvar[u], 1))
	}
	for _, pr := range tr.pairs {
		tr.addPair(&s, pr)
	}
	flow := make([]solver.Expr, len(net.Lines))
	for l, line := range net.Lines {
		a := tr.lines[l]
		vars := s.pairs[a.pair]
		ends := [2][2]solver.Expr{{a.sent.re(vars), a.sent.im(vars)}, {a.received.re(vars), a.received.im(vars)}}
		if line.B != 0 {
			ends[1][1].Terms = append(ends[1][1].Terms, term(s.v[line.To], line.B/2))
		}
		flow[l].Add(base, ends[0][0])
		supply[line.From].Add(-base, ends[0][0])
		mvar[line.From].Add(-base, ends[0][1])
		supply[line.To].Add(base, ends[1][0])
		mvar[line.To].Add(base, ends[1][1])
		p.Label("rating", l)
		for i := 0; i < len(ends) && line.LimitMW < inf; i++ {
			s.ratings[l] = append(s.ratings[l], len(p.Cones))
			p.Cones = append(p.Cones, solver.Cone{Lazy: true, Exprs: []solver.Expr{{Const: line.LimitMW / base}, ends[i][0], {Terms: solver.Merge(ends[i][1].Terms)}}})
		}
		for i, bus := range [2]int{line.From, line.To} {
			if rated := line.CurrentMVA / base; rated > 0 {
				s.ratings[l] = append(s.ratings[l], len(p.Cones))
				p.Cones = append(p.Cones, solver.Cone{Lazy: true, Rotated: true, Exprs: []solver.Expr{
					{Const: rated}, {Terms: []solver.Term{term(s.v[bus], rated)}}, ends[i][0], {Terms: solver.Merge(ends[i][1].Terms)},
				}})
			}
		}
	}
	balance, imports, reactive := make([]int, len(net.Buses)), tr.byBus(tr.linksOf(t, methods.Balance)), tr.byBus(tr.linksOf(t, methods.Reactive))
	for b := range net.Buses {
		loadMW, loadMvar := c.BusLoad(b, t)
		demand := loadMW - supply[b].Const
		p.Label("balance", b)
		balance[b] = tr.addRow(demand, demand, supply[b].Terms, -1, imports[b])
		p.Label("balanceq", b)
		s.reactive = append(s.reactive, tr.addRow(loadMvar, loadMvar, mvar[b].Terms, -1, reactive[b]))
	}
	for _, i := range tr.linksOf(t, methods.Voltage) {
		p.Label("voltage_d", tr.sys.Links[i].DSO)
		tr.addRow(0, 0, []solver.Term{term(s.v[tr.busOf(i)], 1)}, -1, []int{i})
	}
	tr.steps = append(tr.steps, s)
	return flow, balance
}

// alike adds each class's units at one bus. Mvar do not travel, so the relaxation runs a little of
// a unit at each bus that needs some, and a count over all buses does not stop that.
func (tr *ac) alike(classes [][]int) [][]int {
	groups := classes
	for _, class := range classes {
		if twins := tr.byUnitBus(class); len(twins) > 1 {
			groups = append(groups, twins...)
		}
	}
	return groups
}

// byUnitBus divides units by their bus.
func (tr *ac) byUnitBus(class []int) (groups [][]int) {
	index := map[int]int{}
	for _, u := range class {
		bus := tr.sys.Case.Transmission.Units[u].Bus
		if _, ok := index[bus]; !ok {
			index[bus], groups = len(groups), append(groups, nil)
		}
		groups[index[bus]] = append(groups[index[bus]], u)
	}
	return groups
}

// byHour returns the variables of each hour's units and voltages, in all scenarios.
func (tr *ac) byHour() [][]int {
	hours := make([][]int, tr.sys.Case.Periods())
	for t, s := range tr.steps {
		h := &hours[tr.sys.Case.Step(t).Hour]
		*h = slices.Concat(*h, s.v, s.mvar)
		for _, vars := range tr.units {
			*h = append(append(*h, vars[t].on), vars[t].segments...)
		}
	}
	for _, c := range tr.counts {
		hours[c.hour] = append(hours[c.hour], c.variable)
	}
	return hours
}

// addMvar adds a unit's reactive output in step t, which is zero while it is off.
func (tr *ac) addMvar(u, t int) int {
	p, unit, on := tr.p, tr.sys.Case.Transmission.Units[u], tr.units[u][t].on
	if !p.Integer[on] {
		return p.AddVar(p.Lower[on]*unit.QMinMvar, p.Lower[on]*unit.QMaxMvar, 0)
	}
	q := p.AddVar(min(0, unit.QMinMvar), max(0, unit.QMaxMvar), 0)
	p.Label("qmin_u", u)
	p.AddRow(0, inf, term(q, 1), term(on, -unit.QMinMvar))
	p.Label("qmax_u", u)
	p.AddRow(-inf, 0, term(q, 1), term(on, -unit.QMaxMvar))
	return q
}

func (tr *ac) addPair(s *acStep, pr pair) {
	p := tr.p
	vars := [4]int{s.v[pr.From], p.AddVar(-inf, inf, 0), p.AddVar(-inf, inf, 0), p.AddVar(-inf, inf, 0)}
	n := len(s.pairs)
	p.Label("current", n)
	s.pairs, s.cones = append(s.pairs, vars), append(s.cones, len(p.Cones))
	one := func(j int, coef float64) solver.Expr { return solver.Expr{Terms: []solver.Term{term(j, coef)}} }
	p.Cones = append(p.Cones, solver.Cone{Rotated: true, Exprs: []solver.Expr{one(vars[3], 1), one(vars[0], 1/(pr.Tap*pr.Tap)), one(vars[1], 1), one(vars[2], 1)}})
	p.Label("drop", n)
	p.AddRow(0, 0, solver.With(pr.far.re(vars).Terms, s.v[pr.To], -1)...)
	if !pr.convexAngles() {
		return
	}
	p.Label("angle", n)
	// W lies on the inner side of each limit's ray, unless the rating sees to that.
	if lo := pr.AngleMinRad - pr.ShiftRad; lo > -pr.reachIn {
		p.AddRow(0, inf, pr.turned.times(cmplx.Rect(1, -lo)).im(vars).Terms...)
	}
	if hi := pr.AngleMaxRad - pr.ShiftRad; hi < pr.reachIn {
		p.AddRow(-inf, 0, pr.turned.times(cmplx.Rect(1, -hi)).im(vars).Terms...)
	}
}

// convexAngles reports whether the pair's angle limits leave W a convex set. Otherwise the
// relaxation does without them.
func (pr pair) convexAngles() bool { return pr.AngleMaxRad-pr.AngleMinRad <= math.Pi }

// farFromRating is the share of its rating below which a line's flow in the relaxation is not
// expected to reach it. The relaxation sends power round loops as no network does.
const farFromRating = 0.3

// exact also gives the network angles.
func (tr *ac) exact(p *solver.Nonconvex) {
	net := tr.sys.Case.Transmission
	for _, s := range tr.steps {
		angles := make([]int, len(net.Buses))
		for b, start := range tr.angles(s, p.Start) {
			angles[b], p.Start = p.AddVar(-inf, inf, 0), append(p.Start, start)
			if net.Buses[b].Reference {
				p.Lower[angles[b]], p.Upper[angles[b]] = 0, 0
			}
		}
		p.Tight = append(p.Tight, s.cones...)
		for _, k := range slices.Concat(s.ratings...) {
			p.Cones[k].Lazy = p.Cones[k].Use(p.Start) < farFromRating
		}
		for k, pr := range tr.pairs {
			across := []solver.Term{term(angles[pr.From], 1), term(angles[pr.To], -1)}
			p.Phases = append(p.Phases, solver.Phase{
				Angle: solver.Expr{Const: -pr.ShiftRad, Terms: across}, Re: pr.turned.re(s.pairs[k]), Im: pr.turned.im(s.pairs[k]),
				Weight: 1 / cmplx.Abs(impedance(pr.Line)), // which makes a miss a power
			})
			if !pr.convexAngles() {
				p.AddRow(pr.AngleMinRad, pr.AngleMaxRad, across...)
			}
		}
	}
}
