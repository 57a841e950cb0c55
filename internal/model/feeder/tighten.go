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

// Tighten charges a price in $/MWh on the losses of an operation.
func (fd *Model) Tighten(p *solver.Program, op *Operation, _ *grid.FeederState, price float64) {
	fd.losses(p, op).Charge(p, nil, price)
}

// Physical adds to Exact what no network has: it prices the networks' excess losses, and keeps
// a battery that has losses from burning power by charging and discharging at once.
func (fd *Model) Physical(p *solver.Nonconvex) {
	fd.Exact(p)
	for t := range fd.Hours {
		h := &fd.Hours[t]
		for _, op := range h.Operations() {
			p.Networks = append(p.Networks, fd.losses(&p.Program, op))
		}
		for i := range h.charge {
			if fd.Batteries[i].Efficiency < 1 {
				p.Exclusive = append(p.Exclusive, [2]int{h.charge[i], h.discharge[i]})
			}
		}
	}
}

// losses returns an operation's cones, with the apparent power that each loses in per unit.
func (fd *Model) losses(p *solver.Program, op *Operation) solver.Losses {
	l := solver.Losses{Cost: op.costScale}
	switch h := op.network.(type) {
	case *flows:
		for i, br := range fd.Branches {
			if h.branches[i].a != solver.Absent {
				l.Cones = append(l.Cones, h.branches[i].cone)
				l.Power = append(l.Power, math.Hypot(br.R, br.X)*fd.Base/fd.BaseMVA)
			}
		}
	case *fitted:
		if len(h.Curvature) > 0 {
			l.Cones, l.Power = []int{h.cone}, []float64{p.Cones[h.cone].Exprs[1].Const}
		}
	}
	return l
}
