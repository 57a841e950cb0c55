package feeder

import (
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// kinds lists the kinds of equipment, each of which has a file. What a unit can do apart from
// any network, it says itself as a grid.Equipment.
var kinds = []kind{generators{}, solar{}, batteries{}, flexibleLoads{}}

// A kind of equipment meets the network at ports, and nowhere else. In a case of one hour its
// ports must be limited by their bounds alone, on which the DSOs' caches rely.
type kind interface {
	// quantities lists its variables.
	quantities() []*quantity

	// add adds its variables of active power and energy to an operation, and addMvar those of
	// reactive power. Under Conditions.Passive they are fixed.
	add(at site)
	addMvar(at site)

	// limitCalled adds the rows by which a step's schedule limits its called operation, and tie
	// those that join the steps.
	limitCalled(at site)
	tie(p *solver.Program, fd *Model)

	// hold sets the bounds that a schedule gives an operation, where no rows see to them.
	hold(at site, s Setting)

	// exclusive returns the pairs of variables of which physics lets only one be positive.
	exclusive(at site) [][2]int

	// uncoordinate takes from f, which is a copy, what is of no use without coordination.
	uncoordinate(f *grid.Feeder)
}

// plain is embedded by a kind for the parts that it does without.
type plain struct{}

func (plain) addMvar(site)                {}
func (plain) limitCalled(site)            {}
func (plain) tie(*solver.Program, *Model) {}
func (plain) hold(site, Setting)          {}
func (plain) exclusive(site) [][2]int     { return nil }
func (plain) uncoordinate(*grid.Feeder)   {}

// quantity is a variable that each unit of a kind has in each operation.
type quantity struct {
	name  string                             // in an export
	field func(*grid.FeederState) *[]float64 // where a state has it

	scheduled bool // it ties the hours, so a Schedule holds it
	level     bool // it is an energy, which the network does not see
}

// site is an operation that is being written into a program.
type site struct {
	*Model
	p    *solver.Program
	op   *Operation
	t    int // which of the model's steps it is in
	step Step
}

func (fd *Model) site(p *solver.Program, op *Operation, t int) site {
	return site{fd, p, op, t, fd.cond.Steps[t]}
}

// addVar adds the next unit's variable of a quantity. Its limits are in MW, Mvar or MWh.
func (at site) addVar(q *quantity, lo, hi float64) int {
	j := at.p.AddVar(lo/at.Base, hi/at.Base, 0)
	at.op.vars[q] = append(at.op.vars[q], j)
	return j
}

// addPort is addVar for a variable that injects sign times its value at a bus.
func (at site) addPort(q *quantity, bus int, sign, lo, hi float64) int {
	j := at.addVar(q, lo, hi)
	at.op.Ports = append(at.op.Ports, Port{Term: term(j, sign), Bus: bus})
	return j
}

// share gives a called operation the next port of the scheduled one, for what cannot be called.
func (at site) share() {
	at.op.Ports = append(at.op.Ports, at.Hours[at.t].Ports[len(at.op.Ports)])
}

// isLast reports whether the step is the last hour of its scenario.
func (at site) isLast() bool { return at.step.Hour == at.step.Case.Periods()-1 }

// charge has a port's variable cost price·p + quadratic·p² in an hour, for p in MW. Nothing costs
// anything in a called operation.
func (at site) charge(j int, price, quadratic float64) {
	if at.op.called {
		return
	}
	scale := at.op.costScale
	at.p.Cost[j], at.p.Quad[j] = price*scale, 2*quadratic*at.Base*scale
	at.op.costs = append(at.op.costs, cost{j, price, quadratic})
}

type cost struct {
	variable         int
	price, quadratic float64
}

// Cost returns the cost of the equipment at x, without that of a Schedule, in $/MWh times per unit.
func (fd *Model) Cost(x []float64) float64 {
	sum := 0.0
	for t, h := range fd.Hours {
		for _, c := range h.costs {
			sum += fd.cond.Steps[t].Weight * (c.price + c.quadratic*fd.Base*x[c.variable]) * x[c.variable]
		}
	}
	return sum
}

// addEquipment adds a feeder's interface and equipment, without the network between them.
func addEquipment(p *solver.Program, f *grid.Feeder, cond Conditions) *Model {
	fd := &Model{Feeder: f, Base: Base(f), Hours: make([]Hour, len(cond.Steps)), cond: cond, roots: Roots(f), switches: map[int]int{}}
	for t := range fd.Hours {
		fd.Hours[t].costScale = cond.costScale(t)
		fd.addOperation(p, &fd.Hours[t].Operation, t)
	}
	for t := 0; t < len(fd.Hours) && cond.Reserve; t++ {
		fd.addReserve(p, t)
	}
	for _, k := range kinds {
		k.tie(p, fd)
	}
	return fd
}

func (fd *Model) addOperation(p *solver.Program, op *Operation, t int) {
	op.vars = map[*quantity][]int{}
	at := fd.site(p, op, t)
	at.addImports()
	for _, k := range kinds {
		k.add(at)
	}
	at.addOtherLinks()
}

// Uncoordinated returns the feeder with only what matters under Conditions.Passive.
func Uncoordinated(f *grid.Feeder) *grid.Feeder {
	f = f.CloneEquipment()
	for _, k := range kinds {
		k.uncoordinate(f)
	}
	return f
}
