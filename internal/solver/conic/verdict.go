package conic

import "math"

const (
	// tolerance is the relative gap and infeasibility that the method aims at.
	tolerance = 1e-9

	// looseTolerance is what it settles for when rounding stops it sooner.
	looseTolerance = 1e-7

	// resolution times tolerance is a few units of rounding.
	resolution = 2e-6

	// maxAllowance limits what a residual is forgiven for the size of its terms.
	// An iterate that runs off to infinity would otherwise pass every test.
	maxAllowance = 100

	// certificateSlack eases the tolerances for certificates: at tolerance, one
	// rules out every solution within 1e8 scaled units.
	certificateSlack = 10
)

// outcome is what an iterate may show about a form.
type outcome int

const (
	solved     outcome = iota
	infeasible         // (y, z) is a Farkas certificate
	improving          // x is a ray along which the objective falls
)

// verdict is an outcome and the error with which an iterate shows it.
type verdict struct {
	outcome outcome
	err     float64
}

// errors returns how far the iterate is from showing each outcome.
func (it *ipm) errors() [3]float64 {
	errs := [3]float64{it.optimalityError(), math.Inf(1), math.Inf(1)}
	// κ outgrows the complementary products only if there is no solution.
	if it.kappa > it.mu*1e-3 && it.zNorm > 10 {
		errs[infeasible] = it.farkasError()
	}
	if it.kappa > it.mu*1e-3 && it.xNorm > 10 {
		errs[improving] = it.rayError()
	}
	return errs
}

// optimalityError returns the largest of the relative gap and residuals.
func (it *ipm) optimalityError() float64 {
	f := it.f
	// Each residual counts towards the gap with what it could be worth, so
	// that no two errors cancel.
	gap := it.sz
	var objective, terms float64
	for j, x := range it.xy[:f.n] {
		t := (f.cb[j] + f.quad[j]*x/2) * x
		objective += t
		terms += math.Abs(t)
		gap += math.Abs(it.r[j]) * (1 + math.Abs(x))
	}
	gap += absDot(it.r[f.n:], it.xy[f.n:]) + absDot(it.rz, it.z)
	// An objective near zero is measured against one of the program's own
	// units, as far as the size of the costs allows.
	size := max(min(math.Abs(objective), math.Abs(objective+f.offset)), 1e-3*terms,
		clamp(1/(f.primalUnit*f.dualUnit), 1e-6, 1))
	it.size = size
	dual := it.dualNorm / (1 + min(resolution*it.zNorm, maxAllowance))
	if rough := max(gap/max(size, resolution*it.xNorm*it.zNorm), dual); rough > 100*looseTolerance {
		return max(gap/size, dual, it.primalNorm/it.xNorm)
	}

	rowTerms, coneTerms := it.err, it.g
	clear(rowTerms)
	clear(coneTerms)
	f.a.addAbsMul(rowTerms, it.xy)
	f.g.addAbsMul(coneTerms, it.xy)
	// A steep penalty that is just met makes the objective a small difference
	// of large terms, and no gap below their rounding can be had.
	size = max(size, resolution*(absDot(rowTerms, it.xy)+absDot(coneTerms, it.z)))
	return max(gap/size, dual,
		f.violation(it.r[f.n:], f.cb[f.n:], f.scale[f.n:], rowTerms[f.n:]),
		f.violation(it.rz, f.h, f.gScale, coneTerms))
}

// violation returns the largest residual relative to its row's size: one unit
// of the program or of the form, whichever is less, plus the right-hand side
// and a share of the terms.
func (f *form) violation(residual, rhs, scale, terms []float64) float64 {
	worst := 0.0
	for i, r := range residual {
		size := f.rowSize(scale[i], rhs[i]) + min(1e-4*terms[i], maxAllowance)
		r = math.Abs(r)
		if r > worst*size {
			worst = r / size
		}
	}
	return worst
}

func (f *form) rowSize(scale, rhs float64) float64 {
	return clamp(scale/f.primalUnit, 1e-5, 1) + math.Abs(rhs)
}

// widen moves each bound and cone outward by a share of its size.
func (f *form) widen(share float64) {
	if share == 0 {
		return
	}
	for i, h := range f.h[:f.linear] {
		f.h[i] += share * f.rowSize(f.gScale[i], h)
	}
	for _, sp := range f.coneRows {
		for i := sp.lo; i < sp.lo+2; i++ { // the two factors of a rotated cone
			f.h[i] += share * f.rowSize(f.gScale[i], f.h[i])
		}
	}
}

// farkasError measures (y, z) as a proof of infeasibility. Every feasible x
// has (Aᵀy + Gᵀz)ᵀx ≤ bᵀy + hᵀz, so if the right side is negative, x must be
// as large as their ratio.
func (it *ipm) farkasError() float64 {
	f := it.f
	var margin, terms float64
	for i := f.n; i < len(it.xy); i++ {
		margin += f.cb[i] * it.xy[i]
		terms += math.Abs(f.cb[i] * it.xy[i])
	}
	for i, h := range f.h {
		margin -= h * it.z[i]
		terms += math.Abs(h * it.z[i])
	}
	if margin <= 0 {
		return math.Inf(1)
	}
	left := it.err[:f.n]
	for j, x := range it.xy[:f.n] {
		left[j] = it.r[j] - f.cb[j] - f.quad[j]*x
	}
	ratio := func() float64 {
		if margin <= 1e-13*terms {
			return math.Inf(1)
		}
		return normInf(left) / margin / certificateSlack
	}
	plain := ratio()
	// Raising the dual of a bound cancels a residual of the right sign, at a
	// cost to the margin that is small unless the bound is distant.
	for i, e := range f.g[:f.linear] {
		if rise := -e.val * left[e.col]; rise > 0 && math.Abs(f.h[i]) < 1e3 {
			margin -= rise * f.h[i]
			terms += rise * math.Abs(f.h[i])
			left[e.col] = 0
		}
	}
	if margin <= tolerance*it.zNorm/10 {
		return plain // the violation may be too small to count
	}
	return min(plain, ratio())
}

// rayError measures x as a direction that keeps every constraint and lowers
// the objective without limit.
func (it *ipm) rayError() float64 {
	f := it.f
	fall := -dot(f.cb[:f.n], it.xy)
	if fall <= 1e-13*it.xNorm {
		return math.Inf(1)
	}
	residual := 0.0
	for j, q := range f.quad {
		residual = max(residual, math.Sqrt(q)*math.Abs(it.xy[j]))
	}
	for i := f.n; i < len(it.r); i++ {
		residual = max(residual, math.Abs(it.r[i]-f.cb[i]))
	}
	// Gx + s = rz + h. A positive h is left in, since it may be all that stops x.
	for i, h := range f.h {
		residual = max(residual, math.Abs(it.rz[i]+h))
	}
	return residual / fall / certificateSlack
}
