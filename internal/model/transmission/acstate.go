package transmission

import (
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// angles returns the buses' angles at x, along a tree from each reference. Where the
// relaxation is not exact, the other lines disagree with them.
func (tr *ac) angles(s acStep, x []float64) []float64 {
	buses := tr.sys.Case.Transmission.Buses
	angles, known, at := make([]float64, len(buses)), make([]bool, len(buses)), make([][]int, len(buses))
	for k, pr := range tr.pairs {
		at[pr.From], at[pr.To] = append(at[pr.From], k), append(at[pr.To], k)
	}
	var queue []int
	for b, bus := range buses {
		known[b] = bus.Reference
		if known[b] {
			queue = append(queue, b)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, k := range at[queue[0]] {
			pr := tr.pairs[k]
			across := pr.ShiftRad + math.Atan2(pr.turned.im(s.pairs[k]).At(x), pr.turned.re(s.pairs[k]).At(x))
			switch {
			case !known[pr.To]:
				angles[pr.To], known[pr.To], queue = angles[pr.From]-across, true, append(queue, pr.To)
			case !known[pr.From]:
				angles[pr.From], known[pr.From], queue = angles[pr.To]+across, true, append(queue, pr.From)
			}
		}
	}
	return angles
}

func (tr *ac) state(t int, x []float64, out *grid.TransmissionState) {
	s := tr.steps[t]
	out.AngleRad, out.OutputMvar = tr.angles(s, x), solver.Pick(x, s.mvar, 1)
	for _, v := range s.v {
		out.V = append(out.V, math.Sqrt(x[v]))
	}
	for _, a := range tr.lines {
		out.FlowMvar = append(out.FlowMvar, tr.sys.Case.Transmission.BaseMVA*a.sent.im(s.pairs[a.pair]).At(x))
		out.CurrentSquared = append(out.CurrentSquared, a.current.re(s.pairs[a.pair]).At(x))
	}
}

func (tr *ac) prices(t int, sol solver.Solution, scale float64, prices *Prices) {
	lines := make([]float64, len(tr.lines))
	for l, cones := range tr.steps[t].ratings {
		for _, k := range cones {
			dual := sol.ConeDual[k][0]
			if cone := tr.p.Cones[k]; cone.Rotated { // a rating of current is in both factors
				dual += sol.ConeDual[k][1] * sol.X[cone.Exprs[1].Terms[0].Var]
			}
			lines[l] += scale * dual / tr.sys.Case.Transmission.BaseMVA
		}
	}
	prices.Lines = append(prices.Lines, lines)
	prices.Reactive = append(prices.Reactive, solver.Pick(sol.RowDual, tr.steps[t].reactive, scale))
}

// name gives a pair the numbers of its buses.
func (tr *ac) name(names solver.Names) {
	for t, s := range tr.steps {
		for b, v := range s.v {
			names.Set(v, "w%d_t%d", b+1, t+1)
		}
		for u, q := range s.mvar {
			names.Set(q, "mvar_u%d_t%d", u+1, t+1)
		}
		for k, pr := range tr.pairs {
			for i, name := range []string{"p", "q", "a"} {
				names.Set(s.pairs[k][1+i], "%s%d_%d_t%d", name, pr.From+1, pr.To+1, t+1)
			}
		}
	}
}
