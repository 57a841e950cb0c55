package feeder

import (
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// LossTolerance is the ExcessLoss from which a feeder counts as burning power. It is well inside
// what an AC power flow would show.
const LossTolerance = 4e-6

// ExcessLoss returns the apparent power, in per unit, that a state's branches lose
// beyond what their flows cause. It is zero where the relaxation is exact.
func ExcessLoss(fd *grid.Feeder, s grid.FeederState) float64 {
	sum := 0.0
	for l, a := range s.CurrentSquared {
		br := fd.Branches[l]
		sent := math.Hypot(s.FlowMW[l], s.FlowMvar[l]) / fd.BaseMVA / (s.Ratio[l] * s.V[br.From])
		sum += math.Hypot(br.R, br.X) * math.Abs(a-sent*sent)
	}
	return sum * fd.BaseMVA / Base(fd)
}

// Tighten charges a price in $/MWh on an upper bound of ExcessLoss in an operation, in place of
// any earlier charge. The bound replaces (P² + Q²)/w in (4) by its tangent at the
// flows of a state, where it is exact, or by zero if that is nil. A network that is
// no relaxation stays as it is.
func (fd *Model) Tighten(p *solver.Program, op *Operation, around *grid.FeederState, price float64) {
	h, ok := op.network.(*flows)
	if !ok {
		return
	}
	clear(p.Cost[op.From.Vars:op.To.Vars])
	for l, vars := range h.branches {
		if vars.a == solver.Absent {
			continue
		}
		br := fd.Branches[l]
		weight := price * op.costScale * math.Hypot(br.R, br.X) * fd.Base / fd.BaseMVA
		p.Cost[vars.a] = weight
		if around != nil {
			v := around.Ratio[l] * around.V[br.From]
			active, reactive := around.FlowMW[l]/fd.Base/(v*v), around.FlowMvar[l]/fd.Base/(v*v)
			p.Cost[vars.p], p.Cost[vars.q] = -2*weight*active, -2*weight*reactive
			p.Cost[vars.w.Var] += weight * vars.w.Coef * (active*active + reactive*reactive)
		}
	}
}
