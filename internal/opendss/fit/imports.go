package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tdbench/tdbench/internal/opendss"
)

// quadratic is the convex function slope·x + ‖root·x‖².
type quadratic struct {
	slope []float64
	root  [][]float64
}

func (q quadratic) at(x []float64) float64 { return floats.Dot(q.slope, x) + q.loss(x) }

func (q quadratic) loss(x []float64) (sum float64) {
	for _, row := range q.root {
		sum += math.Pow(floats.Dot(row, x), 2)
	}
	return sum
}

// convexRoot returns the root of the positive semidefinite matrix nearest to m.
func convexRoot(m *mat.SymDense) (root [][]float64) {
	const negligible = 1e-7 // of the feeder's size
	var eigen mat.EigenSym
	if !eigen.Factorize(m, true) {
		panic("fit: no eigenvalues of a finite symmetric matrix")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for j, value := range eigen.Values(nil) {
		if value > negligible {
			row := mat.Col(nil, j, &vectors)
			floats.Scale(math.Sqrt(value), row)
			root = append(root, row)
		}
	}
	return root
}

// measureImport takes the import's slope and curvature from differences. The
// steps are long, because load models change their law at set voltages.
func (h *hour) measureImport(ctx context.Context) (err error) {
	for step := 0.25; step > 1e-3; step /= 4 {
		if h.measured, err = h.differences(ctx, step); !errors.Is(err, opendss.ErrDiverged) {
			break
		}
	}
	h.imports = h.measured
	return err
}

func (h *hour) differences(ctx context.Context, length float64) (quadratic, error) {
	n := len(h.axes)
	slope, single, second := make([]float64, n), make([]float64, n), mat.NewSymDense(n, nil)
	step := func(i int) float64 { return length * h.axes[i].direction() }
	for i := range n {
		s, err := h.run(ctx, moved(h.base.x, i, step(i)))
		if err != nil {
			return quadratic{}, err
		}
		single[i] = s.imported
		for j := range i + 1 {
			both, err := h.run(ctx, moved(s.x, j, step(j)))
			if err != nil {
				return quadratic{}, err
			}
			second.SetSym(i, j, (both.imported-single[i]-single[j])/(2*step(i)*step(j)))
		}
		slope[i] = single[i]/step(i) - second.At(i, i)*step(i)
	}
	return quadratic{slope, convexRoot(second)}, nil
}

// fitImport makes the least change to the measured import that has it agree with
// the plans. That is a ridge regression, solved in the space of the plans, which
// are fewer than the entries of the curvature. Dropping the concave part spoils
// the fit a little, so it is repeated, and last for the slope alone.
func (h *hour) fitImport() {
	const passes, ridge, remembered = 6, 1e-4, 250
	radius := 0.0
	for _, s := range h.plans {
		radius = max(radius, floats.Dot(s.x, s.x))
	}
	if radius < 1e-8 {
		return
	}
	// Plans of earlier rounds keep the next from going back to where they were.
	var points []*sample
	var weights []float64
	for i, s := range h.samples {
		if slices.Contains(h.plans, s) {
			points, weights = append(points, s), append(weights, s.weight)
		} else if i >= len(h.samples)-remembered {
			points, weights = append(points, s), append(weights, s.weight*h.relevance(s))
		}
	}
	m := len(points)
	q := quadratic{slices.Clone(h.measured.slope), h.measured.root}
	for pass := 1; pass <= passes; pass++ {
		bend := 1.0
		if pass == passes {
			bend = 0
		}
		kernel, residual := mat.NewSymDense(m, nil), mat.NewDense(m, 1, nil)
		for i, a := range points {
			for j, b := range points[:i+1] {
				dot := floats.Dot(a.x, b.x) / radius
				kernel.SetSym(i, j, dot+bend*dot*dot)
			}
			kernel.SetSym(i, i, kernel.At(i, i)+ridge/weights[i])
			residual.Set(i, 0, a.imported-q.at(a.x))
		}
		shares := solve(kernel, residual)
		second := mat.NewSymDense(len(h.axes), nil)
		for _, row := range q.root {
			second.SymRankOne(second, 1, vector(row))
		}
		for i, s := range points {
			floats.AddScaled(q.slope, shares.At(i, 0)/radius, s.x)
			second.SymRankOne(second, bend*shares.At(i, 0)/(radius*radius), vector(s.x))
		}
		q.root = convexRoot(second)
	}
	h.imports = q
}

// relevance is the share of its weight that a plan of an earlier round keeps.
func (h *hour) relevance(s *sample) float64 {
	const withinLimits = 0.05
	return withinLimits / (1 + math.Pow(max(h.beyond(s), 0)/near, 2))
}

// fitVoltages returns each node's voltage as a function of x and of the losses,
// which bend it as they do in the branch-flow equations.
func (h *hour) fitVoltages() (slopes [][]float64, perLoss []float64) {
	n, nodes := len(h.axes), len(h.base.v)
	slopes, perLoss = make([][]float64, nodes), make([]float64, nodes)
	if n == 0 {
		return slopes, perLoss
	}
	most := 1e-9
	for _, s := range h.plans {
		most = max(most, h.imports.loss(s.x))
	}
	normal, right := diagonal(n+1, 1e-3), mat.NewDense(n+1, nodes, nil)
	residual := make([]float64, nodes)
	for _, s := range h.plans {
		for k := range residual {
			residual[k] = s.v[k] - h.base.v[k] - floats.Dot(h.baseSlopes[k], s.x)
		}
		features := vector(append(slices.Clone(s.x), h.imports.loss(s.x)/most))
		normal.SymRankOne(normal, s.weight, features)
		right.RankOne(right, s.weight, features, vector(residual))
	}
	change := solve(normal, right)
	for k := range slopes {
		column := mat.Col(nil, k, change)
		slopes[k], perLoss[k] = floats.AddTo(column[:n], column[:n], h.baseSlopes[k]), column[n]/most
	}
	return slopes, perLoss
}

func vector(x []float64) *mat.VecDense { return mat.NewVecDense(len(x), x) }

func diagonal(n int, value float64) *mat.SymDense {
	m := mat.NewSymDense(n, nil)
	for i := range n {
		m.SetSym(i, i, value)
	}
	return m
}

// solve returns a⁻¹b for a matrix that a ridge has made positive definite.
func solve(a *mat.SymDense, b mat.Matrix) *mat.Dense {
	var cholesky mat.Cholesky
	if !cholesky.Factorize(a) {
		panic("fit: a ridge regression is singular")
	}
	var x mat.Dense
	_ = cholesky.SolveTo(&x, b) // it only warns of a poor condition, and the fits are checked
	return &x
}
