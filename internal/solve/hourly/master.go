package hourly

import (
	"context"
	"math"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

const (
	// The prices are expected to be worth about worth of the objective's size, which sets the first step.
	worth = 1e-2

	// That worth is shared among the hours or, in a large system, among so many ties at a time.
	tiesAtOnce = 30

	// Prices become the centre if they keep seriousShare of their promise. The step is
	// multiplied by growth if they keep half, and divided by its root if they lose.
	seriousShare, growth = 0.1, 2.0

	// The choice of integers is a guess, and gets no more than chooseNodes nodes.
	chooseNodes = 200
)

// master is a program over averages of each hour's points.
type master struct {
	solver.Program
	vars []int           // by variable of the day: its own in the master, or solver.Absent
	of   [][]solver.Term // by variable of the day, if it is tied: its value in terms of the weights
}

// newMaster returns a master with the weights of the points, whose variables cost what cost
// says, and with the loose variables.
func (d *day) newMaster(cost func(j int) float64) *master {
	p := d.p
	m := &master{vars: make([]int, len(p.Cost)), of: make([][]solver.Term, len(p.Cost))}
	m.Offset = p.Offset
	tied := make([]bool, len(p.Cost))
	for _, i := range d.ties {
		for _, t := range p.Rows[i].Terms {
			tied[t.Var] = true
		}
	}
	for j := range m.vars {
		m.vars[j] = solver.Absent
		if tied[j] || d.hourOf[j] == solver.Absent || p.Integer[j] {
			m.vars[j] = m.AddVar(p.Lower[j], p.Upper[j], 0)
		}
	}
	for _, j := range d.loose {
		m.Cost[m.vars[j]] = p.Cost[j]
	}
	for _, h := range d.hours {
		var weights []solver.Term
		for _, x := range h.points {
			w := m.AddVar(0, math.Inf(1), 0)
			for k, j := range h.Vars {
				v := x[k]
				m.Cost[w] += cost(j) * v
				if p.Integer[j] {
					v = math.Round(v)
				}
				if m.vars[j] != solver.Absent && v != 0 {
					m.of[j] = append(m.of[j], solver.Term{Var: w, Coef: v})
				}
			}
			weights = append(weights, solver.Term{Var: w, Coef: 1})
		}
		m.AddRow(1, 1, weights...)
	}
	return m
}

// average makes a variable of an hour the average of its values at that hour's points.
func (m *master) average(j int) { m.AddRow(0, 0, solver.With(m.of[j], m.vars[j], -1)...) }

// addTie adds a row of the day, with a slack unless that is absent.
func (m *master) addTie(r solver.Row, slack int) int {
	terms := make([]solver.Term, len(r.Terms))
	for k, t := range r.Terms {
		terms[k] = solver.Term{Var: m.vars[t.Var], Coef: t.Coef}
	}
	return m.AddRow(r.Lower, r.Upper, solver.With(terms, slack, 1)...)
}

// choose returns integers that keep the ties, and are in each hour those of one of its points,
// or nil. The other variables of an hour are free to keep the ties too, at the given prices.
func (d *day) choose(ctx context.Context, prices, start []float64, gap float64) ([]float64, error) {
	p, paid := d.p, d.paid(prices)
	for j, integer := range p.Integer {
		if integer {
			paid[j] = 0
		}
	}
	m := d.newMaster(func(j int) float64 { return p.Cost[j] - paid[j] })
	for j, integer := range p.Integer {
		if integer && d.hourOf[j] != solver.Absent {
			m.average(j)
		}
	}
	return d.keepTies(ctx, m, paid, start, gap)
}

// keepTies solves a master with whole integers and all ties, in which the hours' variables have
// the given costs. It returns the integers, or nil.
func (d *day) keepTies(ctx context.Context, m *master, costs, start []float64, gap float64) ([]float64, error) {
	p, opt := d.p, solver.Options{AbsGap: gap, Nodes: chooseNodes}
	if start != nil {
		opt.Start = make([]float64, len(m.Cost))
	}
	for j, own := range m.vars {
		if own == solver.Absent {
			continue
		}
		m.Integer[own] = p.Integer[j]
		if start != nil {
			opt.Start[own] = start[j]
		}
		if d.hourOf[j] != solver.Absent {
			m.Cost[own] = costs[j]
		}
	}
	for _, i := range d.ties {
		m.addTie(p.Rows[i], solver.Absent)
	}
	model := d.newModel(&m.Program)
	defer model.Close()
	sol, err := model.Solve(solver.Quiet(ctx), opt)
	if solver.Check("the choice of the hours' integers", sol, err) != nil {
		return nil, err
	}
	x := make([]float64, len(p.Cost))
	for j, integer := range p.Integer {
		if integer {
			x[j] = sol.X[m.vars[j]]
		}
	}
	return x, nil
}

// bundle is the proximal bundle method on the ties' prices.
type bundle struct {
	d     *day
	scale float64 // what the prices are expected to be worth

	centre, trial  []float64
	mix            []float64 // by variable of the day: the last master's average of the hours' points
	value, promise float64   // the Lagrangian's at the centre, and what the trial is to add
	stride         float64   // the cost, per unit missed, by which missing a tie in full moves its price
}

func newBundle(d *day, prices []float64, size float64) *bundle {
	b := &bundle{d: d, scale: worth * size, trial: prices, value: math.Inf(-1)}
	b.stride = b.scale / max(float64(len(d.hours)), float64(len(d.ties))/tiesAtOnce)
	b.project()
	return b
}

// project takes from the trial prices the rounding that would make the bound infinite.
func (b *bundle) project() {
	for k, i := range b.d.ties {
		if r := b.d.p.Rows[i]; b.trial[k] > 0 && math.IsInf(r.Lower, 0) || b.trial[k] < 0 && math.IsInf(r.Upper, 0) {
			b.trial[k] = 0
		}
	}
}

// step reports whether the trial prices, which the hours have answered, become the centre. A search
// that ended early overstates the Lagrangian, so the centre's is worked out anew from all points.
func (b *bundle) step() bool {
	value := b.d.value(b.trial)
	if b.centre != nil {
		b.value = b.d.value(b.centre)
		switch gain := value - b.value; {
		case gain > b.promise/2:
			b.stride *= growth
		case gain < 0:
			b.stride /= math.Sqrt(growth)
		}
	}
	if value-b.value <= seriousShare*b.promise {
		return false
	}
	b.centre, b.value = b.trial, value
	return true
}

// propose finds the next trial prices: the duals of the master in which a tie may be missed, at
// the centre's price and a quadratic penalty.
func (b *bundle) propose(ctx context.Context) error {
	d, p := b.d, b.d.p
	m := d.newMaster(func(j int) float64 { return p.Cost[j] })
	for j, own := range m.vars {
		if own != solver.Absent && d.hourOf[j] != solver.Absent {
			m.Lower[own], m.Upper[own] = math.Inf(-1), math.Inf(1) // which leaves the master an interior
			m.average(j)
		}
	}
	var rows []int
	for k, i := range d.ties {
		size := 1.0
		for _, t := range p.Rows[i].Terms {
			if span := p.Upper[t.Var] - p.Lower[t.Var]; !math.IsInf(span, 0) {
				size = max(size, math.Abs(t.Coef)*span)
			}
		}
		miss := m.AddVar(math.Inf(-1), math.Inf(1), b.centre[k])
		m.Quad[miss], rows = b.stride/(size*size), append(rows, m.addTie(p.Rows[i], miss))
	}
	// Any prices give a bound, so these need not be exact.
	sol, err := conic.New(&m.Program).Solve(ctx, solver.Options{Accuracy: 1e-6})
	if err := solver.Check("the hours' master", sol, err); err != nil {
		return err
	}
	b.trial, b.promise = solver.Pick(sol.RowDual, rows, 1), sol.Objective-b.value
	for j, q := range m.Quad {
		b.promise += q * sol.X[j] * sol.X[j] / 2
	}
	b.promise, b.mix = max(0, b.promise), make([]float64, len(m.vars))
	for j, own := range m.vars {
		if own != solver.Absent {
			b.mix[j] = sol.X[own]
		}
	}
	b.project()
	return nil
}
