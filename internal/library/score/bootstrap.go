package score

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// resamples puts 100 scores beyond each end of an interval.
	resamples = 4000
	tail      = 0.025

	// seed is fixed, so that the same records give the same intervals.
	seed = 1
)

// A Bootstrap is a fixed list of resamples of some instances. Instances of one
// family resemble each other, so a resample draws families first, and then instances
// within each. All methods are scored on the same resamples, which pairs them.
type Bootstrap struct{ draws [][]int }

// NewBootstrap takes the indices of the instances, family by family.
func NewBootstrap(families [][]int) Bootstrap {
	if len(slices.Concat(families...)) < 2 {
		return Bootstrap{} // one instance shows no spread
	}
	random := rand.New(rand.NewPCG(seed, seed))
	draws := make([][]int, resamples)
	for i := range draws {
		for range families {
			family := families[random.IntN(len(families))]
			for range family {
				draws[i] = append(draws[i], family[random.IntN(len(family))])
			}
		}
	}
	return Bootstrap{draws}
}

// Interval returns the 95% interval of a method's score, given its tally on each
// instance. Its ends are NaN for fewer than two instances.
func (b Bootstrap) Interval(tallies []Tally) (low, high float64) {
	if b.draws == nil {
		return math.NaN(), math.NaN()
	}
	scores := make([]float64, len(b.draws))
	for i, draw := range b.draws {
		var sum Tally
		for _, j := range draw {
			sum = Sum(sum, tallies[j])
		}
		scores[i] = sum.Score()
	}
	slices.Sort(scores)
	return stat.Quantile(tail, stat.Empirical, scores, nil), stat.Quantile(1-tail, stat.Empirical, scores, nil)
}

// Above reports whether one method scores more than another beyond doubt: the 95%
// interval of their difference, taken instance by instance, lies above zero.
func (b Bootstrap) Above(one, other []Tally) bool {
	lead := slices.Clone(one)
	for i := range lead {
		lead[i].Earned -= other[i].Earned
	}
	low, _ := b.Interval(lead)
	return low > 0
}
