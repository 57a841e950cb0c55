package conic

// point is an iterate of the embedding, or a direction.
//
// The embedding is homogeneous, so each iterate is divided by its τ. A Newton
// step is written as a multiple theta of the iterate plus a direction that
// leaves τ alone. That direction vanishes at a solution, so the errors that
// regularisation and rounding make in it vanish too.
type point struct {
	all          []float64
	xy, s, z     []float64 // parts of all
	kappa, theta float64
}

func (v *point) resize(f *form) {
	nodes, rows := f.n+f.m, len(f.h)
	v.all = zeroed(v.all, nodes+2*rows)
	v.xy, v.s, v.z = v.all[:nodes], v.all[nodes:nodes+rows], v.all[nodes+rows:]
	v.kappa, v.theta = 0, 0
}

// add adds alpha·d to v.
func (v *point) add(alpha float64, d *point) {
	axpy(v.all, alpha, d.all)
	v.kappa += alpha * d.kappa
	v.theta += alpha * d.theta
}

// The Newton equations for a direction d, which is to remove the fraction eta
// of the residuals, are
//
//	P·dx + Aᵀ·dy + Gᵀ·dz = −(eta + theta)·rx
//	A·dx                 = −(eta + theta)·ry
//	G·dx + ds            = −(eta + theta)·rz
//	dz + W⁻²·ds          = −g − 2·theta·z
//	dκ                   = −gκ − 2·theta·κ
//	theta·(κ + sᵀz) − rxᵀdx + ryᵀdy + rzᵀdz = eta·(κ + sᵀz) − sᵀg − gκ.
//
// The last is the embedding's gap equation less a combination of the others,
// which cancels its large terms on paper rather than in floating point.

// predict computes the affine direction, and on the way the direction that
// goes with a unit of theta.
func (it *ipm) predict() {
	f, d, u := it.f, &it.step, &it.unit
	f.cones.Apply(it.scaledRz, 0, it.z, it.rz)
	it.reduce(d, 1, 1, it.z)
	it.reduce(u, 1, 2, it.z)
	it.kkt.SolvePair(d.xy, u.xy)
	it.expand(d, 1, 1, it.z)
	it.expand(u, 1, 2, it.z)
	u.kappa, u.theta = -2*it.kappa, 1
	it.pivot = it.kappa + it.sz + it.gapTerm(u)
	d.kappa = -it.kappa
	it.addTheta(d, 0)
}

// correct replaces the affine direction by Mehrotra's.
func (it *ipm) correct(sigma float64) {
	d, target := &it.step, sigma*it.mu
	it.f.cones.Corrector(it.g, it.s, it.z, d.s, d.theta, target)
	it.gKappa = it.kappa - target + d.theta*(d.kappa+d.theta*it.kappa)
	it.solve(1 - sigma)
}

// recenter lengthens a short step with Gondzio's centrality correctors, which
// reuse the factorisation. It sets it.longest.
func (it *ipm) recenter(sigma float64) {
	it.longest = it.longestStep()
	for range 2 {
		if !(it.longest < 0.8) {
			return
		}
		d, aim := &it.step, min(1, 1.5*it.longest+0.2)
		it.f.cones.Recenter(it.g, it.s, it.z, d.s, d.z, d.theta, aim, sigma*it.mu)
		if it.large() {
			it.f.cones.RecenterCones(it.g, it.s, d.s, d.z, d.theta, aim, sigma*it.mu)
		}
		it.step, it.spare = it.spare, it.step
		it.solve(1 - sigma)
		longest := it.longestStep()
		if !(longest > 1.01*it.longest) {
			it.step, it.spare = it.spare, it.step
			return
		}
		it.longest = longest
	}
}

// solve sets it.step to the direction for it.g and it.gKappa.
func (it *ipm) solve(eta float64) {
	d := &it.step
	it.reduce(d, eta, 1, it.g)
	it.kkt.Solve(d.xy)
	it.expand(d, eta, 1, it.g)
	d.kappa = -it.gKappa
	it.addTheta(d, eta*(it.kappa+it.sz)-dot(it.s, it.g)-it.gKappa)
}

