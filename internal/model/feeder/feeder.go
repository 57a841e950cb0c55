// Package feeder writes a feeder into a program: its resources, and the physics
// of the network between them.
package feeder

import (
	"fmt"
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// Model is one feeder's part of a program over some steps, (2)-(14).
//
// Powers are in per unit of the feeder's own size and not of the source's MVA
// base, which can be a hundred times the load and would spoil the scaling.
type Model struct {
	*grid.Feeder
	Base  float64 // MVA
	Hours []Hour  // by step of its conditions

	cond Conditions
}

// Hour is a feeder's variables in one step.
type Hour struct {
	Operation // as it is scheduled

	// Under Conditions.Reserve, Called is how the feeder runs when its reserve is
	// called. reserveRow has it import so much less.
	Called              *Operation
	reserve, reserveRow int

	stored []int // by battery

	// By DG unit, under Conditions.Commit. They are absent where not needed.
	on, start []int
}

// Operations returns the scheduled operation, and then the called one if there is one.
// They have the same loads, so what holds for the network of one holds for all.
func (h *Hour) Operations() []*Operation {
	if h.Called == nil {
		return []*Operation{&h.Operation}
	}
	return []*Operation{&h.Operation, h.Called}
}

// Operation is one way to run a feeder in one step.
type Operation struct {
	// The resources, which exchange active power with the network at Ports. The
	// first port is the import.
	Imported              int
	DG                    []int
	pv, charge, discharge []int
	Ports                 []Port
	called                bool
	costScale             float64 // of its step

	// Behind a substation, the ports of the reactive import and of the transmission bus's
	// squared voltage, as indices into Ports. They are absent otherwise.
	reactive, voltage int

	// The network, which is all that lies between From and To in the program.
	network  network
	From, To solver.Extent
}

// Port is a variable that injects active power at a bus, or one of a substation's two.
type Port struct {
	solver.Term
	Bus int
	Row int // the network's balance row that holds the term
}

// physics is a way to model a feeder's network. The DSOs' cuts and caches rely
// on this: a network is a convex set, its variables have no cost, and it meets
// the resources only in the rows of their ports.
type physics interface {
	// add adds the network of hour t of the conditions, and sets the ports' rows.
	add(p *solver.Program, fd *Model, op *Operation, t int, cond Conditions) network

	// leastLoad returns a lower bound on the MW that the network takes from its
	// ports in a period with the given load factor, if it knows one.
	leastLoad(f *grid.Feeder, period int, load float64) (mw float64, ok bool)
}

// network is one hour of a physics in a program.
type network interface {
	// state enters the network's state at x.
	state(x []float64, s *grid.FeederState)

	// balances returns the rows of the active balances by bus, if each bus has one.
	balances() []int

	// soften lets the network's limits give way at a cost.
	soften(s *softener)

	// exact has the network's relaxed equations hold.
	exact(p *solver.Nonconvex)

	// name names the variables, each with the suffix.
	name(names solver.Names, suffix string)
}

func physicsOf(f *grid.Feeder) physics {
	if f.Circuit != nil {
		return threePhase{}
	}
	return branchFlow{}
}

// Base returns the MVA that are one per unit in a feeder's model.
func Base(f *grid.Feeder) float64 {
	load, supply := 0.0, 0.0
	for _, b := range f.Buses {
		load += math.Hypot(b.LoadMW, b.LoadMvar)
	}
	for _, g := range f.DG {
		supply += math.Abs(g.PMaxMW)
	}
	if load == 0 {
		return min(f.InterfaceMW, max(supply, f.BaseMVA))
	}
	return load
}

// Add adds a feeder to p.
func Add(p *solver.Program, f *grid.Feeder, cond Conditions) *Model {
	fd := AddResources(p, f, cond)
	for t := range fd.Hours {
		for _, op := range fd.Hours[t].Operations() {
			p.Labels.Step(t, op.suffix())
			op.From = p.Extent()
			op.network = physicsOf(f).add(p, fd, op, t, cond)
			op.To = p.Extent()
		}
	}
	return fd
}

// suffix tells the names of a called state from those of the scheduled one.
func (op *Operation) suffix() string {
	if op.called {
		return "_called"
	}
	return ""
}

// LeastDemand returns, by hour, the least MW that the network takes beyond what
// PV gives, or nil if no bound is known.
func LeastDemand(f *grid.Feeder, cond Conditions) []float64 {
	demand := make([]float64, len(cond.Steps))
	for t, step := range cond.Steps {
		var ok bool
		if demand[t], ok = physicsOf(f).leastLoad(f, step.Index, step.Load); !ok {
			return nil
		}
		for _, pv := range f.PV {
			demand[t] -= pv.CapacityMW * pv.Availability[step.Index]
		}
	}
	return demand
}

// State reads the feeder's state in each hour.
func (fd *Model) State(x []float64) []grid.FeederState {
	states := make([]grid.FeederState, len(fd.Hours))
	for t, h := range fd.Hours {
		s := &states[t]
		*s = fd.state(&h.Operation, x)
		s.StoredMWh = solver.Pick(x, h.stored, fd.Base)
		for i := 0; i < len(h.on) && fd.Committed(); i++ {
			s.DGOn = append(s.DGOn, h.on[i] == solver.Absent || x[h.on[i]] > 0.5)
		}
		if h.Called != nil {
			s.ReserveMW, s.Called = x[h.reserve]*fd.Base, new(fd.state(h.Called, x))
		}
	}
	return states
}

func (fd *Model) state(op *Operation, x []float64) grid.FeederState {
	mw := func(vars []int) []float64 { return solver.Pick(x, vars, fd.Base) }
	s := grid.FeederState{ImportMW: x[op.Imported] * fd.Base, DGMW: mw(op.DG), PVMW: mw(op.pv), ChargeMW: mw(op.charge), DischargeMW: mw(op.discharge)}
	if op.network.state(x, &s); op.voltage != solver.Absent {
		s.BusV = math.Sqrt(x[op.Ports[op.voltage].Var])
	}
	return s
}

// NameVariables names the variables after the DSO with the given index.
func (fd *Model) NameVariables(names solver.Names, dso int) {
	for t, h := range fd.Hours {
		suffix := fmt.Sprintf("_d%d_t%d", dso+1, t+1)
		h.name(names, suffix)
		nameEach(names, suffix, map[string][]int{"stored": h.stored})
		if t < fd.cond.Hours() {
			nameEach(names, suffix, map[string][]int{"dgon": h.on, "dgstart": h.start})
		}
		if h.Called != nil {
			names.Set(h.reserve, "reserve%s", suffix)
			h.Called.name(names, h.Called.suffix()+suffix)
		}
	}
}

func (op *Operation) name(names solver.Names, suffix string) {
	if names.Set(op.Imported, "import%s", suffix); op.reactive != solver.Absent {
		names.Set(op.Ports[op.reactive].Var, "importq%s", suffix)
	}
	if op.voltage != solver.Absent && !op.called {
		names.Set(op.Ports[op.voltage].Var, "busv%s", suffix)
	}
	nameEach(names, suffix, map[string][]int{"dgp": op.DG, "pv": op.pv, "charge": op.charge, "discharge": op.discharge})
	op.network.name(names, suffix)
}

func nameEach(names solver.Names, suffix string, kinds map[string][]int) {
	for kind, vars := range kinds {
		for i, v := range vars {
			names.Set(v, "%s%d%s", kind, i+1, suffix)
		}
	}
}

func term(variable int, coef float64) solver.Term { return solver.Term{Var: variable, Coef: coef} }

var inf = math.Inf(1)
