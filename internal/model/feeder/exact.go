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
	if fd.Linear {
		return 0
	}
	sum := 0.0
	for l, a := range s.CurrentSquared {
		br := fd.Branches[l]
		sent := math.Hypot(s.FlowMW[l], s.FlowMvar[l]) / fd.BaseMVA / (s.Ratio[l] * s.V[br.From])
		sum += math.Hypot(br.R, br.X) * math.Abs(a-sent*sent)
	}
	return sum * fd.BaseMVA / Base(fd)
}

// Exact has the feeder keep the equations that its model relaxes.
func (fd *Model) Exact(p *solver.Nonconvex) {
	for t := range fd.Hours {
		for _, op := range fd.Hours[t].Operations() {
			op.network.exact(p)
			losses := op.network.losses()
			losses.Cost = op.costScale
			p.Networks = append(p.Networks, losses)
		}
		for _, k := range kinds {
			p.Exclusive = append(p.Exclusive, k.exclusive(fd.site(&p.Program, &fd.Hours[t].Operation, t))...)
		}
	}
}

// visibleLoss is the power, in per unit, from which an answer that burns it is not exact. A solver
// leaves less than that where losses cost next to nothing.
const visibleLoss = 1e-4

// Burns reports whether a solution has the scheduled operations lose power that no feeder would.
func (fd *Model) Burns(p *solver.Program, x []float64) bool {
	for t := range fd.Hours {
		op := &fd.Hours[t].Operation
		excess := op.network.losses().ExcessLoss(p, x)
		for _, k := range kinds {
			for _, pair := range k.exclusive(fd.site(p, op, t)) {
				excess += min(x[pair[0]], x[pair[1]])
			}
		}
		if excess > visibleLoss {
			return true
		}
	}
	return false
}
