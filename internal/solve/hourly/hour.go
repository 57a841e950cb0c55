package hourly

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/solver"
)

// reach is how many hours before and after its own are offered the integers that one has found.
const reach = 2

// hour is the variables of one hour, with the rows and cones that have no others.
type hour struct {
	solver.Part
	p     *solver.Program
	model solver.Model
	twins [][]int // the program's, among its own variables

	points [][]float64     // that are feasible, in this solve
	tried  solver.Patterns // feasible or not, likewise

	found solver.Patterns // of its answers, also in earlier solves
}

// begin readies the hours for a solve. Unless it is nil, x is a feasible point.
func (d *day) begin(x []float64) {
	for _, h := range d.hours {
		if h.model == nil {
			h.p = h.Program(d.p)
			h.model = d.newModel(h.p)
		}
		h.Load(h.p, d.p)
		h.points, h.tried = nil, nil
		if x != nil {
			h.keep(solver.Pick(x, h.Vars, 1))
		}
	}
}

// keep adds a feasible point, unless it is there.
func (h *hour) keep(x []float64) {
	if !slices.ContainsFunc(h.points, func(y []float64) bool { return floats.EqualApprox(x, y, 1e-6) }) {
		h.points = append(h.points, slices.Clone(x))
		h.tried.Add(h.p.Pattern(x))
	}
}

// search has every hour minimise its part of some costs, all to within gap or for so many nodes each.
// It returns their answers as a point of the day, and a bound on what they cost.
func (d *day) search(ctx context.Context, costs []float64, gap float64, nodes int) (x []float64, bound float64, err error) {
	x, bounds := make([]float64, len(costs)), make([]float64, len(d.hours))
	quiet := solver.Quiet(ctx)
	err = cmp.Or(solver.Each(len(d.hours), func(t int) error {
		h := d.hours[t]
		copy(h.p.Cost, solver.Pick(costs, h.Vars, 1))
		start, _ := h.cheapest(h.p.Cost)
		sol, err := h.model.Solve(quiet, solver.Options{AbsGap: gap / float64(len(d.hours)), Start: start, Nodes: nodes})
		if err := solver.Check("an hour", sol, err); err != nil {
			return err
		}
		bounds[t] = sol.Bound
		for k, j := range h.Vars {
			x[j] = sol.X[k]
		}
		h.found.Add(h.p.Pattern(h.inOrder(sol.X)))
		h.keep(sol.X)
		return nil
	})...)
	return x, floats.Sum(bounds), err
}

// value returns the Lagrangian at some prices if the hours have only the points found so far.
func (d *day) value(prices []float64) float64 {
	costs := d.costsUnder(prices)
	sum := d.rest(prices, costs)
	for _, h := range d.hours {
		_, cost := h.cheapest(solver.Pick(costs, h.Vars, 1))
		sum += cost
	}
	return sum
}

// cheapest returns the best of the hour's points under some costs, if it has any.
func (h *hour) cheapest(costs []float64) (best []float64, least float64) {
	least = math.Inf(1)
	for _, x := range h.points {
		if cost := floats.Dot(costs, x); cost < least {
			best, least = x, cost
		}
	}
	return best, least
}

// costsUnder returns the variables' costs less what prices on the ties pay them.
func (d *day) costsUnder(prices []float64) []float64 {
	costs := d.paid(prices)
	return floats.SubTo(costs, d.p.Cost, costs)
}

// rest returns the part of the Lagrangian that is no hour's.
func (d *day) rest(prices, costs []float64) float64 {
	p, sum := d.p, d.p.Offset
	for _, j := range d.loose {
		sum += min(costs[j]*p.Lower[j], costs[j]*p.Upper[j])
	}
	for k, i := range d.ties {
		if prices[k] != 0 {
			sum += min(prices[k]*p.Rows[i].Lower, prices[k]*p.Rows[i].Upper)
		}
	}
	return sum
}

// inOrder returns x with the first of each group of twins on. Hours that chose among twins at
// random would need a start and a stop to follow one another.
func (h *hour) inOrder(x []float64) []float64 {
	x = slices.Clone(x)
	for _, twins := range h.twins {
		on := math.Round(floats.Sum(solver.Pick(x, twins, 1)))
		for k, j := range twins {
			x[j] = solver.Bit(float64(k) < on)
		}
	}
	return x
}

// share has each hour try the integers that its neighbours have found, at the last prices.
// Hours that ran the same units in different ways could otherwise not follow one another.
func (d *day) share(ctx context.Context) error {
	return cmp.Or(solver.Each(len(d.hours), func(t int) error {
		h := d.hours[t]
		for _, other := range d.hours[max(0, t-reach):min(len(d.hours), t+reach+1)] {
			for _, values := range other.found {
				if err := h.try(ctx, values); err != nil {
					return err
				}
			}
		}
		return nil
	})...)
}

// try solves the hour under values of its integers, unless it has or they are too few or many.
func (h *hour) try(ctx context.Context, values []float64) error {
	if len(values) != len(h.tried[0]) || !h.tried.Add(values) {
		return nil
	}
	x := make([]float64, len(h.p.Cost))
	for j, integer := range h.p.Integer {
		if integer {
			x[j], values = values[0], values[1:]
		}
	}
	defer h.p.Hold(x)()
	// An hour that a solver cannot decide is one choice fewer, and no bound rests on it.
	if sol, err := h.model.Solve(ctx, solver.Options{Relax: true}); err == nil && sol.Status == solver.Optimal {
		h.keep(sol.X)
	}
	return ctx.Err()
}
