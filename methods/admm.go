package methods

import (
	"cmp"
	"context"
	"math"
)

func init() {
	Register("admm", "ADMM with residual balancing; a heuristic where binaries matter", func(p *Params) Method {
		return admm{
			rho:    p.Float("rho", 0, 0, 1e6, "first penalty, in $/MWh for a mismatch as large as the interface limit; 0 is 10/13 of the price scale"),
			ratio:  p.Float("ratio", 10, 1, 1e9, "change the penalty when one relative residual is this many times the other"),
			factor: p.Float("factor", 2, 1, 100, "by how much the penalty then changes"),
			exact:  p.Int("exact_every", 10, 1, 1e9, "have the TSO branch at least every so many iterations"),
			start:  p.Start(),
			wait:   waitParam(p),
		}
	})
}

// admm is the alternating direction method of multipliers. It converges on convex
// problems. Binaries void that proof: it may cycle, or settle on a
// commitment that is not the best, which the referee's gap then shows.
type admm struct {
	rho, ratio, factor float64
	exact              int
	start              Start
	wait               float64
}

// penaltyRange is the factor by which the penalty may move from its first value.
// Without a limit, binaries that cycle would drive it to either extreme.
const penaltyRange = 100

func (m admm) Solve(ctx context.Context, p Problem) error {
	links := scalesOf(p)
	m.rho = cmp.Or(m.rho, links.atScale(10))
	prices, err := m.start.Prices(p, StartZero)
	if err != nil {
		return err
	}
	quad, y := links.vector(), links.middle()
	rho, stake := m.rho, 0.0
	for k := 1; ; k++ {
		for _, i := range links.priced {
			quad[i] = rho * links.weight[i] / links.all[i].Size()
			if k == 1 {
				stake += rho * links.size(i)
			}
		}
		dsos, err := p.SolveDSOs(ctx, Query{Prices: prices, Target: y, Quad: quad, Improve: k%m.exact != 0, Gap: stake / slack, Wait: m.wait})
		if err != nil {
			return err
		}
		// Branching need only be accurate beside the penalty that is at stake.
		stake = 0
		for _, i := range links.priced {
			stake += quad[i] * (dsos.Values[i] - y[i]) * (dsos.Values[i] - y[i])
		}
		tso, err := p.SolveTSO(ctx, Query{Prices: prices, Target: dsos.Values, Quad: quad, Improve: k%m.exact != 0, Gap: stake / slack})
		if err != nil {
			return err
		}
		// Each residual is relative to its own kind of quantity, so that the
		// balance between them does not depend on the units.
		var primal, dual, size, level float64
		for _, i := range links.priced {
			g, w := dsos.Values[i]-tso.Values[i], links.weight[i]
			prices[i] += quad[i] * g
			primal, size = math.Hypot(primal, w*g), math.Hypot(size, links.size(i))
			dual, level = math.Hypot(dual, quad[i]*(tso.Values[i]-y[i])/w), math.Hypot(level, prices[i]/w)
		}
		y = tso.Values
		Log(p, "penalty", rho)
		if err := p.Report(ctx, prices, dsos.Values); err != nil {
			return err
		}
		switch primal, dual := primal/size, dual/max(level, links.atScale(1)); {
		case primal > m.ratio*dual:
			rho = min(rho*m.factor, penaltyRange*m.rho)
		case dual > m.ratio*primal:
			rho = max(rho/m.factor, m.rho/penaltyRange)
		}
	}
}
