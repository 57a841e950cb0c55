package conic

import (
	"context"
	"math"
)

// ipm is the predictor-corrector method on the homogeneous self-dual embedding
// of a form.
type ipm struct {
	f   *form
	kkt kkt

	point // the iterate
	best  point
	step  point
	spare point   // a step that was, or may be, improved on
	unit  point   // the direction that goes with theta = 1
	pivot float64 // the coefficient of theta in the gap equation

	r  []float64 // rx = Px + Aᵀy + Gᵀz + c, then ry = Ax − b
	rz []float64 // Gx + s − h

	sz, mu               float64
	primalNorm, dualNorm float64 // of the residuals
	size                 float64 // of the objective, against which the gap is measured
	xNorm, zNorm         float64 // of the iterate; at least 1

	scaledRz, g, err []float64
	gKappa           float64
	longest          float64 // the step along step that reaches the boundary
	search           []searchDirection
	iterations       int
	enough           float64 // the error at which a solution will do, if above the tolerance
	rough            bool    // the last corrector needed refining, so the next predictor will

	// scout, unless it is nil, is called once in a run, when it.best is within scoutError of a
	// solution. If it returns true the run ends there, with halted set.
	scout  func() bool
	halted bool
}

// scoutError is reached in about half of the iterations, and shows which cones will bind.
const scoutError = 1e-2

// strategy is one way to run the method.
type strategy struct {
	warm           bool    // start from the previous solution
	iterations     int     // give up after this many
	regularization float64 // √(ρδ)
	reach          float64 // largest fraction of the way to the boundary that a step may go
	tilt           float64 // divides ρ and multiplies δ, if above 1
}

// strategies are tried in turn until one ends in a verdict.
var strategies = []strategy{
	{warm: true, iterations: 80, regularization: 5e-9, reach: 0.999},
	{iterations: 150, regularization: 5e-9, reach: 0.999},
	{iterations: 200, regularization: 1e-10, reach: 0.9},
	{iterations: 200, regularization: 1e-6, reach: 0.8},
	// Where costs all but tie, x must cross a long, nearly level face, and ρ is
	// what holds it back.
	{iterations: 200, regularization: 5e-9, reach: 0.9, tilt: 1e3},
}

func (it *ipm) resize(f *form) {
	it.f = f
	it.kkt.analyze(f)
	for _, v := range []*point{&it.point, &it.best, &it.step, &it.spare, &it.unit} {
		v.resize(f)
	}
	nodes, rows := f.n+f.m, len(f.h)
	it.r, it.err = zeroed(it.r, nodes), zeroed(it.err, nodes)
	it.rz, it.scaledRz, it.g = zeroed(it.rz, rows), zeroed(it.scaledRz, rows), zeroed(it.g, rows)
}

// leastWarmMu keeps a warm start clear of the rounding at the boundary. A large form has
// more orders of magnitude to go, since its gap is the sum of many more products.
const leastWarmMu, largeWarmMu = 1e-12, 1e-10

// A form of largeForm variables has flows that are sums of many right-hand sides, and so far
// above any one. A cold start then takes fewer steps with slacks that are largeSlack times wider.
// Among so many pairs some one always cuts the predictor short, which says little about the
// others. So a step aims at no more than largeCentring of the complementarity, and the cones are
// recentred as the bounds are. A short step goes only largeReach of the way to the boundary, or
// the same pair would cut the next one short too.
const largeForm, largeSlack, largeCentring, largeReach = 8000, 10.0, 0.2, 0.9

func (it *ipm) large() bool { return it.f.n >= largeForm }

// start moves the guess in it.xy and it.z, which is zero unless warm, to a
// point with equal complementary products.
func (it *ipm) start(warm bool) {
	f := it.f
	if !warm {
		clear(it.all)
	}
	copy(it.s, f.h)
	f.g.addMul(it.s, -1, it.xy)
	mu := 1.0
	if !warm && it.large() {
		scaleTo(it.s, 1/largeSlack, it.s)
		f.cones.Center(it.s, it.z, mu)
		scaleTo(it.s, largeSlack, it.s)
		it.kappa = largeSlack * mu
		return
	}
	if warm {
		// The further the data have moved, the further inside to begin.
		// Centring moves a pair by up to √mu.
		f.cones.Center(it.s, it.z, leastWarmMu)
		it.residuals()
		moved := max(it.primalNorm, it.dualNorm)
		mu = clamp(moved*moved/10, leastWarmMu, 1e-2)
		if it.large() {
			mu = max(mu, largeWarmMu)
		}
	}
	f.cones.Center(it.s, it.z, mu)
	it.kappa = mu
}

