package cone

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const dim = 4

func normal(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// interior returns a point of an orthant of dimension 1 times a cone.
func interior(rng *rand.Rand) []float64 {
	v := normal(rng, 1+dim)
	v[0], v[1] = math.Exp(v[0]), math.Exp(v[1])
	v[2] = (floats.Dot(v[3:], v[3:]) + math.Exp(v[2])) / (2 * v[1])
	return v
}

func inside(v []float64) bool {
	return v[0] > 0 && v[1] > 0 && 2*v[1]*v[2] > floats.Dot(v[3:], v[3:])
}

// jordan is the Jordan product, worked out in the usual coordinates.
func jordan(x, y []float64) []float64 {
	turn := func(v []float64) []float64 {
		return append([]float64{v[0], (v[1] + v[2]) / math.Sqrt2, (v[1] - v[2]) / math.Sqrt2}, v[3:]...)
	}
	x, y = turn(x), turn(y)
	out := []float64{x[0] * y[0], floats.Dot(x[1:], y[1:])}
	for i := 2; i < len(x); i++ {
		out = append(out, x[1]*y[i]+y[1]*x[i])
	}
	return turn(out)
}

var identity = []float64{1, 1 / math.Sqrt2, 1 / math.Sqrt2, 0, 0}

func each(t *testing.T, f func(rng *rand.Rand, k *Product, s, z []float64)) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		var k Product
		k.Reset(1, 0, 0)
		k.Append(dim)
		s, z := interior(rng), interior(rng)
		if !k.Scale(s, z) {
			t.Fatalf("%g and %g are taken to be outside", s, z)
		}
		f(rng, &k, s, z)
	}
}

func scaled(alpha float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), alpha, v)
}

func along(x []float64, alpha float64, d []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, alpha, d)
}

func TestScaling(t *testing.T) {
	each(t, func(_ *rand.Rand, k *Product, s, z []float64) {
		got := make([]float64, len(s))
		if k.Apply(got, 2, z, s); !floats.EqualApprox(got, z, 1e-9) {
			t.Fatalf("2z − W⁻²s = %g, want z = %g", got, z)
		}
		if s[3] += 1e3; k.Scale(s, z) {
			t.Fatalf("%g is taken to be inside", s)
		}
	})
}

func TestShrinkageFindsTheBoundary(t *testing.T) {
	each(t, func(rng *rand.Rand, k *Product, s, z []float64) {
		ds, dz := normal(rng, len(s)), normal(rng, len(s))
		ok := func(step float64) bool { return inside(along(s, step, ds)) && inside(along(z, step, dz)) }
		step := 1 / k.Shrinkage(s, z, ds, dz)
		if !ok(min(step, 1e9)*(1-1e-8)) || step < 1e9 && ok(step*(1+1e-8)) {
			t.Fatalf("the boundary is not at %g", step)
		}
	})
}

func TestCenter(t *testing.T) {
	each(t, func(rng *rand.Rand, k *Product, _, _ []float64) {
		s, z := normal(rng, 1+dim), normal(rng, 1+dim)
		difference := along(s, -1, z)
		k.Center(s, z, 0.01)
		if !inside(s) || !inside(z) || !floats.EqualApprox(jordan(s, z), scaled(0.01, identity), 1e-12) {
			t.Fatalf("s∘z = %g", jordan(s, z))
		}
		if !floats.EqualApprox(along(s, -1, z), difference, 1e-10) {
			t.Fatalf("s − z moved from %g to %g", difference, along(s, -1, z))
		}
	})
}

// powers returns the function Wᵖ·v, with W from an eigendecomposition.
func powers(t *testing.T, k *Product, z []float64) func(p float64, v []float64) []float64 {
	n := len(z)
	square := mat.NewSymDense(n, nil)
	for i := range n {
		unit, column := make([]float64, n), make([]float64, n)
		unit[i] = -1
		k.Apply(column, 0, z, unit)
		for j, v := range column {
			square.SetSym(i, j, v)
		}
	}
	return func(p float64, v []float64) []float64 {
		var w mat.SymDense
		if err := w.PowPSD(square, -p/2); err != nil {
			t.Fatal(err)
		}
		var out mat.VecDense
		out.MulVec(&w, mat.NewVecDense(n, slices.Clone(v)))
		return out.RawVector().Data
	}
}

// TestCorrector checks λ∘Wg = λ∘λ − μe + W⁻¹ds∘Wdz.
func TestCorrector(t *testing.T) {
	each(t, func(rng *rand.Rand, k *Product, s, z []float64) {
		n, power := len(s), powers(t, k, z)
		const theta, mu = 0.3, 0.1
		ds, g := normal(rng, n), make([]float64, n)
		k.Corrector(g, s, z, ds, theta, mu)

		lambda, a := power(1, z), power(-1, along(ds, theta, s))
		want := along(along(jordan(lambda, lambda), -mu, identity), -1, jordan(a, along(lambda, 1, a)))
		if got := jordan(lambda, power(1, g)); !floats.EqualApprox(got, want, 1e-6) {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}

// TestRecenter checks that −λ∘Wg moves the eigenvalues of the products toward the band around μ.
func TestRecenter(t *testing.T) {
	eigenvalues := func(v []float64) []float64 {
		centre, radius := (v[1]+v[2])/math.Sqrt2, math.Hypot((v[1]-v[2])/math.Sqrt2, floats.Norm(v[3:], 2))
		return []float64{v[0], centre - radius, centre + radius}
	}
	each(t, func(rng *rand.Rand, k *Product, s, z []float64) {
		const theta, alpha, mu = 0.3, 0.7, 0.5
		n, power := len(s), powers(t, k, z)
		ds, dz, g := normal(rng, n), normal(rng, n), make([]float64, n)
		k.Recenter(g, s, z, ds, dz, theta, alpha, mu)
		k.RecenterCones(g, s, ds, dz, theta, alpha, mu)

		product := jordan(power(-1, along(s, alpha, along(ds, theta, s))), power(1, along(z, alpha, along(dz, theta, z))))
		want := eigenvalues(product)
		for i, v := range want {
			want[i] = max(mu/10, min(v, 10*mu), v-10*mu)
		}
		if got := eigenvalues(along(product, -1, jordan(power(1, z), power(1, g)))); !floats.EqualApprox(got, want, 1e-6) {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}
