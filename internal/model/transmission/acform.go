package transmission

import (
	"math"
	"math/cmplx"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// The relaxation has one product W = V_i·conj(V_j) for each pair of joined buses, with
// |W|² ≤ |V_i|²·|V_j|². On a short line W is all but |V_i|², and the flow is their tiny
// difference. So a pair has the variables of the branch-flow model instead, for its line
// of least impedance: the power P + jQ into the series impedance, and the squared current.
// W, and so the flows of the lines beside it, are linear in those. The set is the same.

// form is a complex linear function of a pair's |V_i|², P, Q and squared current.
type form [4]complex128

func (f form) times(k complex128) form { return form{}.plus(k, f) }

// plus returns f + k·g, without what rounding leaves of terms that cancel.
func (f form) plus(k complex128, g form) form {
	sum := func(a, b, size float64) float64 {
		if math.Abs(a+b) < 1e-13*size {
			return 0
		}
		return a + b
	}
	for i := range f {
		add := k * g[i]
		size := cmplx.Abs(add)
		f[i] = complex(sum(real(f[i]), real(add), size), sum(imag(f[i]), imag(add), size))
	}
	return f
}

func (f form) conj() form {
	for i := range f {
		f[i] = cmplx.Conj(f[i])
	}
	return f
}

// re and im return the two parts of f, for a pair with the given variables.
func (f form) re(vars [4]int) (e solver.Expr) {
	for i, k := range f {
		if real(k) != 0 {
			e.Terms = append(e.Terms, term(vars[i], real(k)))
		}
	}
	return e
}

func (f form) im(vars [4]int) solver.Expr { return f.times(-1i).re(vars) }

// pair is two joined buses. It runs the way that its line does.
type pair struct {
	grid.Line // whose angle limits are those of all lines of the pair

	turned  form    // W, divided by the line's complex tap
	far     form    // |V_j|²
	reachIn float64 // the most that its rating lets the angle of turned be
}

// acLine is a line in terms of its pair.
type acLine struct {
	pair int

	// The power that enters it at its from end, and leaves it at the other but for
	// the charging there, and its squared current.
	sent, received, current form
}

// pairsOf returns the pairs of a network, and its lines in their terms.
func pairsOf(net *grid.Transmission) ([]pair, []acLine) {
	var pairs []pair
	lines, index := make([]acLine, len(net.Lines)), map[[2]int]int{}
	for l, line := range net.Lines {
		key := [2]int{min(line.From, line.To), max(line.From, line.To)}
		k, ok := index[key]
		if !ok {
			k, index[key], pairs = len(pairs), len(pairs), append(pairs, pair{Line: line})
		} else if cmplx.Abs(impedance(line)) < cmplx.Abs(impedance(pairs[k].Line)) {
			pairs[k].Line = line
		}
		lines[l].pair = k
	}
	for k := range pairs {
		p, z := &pairs[k], impedance(pairs[k].Line)
		near, drop := form{complex(1/(p.Tap*p.Tap), 0)}, form{0, 1, 1i}.times(cmplx.Conj(z))
		p.turned = near.plus(-1, drop)
		p.far = p.turned.plus(-1, drop.conj()).plus(z*cmplx.Conj(z), form{3: 1})
		least := net.Buses[p.From].VMin / p.Tap
		if sine := cmplx.Abs(z) * (p.LimitMW/net.BaseMVA/(least*least) + math.Abs(p.B)/2); sine < 1 {
			p.reachIn = math.Asin(sine)
		} else {
			p.reachIn = inf
		}
	}
	for l, line := range net.Lines {
		p := &pairs[lines[l].pair]
		lines[l].describe(line, *p)
		if line.From != p.From {
			line.AngleMinRad, line.AngleMaxRad = -line.AngleMaxRad, -line.AngleMinRad
		}
		p.AngleMinRad, p.AngleMaxRad = max(p.AngleMinRad, line.AngleMinRad), min(p.AngleMaxRad, line.AngleMaxRad)
	}
	return pairs, lines
}

func impedance(l grid.Line) complex128 { return complex(l.R, l.SeriesX) }

func (a *acLine) describe(line grid.Line, p pair) {
	w, from, to := p.turned.times(cmplx.Rect(p.Tap, p.ShiftRad)), form{1}, p.far
	if line.From != p.From {
		w, from, to = w.conj(), to, from
	}
	z, near := impedance(line), from.times(complex(1/(line.Tap*line.Tap), 0))
	drop := near.plus(-1/cmplx.Rect(line.Tap, line.ShiftRad), w)
	series := drop.times(1 / cmplx.Conj(z))
	a.current = to.plus(-1, near).plus(1, drop).plus(1, drop.conj()).times(1 / (z * cmplx.Conj(z)))
	a.sent, a.received = series.plus(complex(0, -line.B/2), near), series.plus(-z, a.current)
}
