// Package transmission writes the TSO's units and network into a program. It knows the DSOs
// by their links alone.
package transmission

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solver"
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

	network network

	// By step.
	flow    [][]solver.Expr
	balance [][]int // rows, by bus
	priced  [][]int // links
	reserve []int   // the row that requires it, if one does

	// By link.
	terms   [][]solver.Term
	entries []Entry

	renewable   [][]int // by step and bus, if the case has renewables
	short, long [][]int // likewise, if imbalance has a price
}

// network is a form of the transmission network. Each has a file.
type network interface {
	// add adds step t, given what each bus is supplied. It returns the lines' active flows, and
	// the rows of the buses' active balances.
	add(t int, supply []solver.Expr) (flow []solver.Expr, balance []int)

	// alike returns the groups of units that can stand in for each other, given those that have
	// like costs and ranges.
	alike(classes [][]int) [][]int

	// byHour returns the variables of each hour, if it pays to search the hours apart.
	byHour() [][]int

	// state enters the state of step t at x, but for the active flows.
	state(t int, x []float64, s *grid.TransmissionState)

	// prices appends those of the lines, and any others of its own, in step t times scale.
	prices(t int, sol solver.Solution, scale float64, prices *Prices)

	// exact has the equations hold that the form relaxes.
	exact(p *solver.Nonconvex)

	name(names solver.Names)
}

func (tr *Part) newNetwork() network {
	if net := tr.sys.Case.Transmission; net.AC {
		pairs, lines := pairsOf(net)
		return &ac{Part: tr, pairs: pairs, lines: lines}
	}
	return &dc{Part: tr}
}

// Exact has the network keep the equations that its form relaxes.
func (tr *Part) Exact(p *solver.Nonconvex) { tr.network.exact(p) }

// Use says what a program is for.
type Use int

// The uses of a program.
const (
	Search     Use = iota // over commitments
	LeanSearch            // the same, with as few rows in the simplex method's sight as can be
	Continuous            // solves with the commitment relaxed or held, and export
)

// Add adds the TSO's model to p. links gives the terms that add up to the value of
// each priced link.
func Add(p *solver.Program, sys *model.System, links [][]solver.Term, use Use) *Part {
	tr := &Part{sys: sys, p: p, first: len(p.Cost), terms: links, entries: make([]Entry, len(links)), priced: make([][]int, sys.Case.Steps())}
	tr.lean = use == LeanSearch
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
	tr.network = tr.newNetwork()
	// Over several periods the counts tie the units together, which doubles the
	// time of an interior-point solve.
	if use != Continuous || sys.Case.Periods() == 1 {
		tr.addCounts()
	}
	for t := range sys.Case.Steps() {
		p.Labels.Step(t, "")
		flow, balance := tr.network.add(t, tr.supply(t))
		tr.flow, tr.balance = append(tr.flow, flow), append(tr.balance, balance)
		tr.addReserve(t)
	}
	p.Hours = tr.network.byHour()
	return tr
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
		tr.network.state(t, x, s)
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
	tr.network.name(names)
}

func term(variable int, coef float64) solver.Term { return solver.Term{Var: variable, Coef: coef} }

var inf = math.Inf(1)

// Searching returns LeanSearch or Search.
func Searching(lean bool) Use {
	if lean {
		return LeanSearch
	}
	return Search
}
