package solver

import "math"

// Losses are the losses of one network in one state. Each is the first factor of a rotated cone
// a·w ≥ ‖x‖², which in physics is an equation.
type Losses struct {
	Cones []int
	Power []float64 // by cone: what is lost for each unit of a

	// Cost is what a unit of that power costs at a price of 1.
	Cost float64
}

// ExcessLoss returns the power that is lost at x beyond what the flows cause.
func (l Losses) ExcessLoss(p *Program, x []float64) (sum float64) {
	for i, k := range l.Cones {
		e := p.Cones[k].Exprs
		squares := 0.0
		for _, flow := range e[2:] {
			squares += flow.At(x) * flow.At(x)
		}
		sum += l.Power[i] * math.Abs(e[0].At(x)-squares/e[1].At(x))
	}
	return sum
}

// Charge adds a price on an upper bound of the excess loss to the costs, but for a constant. The
// bound replaces ‖x‖²/w by its tangent at a point, where it is exact, or by zero if that is nil.
func (l Losses) Charge(p *Program, around []float64, price float64) {
	add := func(e Expr, cost float64) {
		for _, t := range e.Terms {
			p.Cost[t.Var] += cost * t.Coef
		}
	}
	for i, k := range l.Cones {
		e, weight := p.Cones[k].Exprs, price*l.Cost*l.Power[i]
		add(e[0], weight)
		if around == nil {
			continue
		}
		for _, flow := range e[2:] {
			slope := flow.At(around) / e[1].At(around)
			add(flow, -2*weight*slope)
			add(e[1], weight*slope*slope)
		}
	}
}
