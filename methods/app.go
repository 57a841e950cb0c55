package methods

import "context"

func init() {
	Register("app", "the auxiliary problem principle, as PowerModelsADA.jl has it; a heuristic where binaries matter", func(p *Params) Method {
		return app{
			alpha: p.Float("alpha", 0.4, 1e-6, 1e6, "step α of the prices, in typical prices for a mismatch as large as the link"),
			beta:  p.Float("beta", 2, 1e-6, 1e6, "penalty β on leaving one's own last value, as a multiple of α"),
			gamma: p.Float("gamma", 1, 0, 1e6, "weight γ of the last mismatch in the prices, as a multiple of α"),
			start: p.Start(),
			wait:  waitParam(p),
		}
	})
}

// app linearises the augmented Lagrangian's penalty at the last answers, and keeps each side near
// its own. Neither side waits for the other, so they could solve at once. The updates and the
// defaults β = 2α and γ = α are those of PowerModelsADA.jl, and the scaling by link is ours.
type app struct {
	alpha, beta, gamma, wait float64
	start                    Start
}

func (m app) Solve(ctx context.Context, p Problem) error {
	prices, err := m.start.Prices(p, StartZero)
	if err != nil {
		return err
	}
	links := scalesOf(p)
	alpha, quad, y, z := links.vector(), links.vector(), links.middle(), links.middle()
	stake := 0.0 // beside which branching must be accurate
	for _, i := range links.priced {
		alpha[i] = m.alpha * links.typical(i) / links.span(i)
		quad[i] = m.beta * alpha[i]
		stake += m.alpha * links.typical(i) * links.span(i)
	}
	for {
		q := Query{Prices: links.vector(), Target: z, Quad: quad, Gap: stake / slack, Wait: m.wait}
		for _, i := range links.priced {
			q.Prices[i] = prices[i] + m.gamma*alpha[i]*(z[i]-y[i])
		}
		dsos, err := p.SolveDSOs(ctx, q)
		if err != nil {
			return err
		}
		q.Target = y
		tso, err := p.SolveTSO(ctx, q)
		if err != nil {
			return err
		}
		y, z, stake = tso.Values, dsos.Values, 0
		for _, i := range links.priced {
			prices[i] += alpha[i] * (z[i] - y[i])
			stake += alpha[i] * (z[i] - y[i]) * (z[i] - y[i])
		}
		if err := p.Report(ctx, prices, z); err != nil {
			return err
		}
	}
}
