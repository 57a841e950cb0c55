package conic

import (
	"math"
	"slices"
)

// entry is a nonzero of a sparse matrix.
type entry struct {
	row, col int32
	val      float64
}

// matrix is a sparse matrix as a list. Rows here have three or four entries,
// too few to pay for a loop each.
type matrix []entry

// addMul adds alpha·M·x to dst.
func (m matrix) addMul(dst []float64, alpha float64, x []float64) {
	for _, e := range m {
		dst[e.row] += alpha * e.val * x[e.col]
	}
}

// addMulT adds Mᵀ·x to dst.
func (m matrix) addMulT(dst, x []float64) {
	for _, e := range m {
		dst[e.col] += e.val * x[e.row]
	}
}

// addMulBoth adds (M + Mᵀ)·x to dst.
func (m matrix) addMulBoth(dst, x []float64) {
	x = x[:len(dst)]
	for _, e := range m {
		dst[e.row] += e.val * x[e.col]
		dst[e.col] += e.val * x[e.row]
	}
}

// addAbsMul adds |M|·|x| to dst.
func (m matrix) addAbsMul(dst, x []float64) {
	for _, e := range m {
		dst[e.row] += math.Abs(e.val * x[e.col])
	}
}

// zeroed returns n zeros, in the memory of s if they fit.
func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// The vector kernels below are plain Go rather than gonum's assembly, whose
// sums depend on the alignment of their arguments and so on the allocator.

func dot(x, y []float64) float64 {
	y = y[:len(x)]
	var a, b float64
	i := 1
	for ; i < len(x); i += 2 {
		a += x[i-1] * y[i-1]
		b += x[i] * y[i]
	}
	if i == len(x) {
		a += x[i-1] * y[i-1]
	}
	return a + b
}

// absDot returns the sum of the products' magnitudes.
func absDot(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for i, v := range x {
		sum += math.Abs(v * y[i])
	}
	return sum
}

// axpy adds alpha·x to dst.
func axpy(dst []float64, alpha float64, x []float64) {
	x = x[:len(dst)]
	for i := range dst {
		dst[i] += alpha * x[i]
	}
}

// scaleTo sets dst to alpha·x.
func scaleTo(dst []float64, alpha float64, x []float64) {
	x = x[:len(dst)]
	for i := range dst {
		dst[i] = alpha * x[i]
	}
}

// normInf returns the largest magnitude in x, and ignores NaNs.
func normInf(x []float64) float64 {
	norm := 0.0
	for _, v := range x {
		v = math.Abs(v)
		if v > norm {
			norm = v
		}
	}
	return norm
}

// rms returns the root mean square of x, or 0 if x is empty.
func rms(x []float64) float64 { return math.Sqrt(dot(x, x) / float64(max(1, len(x)))) }

func clamp(v, lo, hi float64) float64 {
	if v < lo {
		return lo
	}
	if v > hi {
		return hi
	}
	return v
}

func finite(v float64) bool { return v-v == 0 }
