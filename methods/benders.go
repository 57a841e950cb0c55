package methods

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func init() {
	Register("benders", "Benders decomposition: the TSO plans against the DSOs' cuts", func(p *Params) Method {
		return benders{
			spread:      p.Float("spread", 0.1, 0, 1, "also ask for cuts at prices this share above and below, divided by the iteration"),
			radius:      p.Float("radius", 0.01, 0, 2, "trust region for DSOs whose hours are tied together, as a share of the interface limit"),
			lossless:    p.Bool("lossless", true, "start from the cuts of the feeders without losses, which take no solve"),
			localSearch: localSearchParam(p),
			wait:        waitParam(p),
		}
	})
}

// benders is one of two algorithms: convexBenders, or lagrangianBenders if the DSOs
// have binaries.
type benders struct {
	spread, radius, wait  float64
	lossless, localSearch bool
}

func (m benders) Solve(ctx context.Context, p Problem) error {
	master, ok := As[Master](p)
	if !ok {
		return errors.New("benders needs a TSO that takes cuts")
	}
	run := bendersRun{m, p, master, scalesOf(p)}
	if ConvexDSOs(p) {
		return convexBenders{run}.solve(ctx)
	}
	return lagrangianBenders{run}.solve(ctx)
}

// bendersRun is what the two algorithms share.
type bendersRun struct {
	benders
	p      Problem
	master Master
	scales
}

func (m bendersRun) ask(ctx context.Context, q Query) (Answer, error) {
	q.Wait = m.wait
	return m.p.SolveDSOs(ctx, q)
}

// near returns the query for a relaxed master in the trust region around a centre.
func (m bendersRun) near(centre []float64, cuts []int) MasterQuery {
	q := MasterQuery{Cuts: cuts, Relax: true, Lower: slices.Clone(centre), Upper: slices.Clone(centre)}
	for i, l := range m.all {
		q.Lower[i] -= m.radius * l.Size()
		q.Upper[i] += m.radius * l.Size()
	}
	return q
}

// spreadCuts appends the cuts at prices to either side of a query's, in iteration k. The
// next commitment will move the prices, and these cuts are cheaper than the masters
// that would otherwise ask for them.
func (m bendersRun) spreadCuts(ctx context.Context, ids []int, q Query, k float64) ([]int, error) {
	for side := -1.0; side <= 1 && m.spread > 0; side += 2 {
		prices := floats.ScaleTo(m.vector(), 1+side*m.spread/k, q.Prices)
		a, err := m.ask(ctx, Query{Prices: prices, Cuts: true, Gap: q.Gap})
		if err != nil {
			return nil, err
		}
		ids = cutIDs(ids, a)
	}
	return ids, nil
}

func cutIDs(ids []int, a Answer) []int {
	for _, c := range a.Cuts {
		ids = append(ids, c.ID)
	}
	return ids
}

// moveToward moves a running average the given share of the way to a vector.
func moveToward(average []float64, share float64, v []float64) {
	floats.Scale(1-share, average)
	floats.AddScaled(average, share, v)
}