func (it *ipm) residuals() {
	f := it.f
	copy(it.r, f.cb)
	for j, q := range f.quad {
		it.r[j] += q * it.xy[j]
	}
	f.a.addMulBoth(it.r, it.xy)
	r, rz, xy, z := it.r, it.rz, it.xy[:len(it.r)], it.z[:len(it.rz)]
	for i, h := range f.h {
		rz[i] = it.s[i] - h
	}
	for _, e := range f.g {
		r[e.col] += e.val * z[e.row]
		rz[e.row] += e.val * xy[e.col]
	}
	it.sz = dot(it.s, it.z)
	it.mu = (it.sz + it.kappa) / float64(f.cones.Degree()+1)
	it.dualNorm, it.primalNorm = normInf(r[:f.n]), max(normInf(r[f.n:]), normInf(rz))
	it.xNorm, it.zNorm = max(1, normInf(xy[:f.n])), max(1, normInf(xy[f.n:]), normInf(z))
}

// run iterates from the guess until it reaches a verdict at full accuracy or
// stops making progress. It records its best result in best and it.best.
func (it *ipm) run(ctx context.Context, st strategy, best *verdict) error {
	it.start(st.warm)
	if !it.f.cones.Scale(it.s, it.z) {
		return nil
	}
	reg := st.regularization
	var record [3]float64
	idle, extent, scouted := 0, 0.0, false
	for k := 0; ; k++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		it.residuals()
		if !finite(it.mu) {
			return nil
		}
		// The errors rise for a while when the solution turns out to be far away.
		idle++
		if it.xNorm > 2*extent {
			idle, extent = 0, it.xNorm
		}
		errs := it.errors()
		for kind, e := range errs {
			if k == 0 || e < 0.9*record[kind] {
				record[kind], idle = e, 0
			}
			if e < best.err {
				*best = verdict{outcome(kind), e}
				copy(it.best.all, it.all)
			}
		}
		if best.err <= tolerance || it.content(*best) || k == st.iterations || idle >= it.patience(*best) {
			return nil
		}
		if !scouted && best.outcome == solved && best.err <= scoutError {
			scouted, it.halted = true, it.scout != nil && it.scout()
			if it.halted {
				return nil
			}
		}
		it.iterations++
		reg = it.direction(reg, max(1, st.tilt))
		if !it.advance(st.reach) {
			return nil
		}
	}
}

// content reports whether the caller asked for no more than a verdict has.
func (it *ipm) content(v verdict) bool { return v.outcome == solved && v.err <= it.enough }

// patience returns how many iterations without progress end a run.
func (it *ipm) patience(best verdict) int {
	// Once the complementary products are negligible, the rest is rounding.
	loose := best.err <= looseTolerance
	if it.sz < 1e-3*tolerance*it.size || loose && (best.outcome != solved || it.sz < tolerance*it.size) {
		return 3
	}
	return 25
}

// direction computes it.step. It raises the regularisation if the
// factorisation breaks down, and returns the value to use next.
func (it *ipm) direction(reg, tilt float64) float64 {
	// Stability depends on the product of ρ and δ alone. Their ratio follows
	// the iterate, which grows without limit on the way to a certificate.
	x, y := it.xy[:it.f.n], it.xy[it.f.n:]
	balance := max(rms(y), rms(it.z[it.f.linear:]), 1e-6*it.zNorm) / max(rms(x), 1) / tilt
	for try := 0; ; try++ {
		lost := it.kkt.factorize(it.f, reg*balance, reg/balance)
		it.predict()
		if it.rough {
			it.refine(1)
		}
		rest := 1 - min(1, it.longestStep())
		sigma := max(rest*rest, 1e-6)
		if it.large() {
			sigma = clamp(rest*rest*rest, 1e-6, largeCentring)
		}
		it.correct(sigma)
		it.recenter(sigma)
		worst := it.refine(1 - sigma)
		broken := !finite(it.step.theta) || lost > 0 && worst > 10
		if !broken || try == 2 || reg >= 1e-5 {
			if lost == 0 && worst > 1 {
				reg = max(reg/10, 1e-12)
			}
			return reg
		}
		reg *= 10
	}
}

// longestStep returns the step along it.step at which the iterate meets the
// boundary of the cone, or +Inf.
func (it *ipm) longestStep() float64 {
	d := &it.step
	shrink := max(it.f.cones.Shrinkage(it.s, it.z, d.s, d.z), -d.kappa/it.kappa) - d.theta
	if shrink <= 0 {
		return math.Inf(1)
	}
	return 1 / shrink
}

// advance takes the step and scales the cones at the new iterate. It reports
// whether it could.
func (it *ipm) advance(reach float64) bool {
	share := clamp(it.longest, min(reach, 0.99), reach)
	if it.large() {
		share = min(reach, largeReach+(1-largeReach)*it.longest)
	}
	alpha := min(1, it.longest*share)
	if !(alpha > 1e-8) {
		return false
	}
	t := alpha / (1 + alpha*it.step.theta)
	it.add(t, &it.step)
	for range 4 {
		if it.f.cones.Scale(it.s, it.z) {
			return true
		}
		// Rounding has put the iterate on the boundary.
		t /= 2
		it.add(-t, &it.step)
	}
	return false
}
