// Package transmission writes the TSO's units and network into a program. It knows the DSOs
// by their links alone.
package transmission

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Part is the TSO's part of a program, (15)-(20), in MW and $.
type Part struct {
	sys *model.System
	p   *solver.Program

	// lean has the simplex method see few of the rows of each step. With scenarios each of
	// its pivots reaches into all of them, so its time grows with the square of their rows.
	lean bool

	units    [][]unitVars // by unit and step
	binaries []int
	counts   []count
	first    int // the variables from first up to end carry the TSO's cost
	end      int

	// By step. Angles are in radians times the MVA base.
	angle   [][]int
	flow    [][]solver.Expr
	balance [][]int // rows, by bus
	limit   [][]int // rows, by line; absent if it has none
	priced  [][]int // links
	reserve []int   // the row that requires it, if one does

	// If the network is AC, these take the place of angle and limit.
	pairs []pair
	lines []acLine
	ac    []acStep

	// By link.
	terms   [][]solver.Term
	entries []Entry

	renewable   [][]int // by step and bus, if the case has renewables
	short, long [][]int // likewise, if it has scenarios
}

// Use says what a program is for.
type Use int

// The uses of a program.
const (
	Search     Use = iota // over commitments
	Continuous            // solves with the commitment relaxed or held, and export
)

// Add adds the TSO's model to p. links gives the terms that add up to the value of
// each priced link.
func Add(p *solver.Program, sys *model.System, links [][]solver.Term, use Use) *Part {
	tr := &Part{sys: sys, p: p, first: len(p.Cost), terms: links, entries: make([]Entry, len(links)), priced: make([][]int, sys.Case.Steps())}
	tr.lean = use == Search && sys.Case.ManyScenarios()
	for _, i := range sys.Priced {
		t := sys.StepOf(i)
		tr.priced[t] = append(tr.priced[t], i)
	}
	for u := range sys.Case.Transmission.Units {
		p.Labels.Owner("u", u)
		tr.addUnit(u)
	}
	p.Labels.Owner("", solver.Absent)
	tr.addImbalances()
	tr.end = len(p.Cost)
	// Over several periods the counts tie the units together, which doubles the
	// time of an interior-point solve.
	if use == Search || sys.Case.Periods() == 1 {
		tr.addCounts()
	}
	addNetwork := tr.addDC
	if net := sys.Case.Transmission; net.AC {
		tr.pairs, tr.lines = pairsOf(net)
		addNetwork = tr.addAC
	}
	for t := range sys.Case.Steps() {
		p.Labels.Step(t, "")
		addNetwork(t)
		tr.addReserve(t)
	}
	if tr.ac != nil {
		p.Hours = tr.byHour()
	}
	return tr
}

func (tr *Part) addDC(t int) {
	c, p := tr.sys.Case, tr.p
	net := c.Transmission
	angle := make([]int, len(net.Buses))
	for b, bus := range net.Buses {
		if bus.Reference {
			angle[b] = p.AddVar(0, 0, 0)
		} else {
			angle[b] = p.AddVar(-inf, inf, 0)
		}
	}
	supply := tr.supply(t)
	flow, limit := make([]solver.Expr, len(net.Lines)), make([]int, len(net.Lines))
	for l, line := range net.Lines {
		p.Label("line", l)
		flow[l], limit[l] = tr.addLine(line, angle[line.From], angle[line.To])
		supply[line.From].Add(-1, flow[l])
		supply[line.To].Add(1, flow[l])
	}
	balance, imports := make([]int, len(net.Buses)), tr.byBus(tr.linksOf(t, methods.Balance))
	for b, bus := range net.Buses {
		demand := bus.LoadMW*c.Load[t] + bus.ShuntMW - supply[b].Const
		p.Label("balance", b)
		balance[b] = tr.addRow(demand, demand, supply[b].Terms, -1, imports[b]) // (19)-(20)
	}
	if tr.lean {
		var n solver.Network
		for b, bus := range net.Buses {
			if !bus.Reference {
				n.Vars, n.Rows = append(n.Vars, angle[b]), append(n.Rows, balance[b])
			}
		}
		if n.Vars != nil {
			p.Networks = append(p.Networks, n)
		}
	}
	tr.angle, tr.flow, tr.balance = append(tr.angle, angle), append(tr.flow, flow), append(tr.balance, balance)
	tr.limit = append(tr.limit, limit)
}

