package methods

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// columnPool holds the columns, and the last iteration in which each was of use.
type columnPool struct {
	columns []Column
	used    []int
}

func (pool *columnPool) add(columns []Column, k int) {
	for _, c := range columns {
		j := slices.IndexFunc(pool.columns, func(old Column) bool {
			return old.Block == c.Block && floats.Distance(old.Values, c.Values, math.Inf(1)) < 1e-6
		})
		if j < 0 {
			pool.columns, pool.used = append(pool.columns, c), append(pool.used, k)
		} else if pool.used[j] = k; c.Cost < pool.columns[j].Cost {
			pool.columns[j] = c
		}
	}
}

// use notes that the columns with a weight were of use in iteration k.
func (pool *columnPool) use(weights []float64, k int) {
	for j, w := range weights {
		if w > 1e-9 {
			pool.used[j] = k
		}
	}
}

// prune drops the columns that have not been of use since iteration k.
func (pool *columnPool) prune(k int) {
	var kept columnPool
	for j, c := range pool.columns {
		if pool.used[j] >= k {
			kept.columns, kept.used = append(kept.columns, c), append(kept.used, pool.used[j])
		}
	}
	*pool = kept
}
