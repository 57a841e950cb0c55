// Package feeder writes a feeder into a program: its equipment, and the network
// between. Each kind of equipment has a file, and so has each form of network.
package feeder

import (
	"fmt"
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Model is one feeder's part of a program over some steps, (2)-(14).
//
// Powers are in per unit of the feeder's own size and not of the source's MVA
// base, which can be a hundred times the load and would spoil the scaling.
type Model struct {
	*grid.Feeder
	Base  float64 // MVA
	Hours []Hour  // by step of its conditions

	cond     Conditions
	roots    []Root
	switches map[int]int // the binary without which a port's variable is zero, if it has one
}

// Hour is a feeder's variables in one step.
type Hour struct {
	Operation // as it is scheduled

	// Under Conditions.Reserve, Called is how the feeder runs when its reserve is
	// called. reserveRow has it import so much less.
	Called              *Operation
	reserve, reserveRow int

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
	// The roots and the equipment meet the network at Ports, of which the imports come first.
	Ports []Port
	vars  map[*quantity][]int // by unit
	costs []cost
	links []int // the ports of the roots

	// mvar is the equipment's reactive power. It has no cost, so it counts as the network's.
	mvar []Port

	called    bool
	costScale float64 // of its step

	// The network, which is all that lies between From and To in the program.
	network  network
	From, To solver.Extent
}

// Port is a variable that injects active power at a bus, or that of a root's link.
type Port struct {
	solver.Term
	Bus int
	Row int // the network's row that holds the term

	Kind methods.LinkKind // empty for equipment
	Root int
}

// active reports whether the port is one of active power.
func (p Port) active() bool { return p.Kind == "" || p.Kind == methods.Balance }

// form is a way to model a feeder's network. The DSOs' cuts and caches rely
// on this: a network is a convex set, its variables have no cost, and it meets
// the equipment only in the rows of their ports.
type form interface {
	// add adds an operation's network, and sets the ports' rows.
	add(at site) network

	// leastLoad returns a lower bound on the MW that the network takes from its
	// ports in a step, if it knows one.
	leastLoad(f *grid.Feeder, step Step) (mw float64, ok bool)

	// isLinear reports whether it adds no cones.
	isLinear() bool
}

// network is one hour of a form in a program.
type network interface {
	// state enters the network's state at x, with each root's reactive import.
	state(x []float64, s *grid.FeederState)

	// balances returns the rows of the active balances by bus, if each bus has one.
	balances() []int

	// soften lets the network's limits give way at a cost.
	soften(s *softener)

	// exact has the network's relaxed equations hold.
	exact(p *solver.Nonconvex)

	// losses returns those equations' cones, with the apparent power that each loses in per unit.
	losses() solver.Losses

	// name names the variables, each with the suffix.
	name(names solver.Names, suffix string)
}

func formOf(f *grid.Feeder) form {
	switch {
	case f.Circuit != nil:
		return circuit{}
	case f.Linear:
		return balanced{linear{}}
	}
	return balanced{conic{}}
}

const (
	// A feeder's base is at least leastBase of what it can export, since flows of thousands of
	// per unit would spoil the scaling too.
	leastBase = 0.05

	// baseSamples is how many steps of a load series say how large it is.
	baseSamples = 48
)

// Base returns the MVA that are one per unit in a feeder's model.
func Base(f *grid.Feeder) float64 {
	load, supply := 0.0, 0.0
	for _, b := range f.Buses {
		load += loadSize(b)
	}
	for _, e := range f.Equipment() {
		supply += math.Abs(e.Range(grid.Nominal).MaxMW)
	}
	if load == 0 {
		return min(f.InterfaceMW, max(supply, f.BaseMVA))
	}
	return max(load, leastBase*min(f.InterfaceMW, supply))
}

// loadSize returns a bus's nominal MVA, or about the peak of its series.
func loadSize(b grid.FeederBus) (mva float64) {
	if b.Series == nil {
		return math.Hypot(b.LoadMW, b.LoadMvar)
	}
	for t := 0; t < len(b.Series.MW); t += 1 + len(b.Series.MW)/baseSamples {
		mva = max(mva, math.Hypot(b.Series.MW[t], b.Series.Mvar[t]))
	}
	return mva
}

// Add adds a feeder to p.
func Add(p *solver.Program, f *grid.Feeder, cond Conditions) *Model {
	fd := addEquipment(p, f, cond)
	fd.addNetworks(p)
	return fd
}

func (fd *Model) addNetworks(p *solver.Program) {
	for t := range fd.Hours {
		for _, op := range fd.Hours[t].Operations() {
			p.Labels.Step(t, op.suffix())
			op.From = p.Extent()
			op.network = formOf(fd.Feeder).add(fd.site(p, op, t))
			op.To = p.Extent()
		}
	}
}

// suffix tells the names of a called state from those of the scheduled one.
func (op *Operation) suffix() string {
	if op.called {
		return "_called"
	}
	return ""
}

// addMvar adds the equipment's reactive power to an operation's network, and returns it.
func (at site) addMvar() []Port {
	for _, k := range kinds {
		k.addMvar(at)
	}
	return at.op.mvar
}

// LeastLoad returns a lower bound on the MW that a feeder's network takes in a step, if it knows one.
func LeastLoad(f *grid.Feeder, step Step) (mw float64, ok bool) { return formOf(f).leastLoad(f, step) }

// before returns the hour whose energy the t-th starts with. Equipment that stores any has all the
// hours of its scenarios, so those steps are numbered as in the case.
func (fd *Model) before(t int) *Hour {
	return &fd.Hours[t+fd.cond.Steps[t].Before-fd.cond.Steps[t].Index]
}

// LMPs returns the duals of hour t's active balances, in $/MWh, for the buses that
// have a balance of their own.
func (fd *Model) LMPs(sol solver.Solution, t int) map[int]float64 {
	lmps := map[int]float64{}
	for _, port := range fd.Hours[t].Ports {
		if _, known := lmps[port.Bus]; !known { // at the root, the import's row comes first
			lmps[port.Bus] = sol.RowDual[port.Row] / fd.cond.costScale(t)
		}
	}
	for bus, row := range fd.Hours[t].network.balances() {
		lmps[bus] = sol.RowDual[row] / fd.cond.costScale(t)
	}
	return lmps
}

// State reads the feeder's state in each hour.
func (fd *Model) State(x []float64) []grid.FeederState {
	states := make([]grid.FeederState, len(fd.Hours))
	for t, h := range fd.Hours {
		s := &states[t]
		*s = fd.state(&h.Operation, x)
		if fd.Committed() {
			s.DGOn = h.running(x)
		}
		if h.Called != nil {
			s.ReserveMW, s.Called = x[h.reserve]*fd.Base, new(fd.state(h.Called, x))
		}
	}
	return states
}

func (fd *Model) state(op *Operation, x []float64) grid.FeederState {
	s := grid.FeederState{Roots: make([]grid.RootState, len(fd.roots))}
	for _, q := range quantities {
		if len(op.vars[q]) > 0 && (!q.level || !op.called) {
			*q.field(&s) = solver.Pick(x, op.vars[q], fd.Base)
		}
	}
	op.network.state(x, &s)
	fd.rootStates(op, x, &s)
	return s
}

// NameVariables names the variables after the DSO with the given index.
func (fd *Model) NameVariables(names solver.Names, dso int) {
	for t, h := range fd.Hours {
		suffix := fmt.Sprintf("_d%d_t%d", dso+1, t+1)
		h.name(names, suffix)
		if t < fd.cond.Hours() {
			nameEach(names, "dgon", suffix, h.on)
			nameEach(names, "dgstart", suffix, h.start)
		}
		if h.Called != nil {
			names.Set(h.reserve, "reserve%s", suffix)
			h.Called.name(names, h.Called.suffix()+suffix)
		}
	}
}

func (op *Operation) name(names solver.Names, suffix string) {
	for _, i := range op.links {
		if port := op.Ports[i]; names[port.Var] == "" { // or it is the scheduled operation's
			names.Set(port.Var, "%s%s%s", portNames[port.Kind], rootName(port.Root), suffix)
		}
	}
	for q, vars := range op.vars {
		nameEach(names, q.name, suffix, vars)
	}
	op.network.name(names, suffix)
}

func nameEach(names solver.Names, kind, suffix string, vars []int) {
	for i, v := range vars {
		names.Set(v, "%s%d%s", kind, i+1, suffix)
	}
}

func term(variable int, coef float64) solver.Term { return solver.Term{Var: variable, Coef: coef} }

var inf = math.Inf(1)
