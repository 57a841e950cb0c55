package powerflow

import (
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// Admittances are those of a line's two ends, in per unit: the currents into it are
// FF·V_from + FT·V_to and TF·V_from + TT·V_to.
type Admittances struct{ FF, FT, TF, TT complex128 }

// AdmittancesOf returns those of MATPOWER's branch model.
func AdmittancesOf(l grid.Line) Admittances {
	y, charging, tap := 1/complex(l.R, l.SeriesX), complex(0, l.B/2), cmplx.Rect(l.Tap, l.ShiftRad)
	return Admittances{FF: (y + charging) / complex(l.Tap*l.Tap, 0), FT: -y / cmplx.Conj(tap), TF: -y / tap, TT: y + charging}
}

// Powers returns what flows into a line at its two ends, in per unit.
func (y Admittances) Powers(from, to complex128) (atFrom, atTo complex128) {
	return from * cmplx.Conj(y.FF*from+y.FT*to), to * cmplx.Conj(y.TF*from+y.TT*to)
}

// SetPoint is how a transmission bus is run.
type SetPoint struct {
	MVA complex128 // injected, without the shunt
	V   complex128 // pu; the first guess, unless it is held

	// HoldsV has the bus keep the magnitude of V, with whatever reactive power that takes.
	// A reference bus keeps all of V, with whatever power.
	HoldsV bool
}

const (
	mostNewtonSteps = 20
	newtonTolerance = 1e-10 // on a step, in per unit and radians
)

// Meshed solves the power flow of an AC transmission network by Newton's method. It
// returns each bus's voltage, and what must be injected there in MVA.
func Meshed(t *grid.Transmission, set []SetPoint) (v, mva []complex128, err error) {
	y := admittanceMatrix(t)
	v, mva = make([]complex128, len(set)), make([]complex128, len(set))
	for b, s := range set {
		v[b] = s.V
	}
	base := complex(t.BaseMVA, 0)
	for step, moved := 0, math.Inf(1); step < mostNewtonSteps && !math.IsNaN(moved); step++ {
		jacobian, right := make([]map[int]square, len(v)), make([][2]float64, len(v))
		for b, row := range y {
			var s complex128
			jacobian[b] = map[int]square{}
			for _, e := range row {
				part := v[b] * cmplx.Conj(e.y*v[e.bus])
				s += part
				// By the other bus's angle, and by the logarithm of its magnitude.
				jacobian[b][e.bus] = jacobian[b][e.bus].plus(square{imag(part), real(part), -real(part), imag(part)})
			}
			jacobian[b][b] = jacobian[b][b].plus(square{-imag(s), real(s), real(s), imag(s)})
			short := set[b].MVA/base - s
			mva[b], right[b] = s*base, [2]float64{real(short), imag(short)}
			if t.Buses[b].Reference {
				holdAt(jacobian[b], &right[b], b, 0)
			}
			if t.Buses[b].Reference || set[b].HoldsV {
				holdAt(jacobian[b], &right[b], b, 1)
			}
		}
		if moved <= newtonTolerance {
			return v, mva, nil
		}
		moved = 0
		for b, d := range eliminate(jacobian, right) {
			v[b] *= cmplx.Exp(complex(d[1], d[0]))
			moved = max(moved, math.Abs(d[0]), math.Abs(d[1]))
		}
	}
	return nil, nil, ErrDiverged
}

type admittance struct {
	bus int
	y   complex128
}

// admittanceMatrix returns the rows of Y. Entries for one bus add up.
func admittanceMatrix(t *grid.Transmission) [][]admittance {
	y := make([][]admittance, len(t.Buses))
	for b, bus := range t.Buses {
		y[b] = append(y[b], admittance{b, complex(bus.ShuntMW/t.BaseMVA, bus.ShuntMvar/t.BaseMVA)})
	}
	for _, l := range t.Lines {
		a := AdmittancesOf(l)
		y[l.From] = append(y[l.From], admittance{l.From, a.FF}, admittance{l.To, a.FT})
		y[l.To] = append(y[l.To], admittance{l.From, a.TF}, admittance{l.To, a.TT})
	}
	return y
}

// holdAt replaces the k-th equation of a bus by one that keeps its k-th unknown.
func holdAt(row map[int]square, right *[2]float64, bus, k int) {
	for other, m := range row {
		if m[2*k], m[2*k+1] = 0, 0; other == bus {
			m[3*k] = 1
		}
		row[other] = m
	}
	right[k] = 0
}

// square is a 2×2 matrix, by rows.
type square [4]float64

func (a square) plus(b square) square {
	return square{a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]}
}

func (a square) times(b square) square {
	return square{a[0]*b[0] + a[1]*b[2], a[0]*b[1] + a[1]*b[3], a[2]*b[0] + a[3]*b[2], a[2]*b[1] + a[3]*b[3]}
}

// minusInverse returns −a⁻¹.
func (a square) minusInverse() square {
	det := a[0]*a[3] - a[1]*a[2]
	return square{-a[3] / det, a[1] / det, a[2] / det, -a[0] / det}
}

// addTimes returns x + a·y.
func (a square) addTimes(x, y [2]float64) [2]float64 {
	return [2]float64{x[0] + a[0]*y[0] + a[1]*y[1], x[1] + a[2]*y[0] + a[3]*y[1]}
}

// eliminate solves a system whose pattern is symmetric by Gaussian elimination, with
// the buses that have fewest neighbours first. It overwrites its arguments.
func eliminate(a []map[int]square, right [][2]float64) [][2]float64 {
	var order []int
	done := make([]bool, len(a))
	for most := 1; len(order) < len(a); most++ {
		for k, row := range a {
			if done[k] || len(row) > most {
				continue
			}
			done[k], order = true, append(order, k)
			pivot := row[k].minusInverse()
			for i := range row {
				if i == k {
					continue
				}
				factor := a[i][k].times(pivot)
				for j, m := range row {
					a[i][j] = a[i][j].plus(factor.times(m))
				}
				delete(a[i], k)
				right[i] = factor.addTimes(right[i], right[k])
			}
		}
	}
	x := make([][2]float64, len(a))
	for _, k := range slices.Backward(order) {
		sum := [2]float64{-right[k][0], -right[k][1]}
		for _, j := range slices.Sorted(maps.Keys(a[k])) {
			sum = a[k][j].addTimes(sum, x[j]) // x[k] is still zero
		}
		x[k] = a[k][k].minusInverse().addTimes([2]float64{}, sum)
	}
	return x
}
