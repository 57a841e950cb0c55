package powerflow

import (
	"cmp"
	"math/cmplx"

	"github.com/tdbench/tdbench/internal/data/grid"
)

const (
	maxSteps      = 30
	stepTolerance = 1e-9 // Newton's method squares the error, so the last step leaves none

	// switchReactance stands in for an impedance of zero, in pu.
	switchReactance = 1e-7
)

// Newton is Solve by Newton's method, which also serves where sweeps diverge. A
// bus in hold has that voltage magnitude, whatever reactive power it takes.
func Newton(f *grid.Feeder, op Operation, hold map[int]float64) (Flow, error) {
	if err := op.check(f); err != nil {
		return Flow{}, err
	}
	v, ratio := op.noLoad(f)
	for bus, magnitude := range hold {
		v[bus] = complex(magnitude, 0)
	}
	// The admittance matrix of a tree: its diagonal, and an entry for each branch.
	self, mutual := make([]complex128, len(v)), make([]complex128, len(ratio))
	for i, bus := range f.Buses {
		self[i] = complex(bus.ShuntMW/f.BaseMVA, bus.ShuntMvar/f.BaseMVA)
	}
	for k, b := range f.Branches {
		y, charging := 1/cmp.Or(complex(b.R, b.X), switchReactance*1i), complex(0, b.B/2)
		self[b.From] += ratio[k] * ratio[k] * (y + charging)
		self[b.To] += y + charging
		mutual[k] = -ratio[k] * y
	}
	demand := op.demand(f)
	for range maxSteps {
		size := 0.0
		for i, d := range step(f, v, self, mutual, demand, hold) {
			v[i] *= complex(1+real(d), 0) * cmplx.Rect(1, imag(d))
			size = max(size, cmplx.Abs(d))
		}
		if !(size <= stepTolerance) {
			continue
		}
		series, root := make([]complex128, len(ratio)), self[0]*v[0]+cmplx.Conj(demand[0]/v[0])
		for k, b := range f.Branches {
			series[k] = -mutual[k] * (v[b.From] - v[b.To]/ratio[k])
			if b.From == 0 {
				root += mutual[k] * v[b.To]
			}
		}
		return flow(f, v, ratio, series, root), nil
	}
	return Flow{}, ErrDiverged
}

// A block of the Jacobian maps a relative change of voltage, d|V|/|V| + i·dθ, to
// a change of power. It holds the images of 1 and i.
type block [2]complex128

func (a block) times(d complex128) complex128 {
	return a[0]*complex(real(d), 0) + a[1]*complex(imag(d), 0)
}

func (a block) solve(s complex128) complex128 {
	cross := func(x, y complex128) float64 { return real(x)*imag(y) - imag(x)*real(y) }
	det := cross(a[0], a[1])
	return complex(cross(s, a[1])/det, cross(a[0], s)/det)
}

// step returns the Newton step of each bus. Eliminating the buses from the leaves
// to the root fills in nothing, so it takes linear time.
func step(f *grid.Feeder, v, self, mutual, demand []complex128, hold map[int]float64) []complex128 {
	diagonal, miss := make([]block, len(v)), make([]complex128, len(v))
	for i := range v {
		s := v[i] * cmplx.Conj(self[i]*v[i])
		diagonal[i], miss[i] = block{2 * s, 0}, -demand[i]-s
	}
	couple := func(i, j int, y complex128) block {
		s := v[i] * cmplx.Conj(y*v[j])
		diagonal[i], miss[i] = block{diagonal[i][0] + s, diagonal[i][1] + 1i*s}, miss[i]-s
		return block{s, -1i * s}
	}
	// A bus's step is d[bus] less follows[bus] times the step of its parent.
	d, follows := make([]complex128, len(v)), make([]block, len(v))
	for k := len(mutual) - 1; k >= 0; k-- {
		i, j := f.Branches[k].From, f.Branches[k].To
		down, up := couple(i, j, mutual[k]), couple(j, i, mutual[k])
		solve := diagonal[j].solve
		if _, held := hold[j]; held {
			solve = func(s complex128) complex128 { return complex(0, real(s)/real(diagonal[j][1])) }
		}
		d[j], follows[j] = solve(miss[j]), block{solve(up[0]), solve(up[1])}
		miss[i] -= down.times(d[j])
		diagonal[i] = block{diagonal[i][0] - down.times(follows[j][0]), diagonal[i][1] - down.times(follows[j][1])}
	}
	for _, b := range f.Branches {
		d[b.To] -= follows[b.To].times(d[b.From])
	}
	return d
}
