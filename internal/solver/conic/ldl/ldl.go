// Package ldl factorises sparse symmetric quasi-definite matrices as L·D·Lᵀ.
//
// Such a matrix has a factorisation in every elimination order, so the order
// is chosen for sparsity alone and the symbolic work is done once for all
// matrices of one pattern.
package ldl

import "math"

// Factor is a matrix and, after Factorize, its factorisation.
type Factor struct {
	// Values takes the matrix: each entry at its Slot, and zeros elsewhere.
	// Factorize overwrites it with L and the reciprocal of D.
	Values []float64

	tree   tree
	start  []int   // of each column, whose first entry is the diagonal
	row    []int32 // of each entry, as a position in the order
	node   []int32 // the same, in the caller's numbering
	target []int32 // where the short columns' updates go, in the order they are made
	head   []int32 // for each column, the first of the run that has the same rows below it

	halved  bool
	shareOf []uint8 // by column
	shares  [shares]share

	// The second half's updates of a column of the top go to the end of Values, so far beyond
	// it. Those of a solution go to shadow, from the entry own of each of its columns on.
	apart, own []int32
	shadow     []float64
}

// Factorize factorises the matrix in Values. The pivot of node i is expected
// to have the sign of least[i] and at least its size. A pivot that rounding
// has left short of that is replaced, and the number of those is returned.
func (f *Factor) Factorize(least []float64) (replaced int) {
	if f.halved {
		var lost [shares]int
		f.inHalves(func(half int) { lost[half] = f.factorize(half, least) })
		replaced = lost[firstHalf] + lost[secondHalf]
		for _, r := range f.shares[top].runs {
			for k := r.first; k < r.end; k++ {
				for p := f.start[k]; p < f.start[k+1]; p++ {
					f.Values[p] += f.Values[p+int(f.apart[k])]
				}
			}
		}
	}
	return replaced + f.factorize(top, least)
}

func (f *Factor) factorize(share int, least []float64) (replaced int) {
	for _, r := range f.shares[share].runs {
		replaced += f.factorizeRun(share, r, least)
	}
	return replaced
}

func (f *Factor) factorizeRun(share int, r run, least []float64) (replaced int) {
	val, target := f.Values, f.target[r.target:]
	for k := r.first; k < r.end; {
		lo, hi := f.start[k], f.start[k+1]
		if hi-lo-1 > shortColumn {
			end := min(r.end, f.supernodeEnd(k))
			replaced += f.supernode(share, k, end, least)
			k = end
			continue
		}
		inv, bad := invert(val[lo], least[f.node[lo]])
		replaced += bad
		val[lo] = inv
		for col := val[lo+1 : hi]; len(col) > 0; col = col[1:] {
			l := col[0] * inv
			for i, t := range target[:len(col)] {
				val[t] -= l * col[i]
			}
			col[0], target = l, target[len(col):]
		}
		k++
	}
	return replaced
}

// invert returns the reciprocal of the pivot d, and 1 if d had to be replaced.
func invert(d, least float64) (inv float64, replaced int) {
	if d*least >= least*least/2 {
		return 1 / d, 0
	}
	// The pivot is rounding noise. A larger one damps a direction about which
	// the matrix says nothing; a smaller one would amplify it.
	return 1 / math.Copysign(10*(math.Abs(d)+math.Abs(least)), least), 1
}

// supernodeEnd returns the end of the run of long columns, starting at k, that
// have the same rows below the run.
func (f *Factor) supernodeEnd(k int) int {
	for {
		below := f.start[k+1] - f.start[k] - 1
		k++
		if below-1 <= shortColumn || f.head[k] != f.head[k-1] {
			return k
		}
	}
}

// supernode factorises the columns first to end-1 and updates later columns.
func (f *Factor) supernode(share, first, end int, least []float64) (replaced int) {
	val := f.Values
	for k := first; k < end; k++ {
		col := val[f.start[k]:f.start[k+1]]
		f.subtract(col, first, k)
		inv, bad := invert(col[0], least[f.node[f.start[k]]])
		replaced += bad
		for i := range col {
			col[i] *= inv
		}
		col[0] = inv
	}
	// places says where rows lie in the column that was last searched, counted from its end.
	// They lie there too in the next columns of its supernode.
	var places []int32
	searched := int32(none)
	for rows := f.row[f.start[end-1]+1 : f.start[end]]; len(rows) > 0; rows = rows[1:] {
		lo, hi := f.start[rows[0]], f.start[rows[0]+1]
		stop := hi + f.offset(share, rows[0]) // of that column, where this share updates it
		if hi-lo == len(rows) {
			f.subtract(val[stop-len(rows):stop], first, end)
			continue
		}
		update := f.shares[share].work[:len(rows)]
		clear(update)
		f.subtract(update, first, end)
		if searched == none || f.head[rows[0]] != f.head[searched] {
			places, searched = f.shares[share].places[:len(rows)], rows[0]
			for i, r := range rows {
				for f.row[lo] != r {
					lo++
				}
				places[i] = int32(hi - lo)
			}
		}
		for i, place := range places[len(places)-len(rows):] {
			val[stop-int(place)] += update[i]
		}
	}
	return replaced
}

// offset returns how far beyond a column a share's updates of it go.
func (f *Factor) offset(share int, col int32) int {
	if share == secondHalf {
		return int(f.apart[col])
	}
	return 0
}

// subtract takes from dst the first column of L·D·Lᵀ, where L is the last
// len(dst) rows of the columns first to end-1 of one supernode.
func (f *Factor) subtract(dst []float64, first, end int) {
	tail := func(k int) ([]float64, float64) {
		col := f.Values[f.start[k+1]-len(dst):]
		return col, col[0] / f.Values[f.start[k]]
	}
	k := first
	for ; k+4 <= end; k += 4 {
		a, sa := tail(k)
		b, sb := tail(k + 1)
		c, sc := tail(k + 2)
		d, sd := tail(k + 3)
		a, b, c, d = a[:len(dst)], b[:len(dst)], c[:len(dst)], d[:len(dst)]
		for i := range dst {
			dst[i] -= (sa*a[i] + sb*b[i]) + (sc*c[i] + sd*d[i])
		}
	}
	for ; k < end; k++ {
		a, sa := tail(k)
		for i, v := range a[:len(dst)] {
			dst[i] -= sa * v
		}
	}
}
