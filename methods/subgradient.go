package methods

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

func init() {
	Register("subgradient", "Lagrangian relaxation with exact solves and diminishing steps", func(p *Params) Method {
		return subgradient{
			step:  p.Float("step", 0, 0, 1e6, "length of the first step, in $/MWh per DSO and period; it sets s₀; 0 is 10/13 of the price scale"),
			decay: p.Float("decay", 1, 0, 1, "the step is s₀/k^decay: 1 gives s₀/k and 0.5 gives s₀/√k"),
			start: p.Start(),
			wait:  waitParam(p),
		}
	})
}

// subgradient is the classical dual ascent. Its prices converge for any first
// step, slowly, and it solves every operator's problem in every iteration.
type subgradient struct {
	step, decay, wait float64
	start             Start
}

func (m subgradient) Solve(ctx context.Context, p Problem) error {
	links := scalesOf(p)
	m.step = cmp.Or(m.step, links.atScale(10))
	prices, err := m.start.Prices(p, StartZero)
	if err != nil {
		return err
	}
	violation, s0 := links.vector(), 0.0
	for k := 1.0; ; k++ {
		dsos, err := p.SolveDSOs(ctx, Query{Prices: prices, Wait: m.wait})
		if err != nil {
			return err
		}
		// With no penalty the target only breaks the TSO's ties.
		tso, err := p.SolveTSO(ctx, Query{Prices: prices, Target: dsos.Values})
		if err != nil {
			return err
		}
		floats.SubTo(violation, dsos.Values, tso.Values)
		floats.Mul(violation, links.kind)
		if norm := floats.Norm(violation, 2); s0 == 0 && norm > noViolation {
			// As in slr, so that one setting suits cases of any size.
			s0 = m.step * math.Sqrt(links.count) / norm
		}
		step := s0 / math.Pow(k, m.decay)
		Log(p, "step", step)
		if err := p.Report(ctx, prices, dsos.Values); err != nil {
			return err
		}
		floats.Mul(violation, links.kind)
		floats.AddScaled(prices, step, violation)
	}
}
