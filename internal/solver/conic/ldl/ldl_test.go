package ldl

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// fill returns the number of entries below the diagonal of the factor.
func fill(t *testing.T, n int, edges []Edge) int {
	t.Helper()
	order := Order(n, edges)
	if sorted := slices.Compact(slices.Sorted(slices.Values(order))); len(order) != n || len(sorted) != n {
		t.Fatalf("the order has %d nodes, %d of them distinct; want %d", len(order), len(sorted), n)
	}
	var f Factor
	f.Analyze(order, edges)
	return len(f.Values) - n
}

func TestTreeHasNoFill(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	const n = 5000
	label := rng.Perm(n)
	var edges []Edge
	for i := 1; i < n; i++ {
		edges = append(edges, Edge{int32(label[i]), int32(label[rng.IntN(i)])})
	}
	if got := fill(t, n, edges); got != n-1 {
		t.Errorf("%d entries, want %d", got, n-1)
	}
}

func TestDenseRowsGoLast(t *testing.T) {
	const n, dense = 20000, 3
	var edges []Edge
	for i := int32(dense); i < n; i++ {
		for d := range int32(dense) {
			edges = append(edges, Edge{d, i})
		}
	}
	if got, want := fill(t, n, edges), len(edges)+dense*(dense-1)/2; got != want {
		t.Errorf("%d entries, want %d", got, want)
	}
}

func TestMeshFill(t *testing.T) {
	const side = 100
	var edges []Edge
	for i := range int32(side * side) {
		if i%side > 0 {
			edges = append(edges, Edge{i, i - 1})
		}
		if i >= side {
			edges = append(edges, Edge{i, i - side})
		}
	}
	// Row by row, the factor fills a band of side³ entries.
	if got := fill(t, side*side, edges); got > side*side*side/4 {
		t.Errorf("%d entries, want less than a quarter of the band's", got)
	}
}

// TestSolve goes from sparse matrices, which have short columns only, to dense
// ones, which are one supernode. One Factor is reused throughout, and every other time in halves.
func TestSolve(t *testing.T) {
	whole := halvedSize
	defer func() { halvedSize = whole }()
	rng := rand.New(rand.NewPCG(2, 2))
	var f Factor
	for i := range 400 {
		halvedSize = whole * (i % 2)
		n := 1 + rng.IntN(90)
		a := mat.NewDense(n, n, nil)
		var edges []Edge
		for range rng.IntN(n * (1 + rng.IntN(12))) {
			if i, j := rng.IntN(n), rng.IntN(n); i != j {
				v := rng.NormFloat64()
				a.Set(i, j, v)
				a.Set(j, i, v)
				edges = append(edges, Edge{int32(i), int32(j)})
			}
		}
		f.Analyze(Order(n, edges), edges)
		least, x, y := make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range n {
			sign := float64(2*rng.IntN(2) - 1)
			a.Set(i, i, sign*(1+floats.Norm(a.RawRowView(i), 1)))
			f.Values[f.Slot(int32(i), int32(i))] = a.At(i, i)
			least[i], x[i], y[i] = sign*1e-8, rng.NormFloat64(), rng.NormFloat64()
		}
		for _, e := range edges {
			f.Values[f.Slot(e.I, e.J)] = a.At(int(e.I), int(e.J))
		}
		if replaced := f.Factorize(least); replaced != 0 {
			t.Fatalf("%d pivots replaced", replaced)
		}
		times := func(v []float64) []float64 {
			var b mat.VecDense
			b.MulVec(a, mat.NewVecDense(n, v))
			return b.RawVector().Data
		}
		single, first, second := times(x), times(x), times(y)
		f.Solve(single)
		f.SolvePair(first, second)
		if !floats.EqualApprox(slices.Concat(single, first, second), slices.Concat(x, x, y), 1e-12) {
			t.Fatalf("wrong solution with %d nodes and %d edges", n, len(edges))
		}
	}
}

func TestSingularMatrixLosesAPivot(t *testing.T) {
	var f Factor
	f.Analyze([]int32{0, 1}, []Edge{{0, 1}})
	for i := range f.Values {
		f.Values[i] = 1
	}
	if replaced := f.Factorize([]float64{1e-8, 1e-8}); replaced != 1 {
		t.Errorf("%d pivots replaced, want 1", replaced)
	}
	x := []float64{2, 2}
	if f.Solve(x); math.Abs(x[0]+x[1]-2) > 1e-12 {
		t.Errorf("x = %g does not solve the consistent system", x)
	}
}
