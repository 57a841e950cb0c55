// Package cone holds the arithmetic that an interior-point method needs of its
// cones: Nesterov-Todd scaling, the corrector, step lengths and centring.
//
// Second-order cones are kept in rotated coordinates,
//
//	{(u, v, w) : 2uv ≥ ‖w‖², u ≥ 0, v ≥ 0},
//
// because a lightly loaded branch has a squared current u many orders of
// magnitude below its squared voltage v, and u ± v would lose its digits. In
// these coordinates the identity is e = (1, 1, 0)/√2, the reflection is
// J(u, v, w) = (v, u, −w), and det x = xᵀJx.
package cone

import (
	"math"
	"slices"
)

// Product is a non-negative orthant followed by second-order cones. It is its
// own dual. It also holds the scaling W of the pair (s, z) last given to Scale,
// for which W·z = W⁻¹·s.
type Product struct {
	linear int
	blocks []block

	// point holds z/s on the orthant, and on each cone the vector p for which
	// W⁻² = weight·(2ppᵀ − J).
	point          []float64
	root, a, b, la []float64 // scratch for one cone
}

type block struct {
	lo, hi     int
	weight     float64
	detS, detZ float64
}

// Reset makes k the orthant of the given dimension, with room for so many
// second-order cones with so many rows in all.
func (k *Product) Reset(linear, cones, rows int) {
	k.linear, k.blocks = linear, slices.Grow(k.blocks[:0], cones)
	k.point = slices.Grow(k.point[:0], linear+rows)[:linear]
}

// Append adds a second-order cone of dimension at least 2.
func (k *Product) Append(dim int) {
	lo := len(k.point)
	k.blocks = append(k.blocks, block{lo: lo, hi: lo + dim})
	k.point = slices.Grow(k.point, dim)[:lo+dim]
	if dim > len(k.root) {
		k.root, k.a, k.b, k.la = make([]float64, dim), make([]float64, dim), make([]float64, dim), make([]float64, dim)
	}
}

// Degree returns s·z/μ on the central path.
func (k *Product) Degree() int { return k.linear + len(k.blocks) }

// Diagonal returns W⁻² on the orthant.
func (k *Product) Diagonal() []float64 { return k.point[:k.linear] }

// Block returns W⁻² on the i-th second-order cone, as weight·(2ppᵀ − J).
func (k *Product) Block(i int) (weight float64, p []float64) {
	b := &k.blocks[i]
	return b.weight, k.point[b.lo:b.hi]
}

// lorentz returns xᵀJy.
func lorentz(x, y []float64) float64 {
	y = y[:len(x)]
	sum := x[0]*y[1] + x[1]*y[0]
	for i := 2; i < len(x); i++ {
		sum -= x[i] * y[i]
	}
	return sum
}

