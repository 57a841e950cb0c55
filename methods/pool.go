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
	// There can be thousands of blocks, and a column can only repeat one of its own.
	byBlock := map[int][]int{}
	for j, c := range pool.columns {
		byBlock[c.Block] = append(byBlock[c.Block], j)
	}
	for _, c := range columns {
		known := byBlock[c.Block]
		n := slices.IndexFunc(known, func(j int) bool { return floats.Distance(pool.columns[j].Values, c.Values, math.Inf(1)) < 1e-6 })
		if n < 0 {
			byBlock[c.Block] = append(known, len(pool.columns))
			pool.columns, pool.used = append(pool.columns, c), append(pool.used, k)
			continue
		}
		j := known[n]
		pool.used[j] = k
		if c.Cost < pool.columns[j].Cost {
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
