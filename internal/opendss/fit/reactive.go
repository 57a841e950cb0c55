package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// fitReactive returns the reactive import as a function of x and of the losses. It is a ridge
// regression on the plans, toward that of a circuit without losses.
func (h *hour) fitReactive() (slope []float64, perLoss float64) {
	const ridge = 1e-6
	n := len(h.axes)
	slope = make([]float64, n)
	for i, a := range h.axes {
		if h.injection(i).Reactive {
			slope[i] = -a.scale / h.size
		}
	}
	lossless := quadratic{slope: slope}
	normal, right := diagonal(n+1, ridge), mat.NewVecDense(n+1, nil)
	for _, s := range h.plans {
		features := vector(append(slices.Clone(s.x), h.imports.loss(s.x)))
		normal.SymRankOne(normal, s.weight, features)
		right.AddScaledVec(right, s.weight*(s.mvar-lossless.at(s.x)), features)
	}
	change := mat.Col(nil, 0, solve(normal, right))
	for i := range slope {
		slope[i] += change[i]
	}
	return slope, change[n]
}

// reachMvar returns the most reactive power that the hour's model can exchange through a
// substation.
func (h *hour) reachMvar(m grid.CircuitHour) float64 {
	if m.MvarSlope == nil {
		return 0
	}
	reach := math.Abs(m.ImportMvar) + math.Abs(m.MvarLoss)*m.MaxLossMW
	for _, a := range h.axes {
		reach += math.Abs(m.MvarSlope[a.injection]) * max(a.hi, -a.lo)
	}
	return reach
}

// boundaryProbes returns, behind a substation, the probes of the merit order's two ends under
// prices on the voltage and on reactive power.
func (h *hour) boundaryProbes(sequence []probe) (probes []probe) {
	// As shares of the import's price: of a Mvar, and of the circuit's size for 1 pu².
	mvarCosts, voltageCosts := []float64{-0.1, 0, 0.1}, []float64{-1, 0, 1}
	for _, end := range []probe{sequence[0], sequence[len(sequence)-1]} {
		for k := 0; k < len(mvarCosts)*len(voltageCosts) && h.feeder.Substation != nil; k++ {
			p := slices.Clone(end)
			for j, u := range h.units {
				switch u.kind {
				case reactive:
					p[j] = mvarCosts[k%len(mvarCosts)]
				case source:
					p[j] = voltageCosts[k/len(mvarCosts)] * h.size
				}
			}
			probes = append(probes, p)
		}
	}
	return probes
}