func dot(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Scale computes the scaling of s and z, and reports whether both are interior.
func (k *Product) Scale(s, z []float64) bool {
	for i, si := range s[:k.linear] {
		if !(si > 0 && z[i] > 0) {
			return false
		}
		k.point[i] = z[i] / si
	}
	for n := range k.blocks {
		b := &k.blocks[n]
		s, z, p := s[b.lo:b.hi], z[b.lo:b.hi], k.point[b.lo:b.hi]
		b.detS, b.detZ = lorentz(s, s), lorentz(z, z)
		if !(b.detS > 0 && b.detZ > 0 && s[0] > 0 && z[0] > 0) {
			return false
		}
		b.weight = math.Sqrt(b.detZ / b.detS)
		// p is z + weight·Js, brought to determinant 1.
		cz := 1 / math.Sqrt(2*(b.detZ+b.weight*max(dot(s, z), b.weight*b.detS)))
		cs := cz * b.weight
		p[0], p[1] = cz*z[0]+cs*s[1], cz*z[1]+cs*s[0]
		for i := 2; i < len(p); i++ {
			p[i] = cz*z[i] - cs*s[i]
		}
	}
	return true
}

// Apply sets dst to alpha·g − W⁻²·x.
func (k *Product) Apply(dst []float64, alpha float64, g, x []float64) {
	point := k.point
	dst, g, x = dst[:len(point)], g[:len(point)], x[:len(point)]
	for i, d := range point[:k.linear] {
		dst[i] = alpha*g[i] - d*x[i]
	}
	for n := range k.blocks {
		b := &k.blocks[n]
		lo, hi, w := b.lo, b.hi, b.weight
		t := 0.0
		for i := lo; i < hi; i++ {
			t += point[i] * x[i]
		}
		t *= 2
		dst[lo] = alpha*g[lo] - w*(t*point[lo]-x[lo+1])
		dst[lo+1] = alpha*g[lo+1] - w*(t*point[lo+1]-x[lo])
		for i := lo + 2; i < hi; i++ {
			dst[i] = alpha*g[i] - w*(t*point[i]+x[i])
		}
	}
}

// Shrinkage returns the reciprocal of the longest step along (ds, dz) that
// keeps the scaled pair (s, z) in the cone, or 0 if every step does.
func (k *Product) Shrinkage(s, z, ds, dz []float64) float64 {
	worst := 0.0
	for i, si := range s[:k.linear] {
		if -ds[i] > worst*si {
			worst = -ds[i] / si
		}
		if -dz[i] > worst*z[i] {
			worst = -dz[i] / z[i]
		}
	}
	for n := range k.blocks {
		b := &k.blocks[n]
		worst = shrinkage(worst, b.detS, s[b.lo:b.hi], ds[b.lo:b.hi])
		worst = shrinkage(worst, b.detZ, z[b.lo:b.hi], dz[b.lo:b.hi])
	}
	return worst
}

// shrinkage returns the larger of worst and the last root t of det(t·x + d).
func shrinkage(worst, det float64, x, d []float64) float64 {
	d = d[:len(x)]
	b, c := x[0]*d[1]+x[1]*d[0], 2*d[0]*d[1]
	for i := 2; i < len(x); i++ {
		b -= x[i] * d[i]
		c -= d[i] * d[i]
	}
	if slope := worst*det + b; slope >= 0 && worst*(slope+b)+c >= 0 {
		return worst
	}
	return max(worst, (math.Sqrt(max(b*b-det*c, 0))-b)/det)
}

// Corrector sets g so that dz + W⁻²·ds = −g aims at the central point for mu,
// with Mehrotra's second-order term. The predictor's step in s is ds + theta·s,
// and its step in z follows from that.
func (k *Product) Corrector(g, s, z, ds []float64, theta, mu float64) {
	for i, si := range s[:k.linear] {
		inv := 1 / si
		a := ds[i]*inv + theta
		g[i] = z[i]*(1-a*(1+a)) - mu*inv
	}
	for n := range k.blocks {
		b := &k.blocks[n]
		g, s, z, ds := g[b.lo:b.hi], s[b.lo:b.hi], z[b.lo:b.hi], ds[b.lo:b.hi]

		// Below, la is λ = W⁻¹s and a is W⁻¹ times the step, both without the √weight.
		q, a, la := k.root[:len(s)], k.a[:len(s)], k.la[:len(s)]
		c := k.halve(q, b)
		reflect(la, c, q, s)
		reflect(a, c, q, ds)
		for i, l := range la {
			a[i] += theta * l
		}

		// The step in z scales to −λ − a, so the term is −W⁻¹(a + λ\(a∘a)).
		ae, le := alongE(a), alongE(la)
		aa := dot(a, a)
		invDet := 1 / b.detS
		ue := (le*aa - 2*ae*(dot(la, a)-le*ae)) * invDet
		ca, cl := 1+2*ae/le, ue/le
		ce := (2*ue - 2*ae*ae/le) * invSqrt2
		for i := range a {
			a[i] = ca*a[i] - cl*la[i]
		}
		a[0] += ce
		a[1] += ce

		qa, m, w := c*dot(q, a), mu*invDet, b.weight
		g[0] = z[0] - m*s[1] - w*(qa*q[0]-a[1])
		g[1] = z[1] - m*s[0] - w*(qa*q[1]-a[0])
		for i := 2; i < len(s); i++ {
			g[i] = z[i] + m*s[i] - w*(qa*q[i]+a[i])
		}
	}
}

// Recenter changes g so that the products on the orthant, after a step of
// length alpha along (ds + theta·s, dz + theta·z), move to within a factor of
// ten of mu.
func (k *Product) Recenter(g, s, z, ds, dz []float64, theta, alpha, mu float64) {
	keep := 1 + alpha*theta
	for i, si := range s[:k.linear] {
		if move := toward(mu, (keep*si+alpha*ds[i])*(keep*z[i]+alpha*dz[i])); move != 0 {
			g[i] -= move / si
		}
	}
}

// toward returns the move that brings a product into the band around mu, or nearer to it.
func toward(mu, product float64) float64 {
	switch lo, hi := mu/10, mu*10; {
	case product < lo:
		return lo - product
	case product > hi:
		return -min(product-hi, hi)
	}
	return 0
}

// RecenterCones is Recenter for the second-order cones, whose products are the two eigenvalues of
// a Jordan product.
func (k *Product) RecenterCones(g, s, ds, dz []float64, theta, alpha, mu float64) {
	keep := 1 + alpha*theta
	for n := range k.blocks {
		b := &k.blocks[n]
		g, s, ds, dz := g[b.lo:b.hi], s[b.lo:b.hi], ds[b.lo:b.hi], dz[b.lo:b.hi]

		// As in Corrector, but u and v are the pair after the step.
		q, la, u, v := k.root[:len(s)], k.la[:len(s)], k.a[:len(s)], k.b[:len(s)]
		c := k.halve(q, b)
		reflect(la, c, q, s)
		reflect(u, c, q, ds)
		qz, w := c*lorentz(q, dz), alpha/b.weight
		v[0], v[1] = qz*q[1]-dz[1], qz*q[0]-dz[0]
		for i := 2; i < len(s); i++ {
			v[i] = dz[i] - qz*q[i]
		}
		for i, l := range la {
			u[i], v[i] = keep*l+alpha*u[i], keep*l+w*v[i]
		}

		// Their product is along·e + u, with u across e.
		along, ue, ve := b.weight*dot(u, v), b.weight*alongE(u), b.weight*alongE(v)
		for i := range u {
			u[i] = ve*u[i] + ue*v[i]
		}
		u[0], u[1] = (u[0]-u[1])/2, (u[1]-u[0])/2
		across := math.Sqrt(dot(u, u))
		up, down := toward(mu, along+across), toward(mu, along-across)
		if up == 0 && down == 0 {
			continue
		}
		// The move is te·e + stretch·u. It is divided by λ, and scaled back.
		te, stretch := (up+down)/2, (up-down)/(2*max(across, math.SmallestNonzeroFloat64))
		le := alongE(la)
		xe := (le*te - stretch*dot(la, u)) / b.detS
		for i := range u {
			u[i] = (stretch*u[i] - xe*la[i]) / le
		}
		u[0] += 2 * xe * invSqrt2
		u[1] += 2 * xe * invSqrt2
		reflect(v, c, q, u)
		for i := range g {
			g[i] -= v[i]
		}
	}
}

// halve sets q and returns c so that on a cone W⁻¹ = √weight·(c·qqᵀ − J).
func (k *Product) halve(q []float64, b *block) (c float64) {
	copy(q, k.point[b.lo:b.hi])
	c = 1 / (1 + alongE(q))
	q[0] += invSqrt2
	q[1] += invSqrt2
	return c
}

// reflect sets dst to (c·qqᵀ − J)·x.
func reflect(dst []float64, c float64, q, x []float64) {
	t := c * dot(q, x)
	dst[0], dst[1] = t*q[0]-x[1], t*q[1]-x[0]
	for i := 2; i < len(x); i++ {
		dst[i] = t*q[i] + x[i]
	}
}

func alongE(x []float64) float64 { return (x[0] + x[1]) * invSqrt2 }

const invSqrt2 = 1 / math.Sqrt2

// Center replaces s and z, which may lie anywhere, by the interior pair with
// the same difference s − z whose Jordan product is mu·e. As mu falls to zero
// a complementary pair is left where it is.
func (k *Product) Center(s, z []float64, mu float64) {
	for i := range k.linear {
		s[i] = soften(s[i]-z[i], mu)
		z[i] = mu / s[i]
	}
	for _, b := range k.blocks {
		s, z := s[b.lo:b.hi], z[b.lo:b.hi]
		for i := range s {
			s[i] -= z[i]
		}
		// Split the difference along e and across it.
		along := alongE(s)
		s[0], s[1] = (s[0]-s[1])/2, (s[1]-s[0])/2
		across := math.Sqrt(dot(s, s))
		hi, lo := soften(along+across, mu), soften(along-across, mu)
		lo = max(lo, 1e-13*hi) // or rounding would put s on the boundary
		stretch, inv := 0.0, mu/(hi*lo)
		if across > 0 {
			stretch = (hi - lo) / (2 * across)
		}
		for i := range s {
			s[i] *= stretch
			z[i] = -inv * s[i]
		}
		s[0] += (hi + lo) / 2 * invSqrt2
		s[1] += (hi + lo) / 2 * invSqrt2
		z[0], z[1] = inv*s[1], inv*s[0]
	}
}

// soften returns the positive s for which s − mu/s = v.
func soften(v, mu float64) float64 {
	r := math.Sqrt(v*v + 4*mu)
	if v < 0 {
		return 2 * mu / (r - v)
	}
	return (r + v) / 2
}
