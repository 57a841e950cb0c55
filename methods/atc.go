package methods

import (
	"cmp"
	"context"
	"math"
	"slices"
)

func init() {
	Register("atc", "analytical target cascading, after Kargarian and Fu (2014); a heuristic where binaries matter", func(p *Params) Method {
		return atc{
			rho:       p.Float("rho", 0, 0, 1e6, "first penalty 2β², in $/MWh for a mismatch as large as the interface limit; 0 is 1/13 of the price scale"),
			growth:    p.Float("growth", 1.05, 1, 10, "factor on the weights β after each inner loop"),
			inner:     p.Int("inner", 1, 1, 1e6, "most iterations of an inner loop"),
			tolerance: p.Float("tolerance", 1e-3, 0, 1, "an inner loop ends once no response moves by more than this share of its interface limit"),
			start:     p.Start(),
			wait:      waitParam(p),
		}
	})
}

// atc has the TSO set targets t and the DSOs give responses r, each under the
// penalty α·(r − t) + (β·(r − t))². An inner loop alternates between them, and an
// outer one moves α and raises β. The growing weights force the two sides to
// agree, but freeze them wherever they then are, optimal or not.
//
// The penalty and the updates of α and β were checked against PowerModelsADA.jl, which has
// no inner loop, and not against the paper. The inner loop is ours, and off by default.
type atc struct {
	rho, growth     float64
	inner           int
	tolerance, wait float64
	start           Start
}

const (
	agreed = 1e-8 // the share of an interface limit that is rounding
	frozen = 1e5  // a penalty, in the unit of rho, under which neither side moves
)

func (m atc) Solve(ctx context.Context, p Problem) error {
	links := scalesOf(p)
	m.rho = cmp.Or(m.rho, links.atScale(1))
	prices, err := m.start.Prices(p, StartZero) // α
	if err != nil {
		return err
	}
	quad := links.vector() // 2β²
	targets, responses := links.middle(), links.middle()
	stake := 0.0 // the penalty at the last answers, beside which branching must be accurate
	for _, i := range links.priced {
		stake += m.rho * links.size(i)
	}
	for rho, k := m.rho, 1; ; k++ {
		for _, i := range links.priced {
			quad[i] = rho * links.weight[i] / links.all[i].Size()
		}
		dsos, err := p.SolveDSOs(ctx, Query{Prices: prices, Target: targets, Quad: quad, Gap: stake / slack, Wait: m.wait})
		if err != nil {
			return err
		}
		moved := 0.0
		stake = 0
		for _, i := range links.priced {
			stake += quad[i] * (dsos.Values[i] - targets[i]) * (dsos.Values[i] - targets[i])
			moved = max(moved, math.Abs(dsos.Values[i]-responses[i])/links.all[i].Size())
		}
		responses = dsos.Values
		tso, err := p.SolveTSO(ctx, Query{Prices: prices, Target: responses, Quad: quad, Gap: stake / slack})
		if err != nil {
			return err
		}
		targets = tso.Values
		// These prices are the TSO's marginal costs, and the next α if the inner loop ends.
		next := slices.Clone(prices)
		apart := 0.0
		for _, i := range links.priced {
			next[i] += quad[i] * (responses[i] - targets[i])
			apart = max(apart, math.Abs(responses[i]-targets[i])/links.all[i].Size())
		}
		Log(p, "penalty", rho)
		if err := p.Report(ctx, next, responses); err != nil {
			return err
		}
		if max(moved, apart) <= agreed && dsos.Fresh() {
			return Stalled("the targets and responses agree, with the gap open")
		}
		if k >= m.inner || moved <= m.tolerance {
			prices, rho, k = next, rho*m.growth*m.growth, 0
		}
		if rho > max(links.atScale(frozen), penaltyRange*m.rho) {
			return Stalled("the penalty has grown until neither side can move")
		}
	}
}