// addLine adds a line's limits (18) and returns its flow (17) and the row that
// limits it, if one does.
func (tr *Part) addLine(line grid.Line, from, to int) (flow solver.Expr, row int) {
	p, base := tr.p, tr.sys.Case.Transmission.BaseMVA
	shift := line.ShiftRad * base
	lo, hi := line.AngleMinRad*base, line.AngleMaxRad*base
	if line.X == 0 {
		p.AddRow(shift, shift, term(from, 1), term(to, -1))
		if shift < lo || shift > hi {
			p.AddRow(lo, hi, term(from, 1), term(to, -1))
		}
		return solver.Expr{Terms: []solver.Term{term(p.AddVar(-line.LimitMW, line.LimitMW, 0), 1)}}, solver.Absent
	}
	// Both limits bound the angle difference. The row is scaled to MW so that
	// the solvers' tolerances mean the same on every line.
	b := 1 / math.Abs(line.X)
	lo, hi = max(lo*b, shift*b-line.LimitMW), min(hi*b, shift*b+line.LimitMW)
	switch row = solver.Absent; {
	case lo > hi: // two rows, since no solver need accept an empty range
		p.AddRow(lo, inf, term(from, b), term(to, -b))
		p.AddRow(-inf, hi, term(from, b), term(to, -b))
	case lo > -inf || hi < inf:
		row = p.AddRow(lo, hi, term(from, b), term(to, -b))
		// Each limit found late restarts a search, which over several periods
		// costs more than the slack ones do.
		p.Rows[row].Lazy = tr.sys.Case.Periods() == 1 || tr.lean
	}
	return solver.Expr{Const: -shift / line.X, Terms: []solver.Term{term(from, 1/line.X), term(to, -1/line.X)}}, row
}

// Cost returns the expected cost of generation and imbalance at x.
func (tr *Part) Cost(x []float64) float64 {
	return floats.Dot(tr.p.Cost[tr.first:tr.end], x[tr.first:tr.end])
}

// State reads the network's state at an integer point.
func (tr *Part) State(x []float64) []grid.TransmissionState {
	states := make([]grid.TransmissionState, len(tr.balance))
	for t := range states {
		s := &states[t]
		for u, vars := range tr.units {
			s.On = append(s.On, x[vars[t].on] > 0.5)
			s.OutputMW = append(s.OutputMW, tr.output(u, t).At(x))
			if tr.sys.Case.Transmission.ReserveMW != nil {
				s.ReserveMW = append(s.ReserveMW, solver.Expr{Terms: vars[t].spare}.At(x))
			}
		}
		s.RenewableMW = tr.renewableMW(t, x)
		if tr.short != nil {
			s.ImbalanceMW = solver.Pick(x, tr.short[t], 1)
			floats.Sub(s.ImbalanceMW, solver.Pick(x, tr.long[t], 1))
		}
		if tr.ac != nil {
			tr.acState(t, x, s)
		} else {
			s.AngleRad = solver.Pick(x, tr.angle[t], 1/tr.sys.Case.Transmission.BaseMVA)
		}
		for _, f := range tr.flow[t] {
			s.FlowMW = append(s.FlowMW, f.At(x))
		}
	}
	return states
}

// Name names the variables. Units, buses and steps are numbered by position, from 1.
func (tr *Part) Name(names solver.Names) {
	for u, vars := range tr.units {
		for t, v := range vars {
			hour := tr.sys.Case.Step(t).Hour
			names.Set(v.on, "on_u%d_t%d", u+1, hour+1)
			names.Set(v.start, "start_u%d_t%d", u+1, hour+1)
			names.Set(v.stop, "stop_u%d_t%d", u+1, hour+1)
			names.Set(v.reserve, "reserve_u%d_t%d", u+1, t+1)
			for k, segment := range v.segments {
				names.Set(segment, "seg%d_u%d_t%d", k+1, u+1, t+1)
			}
		}
	}
	for t, vars := range tr.renewable {
		for b, j := range vars {
			names.Set(j, "renewable%d_t%d", b+1, t+1)
		}
	}
	for t := range tr.short {
		for b := range tr.short[t] {
			names.Set(tr.short[t][b], "short%d_t%d", b+1, t+1)
			names.Set(tr.long[t][b], "long%d_t%d", b+1, t+1)
		}
	}
	tr.nameAC(names)
	for t, angles := range tr.angle {
		for b, angle := range angles {
			names.Set(angle, "angle%d_t%d", b+1, t+1)
		}
	}
}

func term(variable int, coef float64) solver.Term { return solver.Term{Var: variable, Coef: coef} }

var inf = math.Inf(1)
