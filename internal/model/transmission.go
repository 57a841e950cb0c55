package model

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// transmission is the TSO's part of a program, (15)-(20), in MW and $.
type transmission struct {
	sys *System
	p   *solver.Program

	units    [][]unitVars // by unit and period
	binaries []int
	counts   []count
	first    int // the variables from first up to end carry the TSO's cost
	end      int

	// By period. Angles are in radians times the MVA base.
	angle   [][]int
	flow    [][]solver.Expr
	balance [][]int // rows, by bus
}

// addTransmission adds the TSO's model to p. surplus gives, for each entry of an
// exchange vector, the terms that add up to what the bus delivers to the DSO.
func addTransmission(p *solver.Program, sys *System, surplus [][]solver.Term) *transmission {
	tr := &transmission{sys: sys, p: p, first: len(p.Cost)}
	for u := range sys.Case.Transmission.Units {
		tr.addUnit(u)
	}
	tr.end = len(p.Cost)
	tr.addCounts()
	for t := range sys.Case.Periods() {
		tr.addNetwork(t, surplus)
	}
	return tr
}

func (tr *transmission) addNetwork(t int, surplus [][]solver.Term) {
	c, p := tr.sys.Case, tr.p
	net := c.Transmission
	angle := make([]int, len(net.Buses))
	supply := make([]solver.Expr, len(net.Buses))
	for b, bus := range net.Buses {
		if bus.Reference {
			angle[b] = p.AddVar(0, 0, 0)
		} else {
			angle[b] = p.AddVar(-inf, inf, 0)
		}
	}
	for u, unit := range net.Units {
		accumulate(&supply[unit.Bus], 1, tr.output(u, t))
	}
	for j, d := range c.DSOs {
		accumulate(&supply[d.Bus], -1, solver.Expr{Terms: surplus[tr.sys.exchange(j, t)]})
	}
	flow := make([]solver.Expr, len(net.Lines))
	for l, line := range net.Lines {
		flow[l] = tr.addLine(line, angle[line.From], angle[line.To])
		accumulate(&supply[line.From], -1, flow[l])
		accumulate(&supply[line.To], 1, flow[l])
	}
	balance := make([]int, len(net.Buses))
	for b, bus := range net.Buses {
		demand := bus.LoadMW*c.Load[t] + bus.ShuntMW - supply[b].Const
		balance[b] = p.AddRow(demand, demand, supply[b].Terms...) // (19)-(20)
	}
	tr.angle, tr.flow, tr.balance = append(tr.angle, angle), append(tr.flow, flow), append(tr.balance, balance)
}

// addLine adds a line's limits (18) and returns its flow (17).
func (tr *transmission) addLine(line grid.Line, from, to int) solver.Expr {
	p, base := tr.p, tr.sys.Case.Transmission.BaseMVA
	shift := line.ShiftRad * base
	lo, hi := line.AngleMinRad*base, line.AngleMaxRad*base
	if line.X == 0 {
		p.AddRow(shift, shift, term(from, 1), term(to, -1))
		if shift < lo || shift > hi {
			p.AddRow(lo, hi, term(from, 1), term(to, -1))
		}
		return solver.Expr{Terms: []solver.Term{term(p.AddVar(-line.LimitMW, line.LimitMW, 0), 1)}}
	}
	// Both limits bound the angle difference. The row is scaled to MW so that
	// the solvers' tolerances mean the same on every line.
	b := 1 / math.Abs(line.X)
	lo, hi = max(lo*b, shift*b-line.LimitMW), min(hi*b, shift*b+line.LimitMW)
	switch {
	case lo > hi: // two rows, since no solver need accept an empty range
		p.AddRow(lo, inf, term(from, b), term(to, -b))
		p.AddRow(-inf, hi, term(from, b), term(to, -b))
	case lo > -inf || hi < inf:
		row := p.AddRow(lo, hi, term(from, b), term(to, -b))
		// Each limit found late restarts a search, which over several periods
		// costs more than the slack ones do.
		p.Rows[row].Lazy = tr.sys.Case.Periods() == 1
	}
	return solver.Expr{Const: -shift / line.X, Terms: []solver.Term{term(from, 1/line.X), term(to, -1/line.X)}}
}

// accumulate adds factor·e to sum.
func accumulate(sum *solver.Expr, factor float64, e solver.Expr) {
	sum.Const += factor * e.Const
	for _, t := range e.Terms {
		sum.Terms = append(sum.Terms, term(t.Var, factor*t.Coef))
	}
}

// Commitment holds the on/off decisions that a case leaves open. It is the same
// in every problem of one System, and is never modified.
type Commitment []bool

// commitment reads the commitment at an integer point.
func (tr *transmission) commitment(x []float64) Commitment {
	on := make(Commitment, len(tr.binaries))
	for i, j := range tr.binaries {
		on[i] = x[j] > 0.5
	}
	return on
}

// hold fixes the commitment, or frees it if on is nil.
func (tr *transmission) hold(on Commitment) {
	for i, j := range tr.binaries {
		tr.p.Lower[j], tr.p.Upper[j] = 0, 1
		if on != nil && on[i] {
			tr.p.Lower[j] = 1
		} else if on != nil {
			tr.p.Upper[j] = 0
		}
	}
}

// start returns a commitment as a solver's starting point.
func (tr *transmission) start(on Commitment) []float64 {
	if on == nil {
		return nil
	}
	x := make([]float64, len(tr.p.Cost))
	for i, j := range tr.binaries {
		if on[i] {
			x[j] = 1
		}
	}
	for _, c := range tr.counts {
		x[c.variable] = c.running.At(x)
	}
	return x
}

// cost returns the generation cost at x.
func (tr *transmission) cost(x []float64) float64 {
	return floats.Dot(tr.p.Cost[tr.first:tr.end], x[tr.first:tr.end])
}

// lmp returns the balance duals by period and bus.
func (tr *transmission) lmp(sol solver.Solution) [][]float64 {
	lmp := make([][]float64, len(tr.balance))
	for t, rows := range tr.balance {
		lmp[t] = pick(sol.RowDual, rows, 1)
	}
	return lmp
}

// state reads the network's state at an integer point.
func (tr *transmission) state(x []float64) []grid.TransmissionState {
	states := make([]grid.TransmissionState, len(tr.balance))
	for t := range states {
		s := &states[t]
		for u, vars := range tr.units {
			s.On = append(s.On, x[vars[t].on] > 0.5)
			s.OutputMW = append(s.OutputMW, tr.output(u, t).At(x))
		}
		s.AngleRad = pick(x, tr.angle[t], 1/tr.sys.Case.Transmission.BaseMVA)
		for _, f := range tr.flow[t] {
			s.FlowMW = append(s.FlowMW, f.At(x))
		}
	}
	return states
}

// pick returns the given entries of x, scaled.
func pick(x []float64, index []int, scale float64) []float64 {
	out := make([]float64, len(index))
	for i, j := range index {
		out[i] = scale * x[j]
	}
	return out
}
