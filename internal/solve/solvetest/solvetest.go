// Package solvetest gives the tests of the operators their queries.
package solvetest

import (
	"math"
	"math/rand/v2"

	"github.com/tdbench/tdbench/methods"
)

// RandomQuery has prices on all links, and penalties on some kinds of link.
func RandomQuery(rng *rand.Rand, links []methods.Link) methods.Query {
	n := len(links)
	q := methods.Query{Prices: make([]float64, n), Target: make([]float64, n), Abs: make([]float64, n), Quad: make([]float64, n)}
	sides, abs, quad := rng.IntN(2) == 0, float64(rng.IntN(2)), float64(rng.IntN(2))
	for i, l := range links {
		q.Target[i] = 1.2 * (l.Min + rng.Float64()*(l.Max-l.Min))
		if l.Priced {
			q.Prices[i] = math.Copysign(1, l.TypicalPrice) * (25*rng.Float64() - 2)
		} else if sides {
			q.Prices[i] = rng.NormFloat64()
		} else {
			continue
		}
		q.Abs[i], q.Quad[i] = abs*5*rng.Float64(), quad*10*rng.Float64()/l.Max
	}
	return q
}