// reduce sets d.xy to the right-hand side that is left when ds and dz are
// eliminated from the equations with theta = 0 and alpha·g for g.
func (it *ipm) reduce(d *point, eta, alpha float64, g []float64) {
	xy := d.xy
	scaleTo(xy, -eta, it.r)
	scaled := it.scaledRz[:len(g)]
	for _, e := range it.f.g {
		xy[e.col] += e.val * (alpha*g[e.row] + eta*scaled[e.row])
	}
}

// expand recovers ds and dz from dx.
func (it *ipm) expand(d *point, eta, alpha float64, g []float64) {
	scaleTo(d.s, -eta, it.rz)
	it.f.g.addMul(d.s, -1, d.xy)
	it.f.cones.Apply(d.z, -alpha, g, d.s)
}

func (it *ipm) gapTerm(d *point) float64 {
	n := it.f.n
	return dot(it.rz, d.z) + dot(it.r[n:], d.xy[n:]) - dot(it.r[:n], d.xy)
}

// addTheta completes a direction so that the gap equation equals rhs.
func (it *ipm) addTheta(d *point, rhs float64) {
	d.theta = 0
	d.add((rhs-it.gapTerm(d))/it.pivot, &it.unit)
}

// image sets dst to the error of d in the first two equations. The others hold
// by construction.
func (it *ipm) image(dst []float64, d *point, eta float64) {
	f := it.f
	scaleTo(dst, eta+d.theta, it.r)
	for j, q := range f.quad {
		dst[j] += q * d.xy[j]
	}
	f.a.addMulBoth(dst, d.xy)
	f.g.addMulT(dst, d.z)
}

// searchDirection is a correction tried by refine, with its weighted image.
type searchDirection struct {
	point
	image []float64
	norm2 float64
}

const maxRefinements = 8

// refine reduces the error of it.step until it is small beside the residuals,
// which most steps are at once. It returns the error as a multiple of what is
// allowed.
//
// It is the generalised conjugate residual method with the factorisation as
// preconditioner. Unlike plain iterative refinement it cannot diverge, and it
// makes up for a lost pivot in about one step.
func (it *ipm) refine(eta float64) float64 {
	n, e := it.f.n, it.err
	// An error is harmless if it is a hundredth of the residual that it adds
	// to, or worth a hundredth of one complementary product.
	mu := min(it.mu, 1)
	dualWeight := 100 / max(it.dualNorm, mu/it.xNorm, 1e-17*it.zNorm)
	primalWeight := 100 / max(it.primalNorm, mu/it.zNorm, 1e-17*it.xNorm)
	weigh := func(v []float64) {
		scaleTo(v[:n], dualWeight, v)
		scaleTo(v[n:], primalWeight, v[n:])
	}
	it.rough = false
	it.image(e, &it.step, eta)
	worst := max(dualWeight*normInf(e[:n]), primalWeight*normInf(e[n:]))
	if worst <= 1 {
		return worst
	}
	weigh(e)
	for k := 0; k < maxRefinements && worst > 1; k++ {
		if k == len(it.search) {
			it.search = append(it.search, searchDirection{})
		}
		c := &it.search[k]
		c.resize(it.f)
		c.image = zeroed(c.image, len(e))
		scaleTo(c.xy[:n], -1/dualWeight, e)
		scaleTo(c.xy[n:], -1/primalWeight, e[n:])
		it.kkt.Solve(c.xy)
		it.expand(&c.point, 0, 0, it.z)
		it.addTheta(&c.point, 0)
		it.image(c.image, &c.point, 0)
		weigh(c.image)
		for i := range it.search[:k] {
			b := &it.search[i]
			beta := -dot(c.image, b.image) / b.norm2
			c.add(beta, &b.point)
			axpy(c.image, beta, b.image)
		}
		c.norm2 = dot(c.image, c.image)
		alpha := -dot(e, c.image) / c.norm2
		if !finite(alpha) {
			break
		}
		it.step.add(alpha, &c.point)
		axpy(e, alpha, c.image)
		worst = normInf(e)
		it.rough, it.longest = k > 0, it.longestStep()
	}
	return worst
}
