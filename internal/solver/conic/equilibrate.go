package conic

import "math"

const ruizPasses = 4

// equilibrate scales the rows and columns of A and of the cones by Ruiz's
// method, so that each has a largest entry near 1. The rows of a cone share
// one factor, which keeps it a cone.
func (f *form) equilibrate() {
	nodes := f.n + f.m
	f.scale, f.gScale = zeroed(f.scale, nodes), zeroed(f.gScale, len(f.h))
	f.work = zeroed(f.work, nodes)
	for i := range f.scale {
		f.scale[i] = 1
	}
	for i := range f.gScale {
		f.gScale[i] = 1
	}
	f.rescale(f.scale) // all ones, which scales the cones alone
	factor := f.work
	for pass := range ruizPasses + 1 {
		clear(factor)
		for _, e := range f.a {
			v := math.Abs(e.val)
			factor[e.row], factor[e.col] = max(factor[e.row], v), max(factor[e.col], v)
		}
		for _, e := range f.g[f.linear:] {
			factor[e.col] = max(factor[e.col], math.Abs(e.val))
		}
		for i, largest := range factor {
			switch {
			case largest == 0, pass == 0 && i < f.n:
				factor[i] = 1
			case pass == 0:
				// Rows go first and all the way, so that the units in which
				// a row is written have no effect on the columns.
				factor[i] = 1 / largest
			default:
				factor[i] = 1 / math.Sqrt(max(largest, 1e-4))
			}
		}
		f.rescale(factor)
	}
}

// rescale multiplies the columns and the rows of A by their factors, and
// brings the largest entry of each cone to 1.
func (f *form) rescale(factor []float64) {
	for i, d := range factor {
		f.scale[i] *= d
	}
	for k, e := range f.a {
		f.a[k].val *= factor[e.row] * factor[e.col]
	}
	for _, sp := range f.coneRows {
		entries, largest := f.g[sp.first:sp.last], 0.0
		for k, e := range entries {
			entries[k].val *= factor[e.col]
			largest = max(largest, math.Abs(entries[k].val))
		}
		if largest == 0 {
			continue
		}
		for k := range entries {
			entries[k].val /= largest
		}
		for i := sp.lo; i < sp.hi; i++ {
			f.gScale[i] /= largest
		}
	}
}

// normalize picks the units of x and of the objective so that the solution
// and its duals can be expected to be near 1.
func (f *form) normalize() {
	// Only constraints that keep x away from zero say how large it must be. A
	// bound that admits zero may be a stand-in for infinity.
	size := normInf(f.cb[f.n:])
	for _, h := range f.h[:f.linear] {
		if -h > size {
			size = -h
		}
	}
	f.primalUnit = max(size, 1)
	scaleTo(f.cb[f.n:], 1/f.primalUnit, f.cb[f.n:])
	scaleTo(f.h, 1/f.primalUnit, f.h)

	// A steep quadratic cost keeps its variable small, so its curvature overstates
	// the duals. Taken in full, it would sink the other costs below the tolerance.
	f.dualUnit = max(normInf(f.cb[:f.n]), 1e-4*f.primalUnit*normInf(f.quad))
	if f.dualUnit == 0 {
		f.dualUnit = 1
	}
	scaleTo(f.cb[:f.n], 1/f.dualUnit, f.cb)
	scaleTo(f.quad, f.primalUnit/f.dualUnit, f.quad)
	f.offset /= f.primalUnit * f.dualUnit
}
