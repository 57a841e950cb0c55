package methods

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func init() {
	Register("aladin", "ALADIN: the TSO plans against quadratic models from the DSOs' sensitivities; a heuristic where binaries matter", func(p *Params) Method {
		return aladin{
			rho:    p.Float("rho", 0.5, 1e-6, 1e6, "the DSOs' penalty, in typical prices for a mismatch as large as the link"),
			spread: p.Float("spread", 30, 1, 1e6, "largest factor by which a model's curvature may lie above or below that penalty"),
			start:  p.Start(),
		}
	})
}

// aladin has the steps of the augmented Lagrangian alternating direction inexact Newton method in
// PowerModelsADA.jl: local solves under prices and a proximal term, and a coupled problem in their
// gradients and Hessians that gives the next targets and prices, both in full steps.
//
// The rest is ours. The Hessians are those of each block's least cost in its links alone, so a
// DSO's active constraints show as directions of infinite curvature. The TSO enters the coupled
// problem as it is, with its binaries. And each block's curvatures are confined around the penalty,
// the more tightly the worse its model predicts. Costs that are nearly piecewise linear would
// otherwise make the steps cycle, and at the tightest the method is ADMM.
type aladin struct {
	rho, spread float64
	start       Start
}

// A block's spread is multiplied by the first factor if its answer missed the target by more than
// the share newtonProgress of its last miss, and otherwise by the second.
const spreadShrink, spreadGrowth, newtonProgress = 0.5, 2.0, 0.7

func (m aladin) Solve(ctx context.Context, p Problem) error {
	prices, err := m.start.Prices(p, StartZero)
	if err != nil {
		return err
	}
	links := scalesOf(p)
	blocks := newCurves(links)
	q := Query{Prices: prices, Target: links.middle(), Quad: links.vector(), Sensitivity: true, Wait: 1}
	spread, missed := make([]float64, len(blocks)), make([]float64, len(blocks))
	for b, c := range blocks {
		c.pull(q, c.of(prices), c.of(q.Target), m.rho)
		spread[b], missed[b] = 1, math.Inf(1)
	}
	for {
		dsos, err := p.SolveDSOs(ctx, q)
		if err != nil {
			return err
		}
		coupled := Query{Prices: slices.Clone(q.Prices), Target: dsos.Values, QuadMatrix: make([][][]float64, len(blocks))}
		for b, c := range blocks {
			miss := 0.0
			for i := c.from; i < c.to; i++ {
				d := dsos.Values[i] - q.Target[i]
				coupled.Prices[i] += q.Quad[i] * d // which makes it minus the cost's gradient
				miss += q.Quad[i] * d * d
			}
			factor := spreadGrowth
			if miss > newtonProgress*missed[b]+modelTolerance*modelTolerance*c.stake {
				factor = spreadShrink
			}
			spread[b], missed[b] = max(1, min(m.spread, factor*spread[b])), miss
			if coupled.QuadMatrix[b], err = hessian(c.priced, dsos.Sensitivity[b], c.of(q.Quad), spread[b]); err != nil {
				return err
			}
		}
		coupled.Gap = floats.Sum(missed) / slack
		tso, err := p.SolveTSO(ctx, coupled)
		if err != nil {
			return err
		}
		q.Prices, q.Target, q.Gap = coupled.Prices, tso.Values, coupled.Gap
		apart := floats.SubTo(links.vector(), dsos.Values, tso.Values)
		for b, c := range blocks {
			for i, row := range coupled.QuadMatrix[b] {
				c.of(q.Prices)[i] += floats.Dot(row, c.of(apart))
			}
		}
		Log(p, "miss", floats.Sum(missed))
		if err := p.Report(ctx, q.Prices, tso.Values); err != nil {
			return err
		}
	}
}

// hessian returns the Hessian H of a block's cost, given its sensitivity −(H + diag(quad))⁻¹. In
// the units in which quad is 1, its eigenvalues are confined to between 1/spread and spread.
func hessian(priced []int, sensitivity [][]float64, quad []float64, spread float64) ([][]float64, error) {
	scaled := mat.NewSymDense(len(priced), nil)
	for a, i := range priced {
		for b, j := range priced[:a+1] {
			scaled.SetSym(a, b, -sensitivity[i][j]*math.Sqrt(quad[i]*quad[j]))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(scaled, true) {
		return nil, errors.New("a DSO's sensitivity has no eigenvalues")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	h := make([][]float64, len(quad))
	for i := range h {
		h[i] = make([]float64, len(quad))
	}
	for k, s := range eigen.Values(nil) {
		curvature := max(1/spread, 1/max(s, 1/(1+spread))-1)
		for a, i := range priced {
			for b, j := range priced {
				h[i][j] += curvature * (vectors.At(a, k) * vectors.At(b, k)) * math.Sqrt(quad[i]*quad[j])
			}
		}
	}
	return h, nil
}
