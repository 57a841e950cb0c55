package dso

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// priceStep is the share of a link's typical price by which a sensitivity moves it. A smaller one
// would drown in the solver's noise, and a larger one cross more kinks.
const priceStep = 1e-4

// sensitivity returns how the values of a reply move with the prices, in the links' own units.
//
// It takes central differences of the block's solves, with the commitment held. At a kink that is
// the mean of the two sides. The true matrix is the Hessian of a concave function, so the nearest
// one that is symmetric and negative semidefinite is returned.
func (b *block) sensitivity(ctx context.Context, r reply, linkCosts []model.LinkCost, forms []model.Form) ([][]float64, error) {
	if r.missed {
		forms = penalties(forms)
	}
	b.schedule = r.schedule
	n := len(b.priced)
	slopes := mat.NewSymDense(n, nil) // in per unit
	for col, link := range b.priced {
		step := priceStep * math.Abs(b.links[link].TypicalPrice) / b.priceUnit(link)
		for _, move := range []float64{step, -step} {
			moved := slices.Clone(linkCosts)
			moved[link].Price += move
			at, err := b.solveHeld(ctx, moved, forms)
			if err != nil {
				return nil, err
			}
			for row, i := range b.priced {
				share := 0.5 // of an entry that two columns give
				if row == col {
					share = 1
				}
				slopes.SetSym(row, col, slopes.At(row, col)+share*(at.values[i]-r.values[i])/(2*move))
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(slopes, true) {
		return nil, fmt.Errorf("feeder %s: its sensitivity has no eigenvalues", b.feeder.Name)
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		if value > 0 {
			slopes.SymRankOne(slopes, -value, vectors.ColView(k))
		}
	}
	matrix := make([][]float64, len(b.links))
	for i := range matrix {
		matrix[i] = make([]float64, len(b.links))
	}
	for row, i := range b.priced {
		for col, k := range b.priced {
			matrix[i][k] = slopes.At(row, col) * (b.units[i] * b.units[k]) / b.dollars
		}
	}
	return matrix, nil
}

// solveHeld solves under the block's schedule, if it has one.
func (b *block) solveHeld(ctx context.Context, linkCosts []model.LinkCost, forms []model.Form) (reply, error) {
	if len(forms) == 0 {
		return b.solveUncached(ctx, linkCosts)
	}
	return b.solveWhole(ctx, engine.Engine{}, linkCosts, forms, b.schedule, 0) // which has no integers
}
