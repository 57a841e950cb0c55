package methods

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

func init() {
	Register("slr", "Surrogate Lagrangian Relaxation, (27)-(39) of the paper", func(p *Params) Method {
		return slr{
			m:     p.Float("m", 15, 1.001, 1e6, "M of the step rule (38); larger keeps steps long for longer"),
			r:     p.Float("r", 0.02, 1e-6, 1, "r of the step rule (38); larger keeps late steps long"),
			step:  p.Float("step", 0, 0, 1e6, "length of the first step, in $/MWh per DSO and period; it sets s⁰; 0 is 2/13 of the price scale"),
			c:     p.Float("c", -1, -1, 1e6, "first penalty coefficient c⁰, in $/MW²h; below 0 is 1e-4/13 of the price scale"),
			beta:  p.Float("beta", 1.005, 1, 2, "growth β of the penalty coefficient, (33)"),
			exact: p.Int("exact_every", 5, 0, 1e9, "have the TSO branch at least every so many iterations; 0 leaves it to (32)"),
			surrogate: p.Choice("surrogate", "held", []string{"held", "incumbent", "off"},
				"how the TSO meets (32): by its last commitment as an LP, by its search's first good incumbent, or by solving in full"),
			rule: p.Choice("rule", "contraction", []string{"contraction", "diminishing"},
				"step rule: the paper's (37)-(38), or subgradient's s⁰/k"),
			start: p.Start(),
			wait:  waitParam(p),
		}
	})
}

// slr is the paper's method. The TSO need only improve on its last answer, so
// most iterations cost it one LP. The step rule needs no estimate of the optimum,
// but with our small r the moves shrink fast, and the prices stall if they have far to go.
type slr struct {
	m, r, step float64
	c, beta    float64
	exact      int
	start      Start
	wait       float64

	// The paper's ingredients can be switched off, to see what each is worth.
	surrogate, rule string
}

// largestPenalty, in $/MWh, keeps a long run's penalties within what solvers can take.
const largestPenalty = 1e6

func (m slr) Solve(ctx context.Context, p Problem) error {
	links := scalesOf(p)
	m.step = cmp.Or(m.step, links.atScale(2))
	if m.c < 0 {
		m.c = links.atScale(1e-4)
	}
	prices, err := m.start.Prices(p, StartZero) // λ, ψ↓ and ψ↑
	if err != nil {
		return err
	}
	var (
		violation = links.vector()
		weights   = links.vector()
		tso       Answer
		norm      float64 // of the violation
		first     float64 // s⁰
	)
	// travel is s·‖H‖, the length of a move. In those terms (37) only multiplies
	// by α, and never divides by a norm that is zero.
	travel := m.step * math.Sqrt(links.count)
	c := m.c
	for k := 1; ; k++ {
		for i, g := range violation {
			weights[i] = min(c/2*math.Abs(g), largestPenalty)
		}
		// Even when it branches, an operator need only be accurate beside what one
		// move of the prices changes.
		improve := m.surrogate != "off" && (m.exact == 0 || k%m.exact != 0)
		dsos, err := p.SolveDSOs(ctx, Query{Prices: prices, Target: tso.Values, Abs: weights, Improve: improve, Gap: travel * norm / slack, Wait: m.wait}) // (27)-(28)
		if err != nil {
			return err
		}
		if k == 1 {
			norm = floats.Norm(dsos.Values, 2)
		}
		q := Query{Prices: prices, Target: dsos.Values, Abs: weights, Improve: improve, Incumbent: m.surrogate == "incumbent", Gap: travel * norm / slack}
		tso, err = p.SolveTSO(ctx, q) // (29)-(32)
		if err != nil {
			return err
		}
		floats.SubTo(violation, dsos.Values, tso.Values) // (39)
		floats.Mul(violation, links.kind)
		n := float64(k)
		norm = floats.Norm(violation, 2)
		if norm > noViolation {
			first = cmp.Or(first, travel/norm)
			if m.rule == "diminishing" {
				travel = first / n * norm
			}
			Log(p, "step", travel/norm)
		}
		Log(p, "penalty", c)
		if err := p.Report(ctx, prices, dsos.Values); err != nil {
			return err
		}
		c = min(c*m.beta, largestPenalty*largestPenalty) // (33)
		floats.Mul(violation, links.kind)                // which makes it a move of the prices
		if norm > noViolation {
			floats.AddScaled(prices, travel/norm, violation)        // (34)-(36)
			travel *= 1 - 1/(m.m*math.Pow(n, 1-1/math.Pow(n, m.r))) // (37)-(38)
		}
	}
}
