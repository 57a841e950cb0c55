package methods

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func init() {
	Register("hgd", "LMPs go down and exchanges come up; from the abstract of Li, Guo, Sun and Wang (2016), and run outside its assumptions", func(p *Params) Method {
		return hgd{
			weight: p.Float("weight", 1, 1e-3, 1, "share of the way to the new LMPs that the prices move; 1 is the plain method"),
			decay:  p.Float("decay", 0, 0, 1, "the first move is whole; the share of the k-th after it is divided by k^decay"),
			start:  p.Start(),
			wait:   waitParam(p),
		}
	})
}

// hgd has the DSOs answer the TSO's LMPs, and the TSO serve those answers and
// price them anew. It has nothing to tune and is very fast where the LMPs hardly
// move with the exchanges. Where they do, as at a step of a linear cost, each side
// undoes the other's move and it cycles.
//
// It was written from the source's abstract alone. That is about economic dispatch, and
// here the TSO commits units too, so its results say nothing about the authors' method.
type hgd struct {
	weight, decay, wait float64
	start               Start
}

const (
	longestCycle = 50
	cyclesShown  = 3 // before hgd gives up, so that its trace shows them
)

func (m hgd) Solve(ctx context.Context, p Problem) error {
	prices, err := m.start.Prices(p, StartZero)
	if err != nil {
		return err
	}
	var states [][]float64 // the prices and exchanges of recent iterations
	links, repeated, round := scalesOf(p), 0, m.round
	if links.hasPotentials() {
		round = m.roundWithPotentials(links)
	}
	for k := 1.0; ; k++ {
		dsos, lmps, err := round(ctx, p, prices)
		if err != nil {
			return err
		}
		state := slices.Concat(prices, dsos.Values)
		period := 1 + slices.IndexFunc(states, func(s []float64) bool { return floats.EqualApprox(s, state, 1e-6) })
		repeated++
		if period == 0 || !dsos.Fresh() {
			repeated = 0
		}
		states = slices.Insert(states[:min(len(states), longestCycle-1)], 0, state)

		swing := floats.Distance(lmps, prices, math.Inf(1))
		Log(p, "price swing", swing)
		Log(p, "cycle length", float64(period))
		if err := p.Report(ctx, prices, dsos.Values); err != nil {
			return err
		}
		switch {
		case period == 1 && repeated >= cyclesShown:
			return Stalled("the prices and exchanges have settled with the gap open")
		case period > 1 && repeated >= cyclesShown*period:
			return Stalled(fmt.Sprintf("it cycles: the same prices and exchanges return every %d iterations, and a price swings by $%.2f/MWh", period, swing))
		}
		// The first prices were no estimate, so there is nothing to keep of them.
		share := 1.0
		if k > 1 {
			share = m.weight / math.Pow(k-1, m.decay)
		}
		moveToward(prices, share, lmps)
	}
}

// round returns the DSOs' answer to the prices, and the LMPs at that answer.
func (m hgd) round(ctx context.Context, p Problem, prices []float64) (dsos Answer, lmps []float64, err error) {
	if dsos, err = p.SolveDSOs(ctx, Query{Prices: prices, Wait: m.wait}); err == nil {
		lmps, err = serve(ctx, p, dsos.Values, prices)
	}
	return dsos, lmps, err
}

// held is the penalty, in typical prices, by which one side is held to the other's values.
const held = 30

// roundWithPotentials returns our extension of round to links that are potentials. The TSO's voltages
// go down with its prices. The DSOs' powers come up, and what a higher voltage would save
// them. It overwrites the voltages' prices with that.
func (m hgd) roundWithPotentials(links scales) func(context.Context, Problem, []float64) (Answer, []float64, error) {
	target := links.middle()
	// query holds the links that are potentials, or the others, and prices the rest.
	query := func(potentials bool, target, prices []float64) Query {
		q := Query{Prices: links.vector(), Target: target, Abs: links.vector(), Marginal: true}
		for _, i := range links.priced {
			if links.all[i].Potential == potentials {
				q.Abs[i] = held * math.Abs(links.all[i].TypicalPrice)
			} else {
				q.Prices[i] = prices[i]
			}
		}
		return q
	}
	return func(ctx context.Context, p Problem, prices []float64) (Answer, []float64, error) {
		down := query(true, target, prices)
		down.Wait = m.wait
		dsos, err := p.SolveDSOs(ctx, down)
		if err != nil {
			return dsos, nil, err
		}
		for _, i := range links.priced {
			if links.all[i].Potential {
				prices[i] += m.weight * (dsos.Prices[i] - prices[i])
			}
		}
		tso, err := p.SolveTSO(ctx, query(false, dsos.Values, prices))
		target = tso.Values
		return dsos, tso.Prices, err
	}
}

// serve returns the TSO's LMPs at the exchanges. If it cannot serve them there are
// none, and the prices move instead toward what it can serve, by their own size.
func serve(ctx context.Context, p Problem, values, prices []float64) ([]float64, error) {
	tso, err := p.SolveTSO(ctx, Query{Target: values, Fixed: true, Marginal: true})
	if err != nil || !tso.Infeasible {
		return tso.Prices, err
	}
	links := scalesOf(p)
	steep := links.atScale(1e4) // $/MWh
	if tso, err = p.SolveTSO(ctx, Query{Target: values, Abs: floats.ScaleTo(links.vector(), steep, links.weight)}); err != nil {
		return nil, err
	}
	next := floats.DivTo(links.vector(), prices, links.weight)
	move := min(max(links.atScale(10), floats.Norm(next, math.Inf(1))), steep)
	for _, i := range links.priced {
		if short := values[i] - tso.Values[i]; math.Abs(short) > 1e-6 {
			next[i] = max(-steep, min(steep, next[i]+math.Copysign(move, short)))
		}
	}
	floats.Mul(next, links.weight)
	return next, nil
}
