// Package ipopt finds local optima of non-convex programs with the Ipopt shared
// library, which it calls without cgo.
package ipopt

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/tdbench/tdbench/internal/solver"
)

// A lazy cone is left out unless the start uses nearCone of it, or a solution that
// breaks another does.
const nearCone = 0.8

// The iterations after which a solve is given up.
const (
	Quick   = 80  // about twice what the public cases take
	Patient = 400 // ends the search for a point that does not exist
)

// Solve returns a local optimum with its duals. It has no bound, and may narrow the bounds of p.
func Solve(ctx context.Context, p *solver.Nonconvex, iterations int) (solver.Solution, error) {
	if _, err := Library.Load(); err != nil {
		return solver.Solution{}, err
	}
	used := make([]bool, len(p.Cones))
	admit := func(x []float64, share float64) (added bool) {
		for k, cone := range p.Cones {
			if !used[k] && (!cone.Lazy || cone.Use(x) >= share) {
				used[k], added = true, true
			}
		}
		return added
	}
	admit(p.Start, nearCone)
	for {
		f, err := newForm(p, used)
		if err != nil {
			return solver.Solution{}, err
		}
		sol, err := f.solve(ctx, iterations)
		if err != nil {
			return sol, err
		}
		broken := admit(sol.X, 1)
		if !p.Separate(sol.X) && !broken {
			return sol, nil
		}
		admit(sol.X, nearCone)
	}
}

// MUMPS keeps state of its own, so one problem is solved at a time.
var (
	turn    = make(chan struct{}, 1)
	current struct {
		*form
		ctx context.Context
	}
)

// Ipopt's return codes.
const solved, acceptable, locallyInfeasible, outOfIterations = 0, 1, 2, -1

func (f *form) solve(ctx context.Context, iterations int) (solver.Solution, error) {
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return solver.Solution{}, ctx.Err()
	}
	current.form, current.ctx = f, ctx
	defer func() { current.form, current.ctx = nil, nil }()
	runtime.LockOSThread() // Accelerate keeps its setting by thread
	defer runtime.UnlockOSThread()
	if err := useOneThread(); err != nil {
		return solver.Solution{}, fmt.Errorf("ipopt: holding BLAS to one thread: %w", err)
	}

	n, m, x := len(f.cost), len(f.rows), slices.Clone(f.start)
	lambda, lowerDual, upperDual := make([]float64, m), make([]float64, n), make([]float64, n)
	var jacobian, hessian int32
	f.jacobian(x, func(int, int, float64) { jacobian++ })
	f.hessian(x, lambda, func(int, int, float64) { hessian++ })
	lo, hi := make([]float64, m), make([]float64, m)
	for i, r := range f.rows {
		lo[i], hi[i] = r.lower, r.upper
	}
	call := callbacks()
	h := c.create(int32(n), f.lower, f.upper, int32(m), lo, hi, jacobian, hessian, 0, call.f, call.g, call.gradient, call.jacobian, call.hessian)
	if h == 0 {
		return solver.Solution{}, errors.New("ipopt: the problem was refused")
	}
	defer c.free(h)
	if err := configure(h, iterations); err != nil {
		return solver.Solution{}, err
	}
	c.setCallback(h, call.iteration)
	status := c.solve(h, x, nil, nil, lambda, lowerDual, upperDual, 0)
	switch {
	case ctx.Err() != nil:
		return solver.Solution{}, ctx.Err()
	case status == locallyInfeasible:
		return solver.Solution{}, fmt.Errorf("%w: Ipopt ended at a point of local infeasibility", solver.ErrNoLocalSolution)
	case status == outOfIterations:
		return solver.Solution{}, fmt.Errorf("%w: Ipopt ran out of iterations", solver.ErrNoLocalSolution)
	case status != solved && status != acceptable:
		return solver.Solution{}, fmt.Errorf("%w: Ipopt returned the code %d", solver.ErrNoLocalSolution, status)
	}
	return f.solution(x, lambda, lowerDual, upperDual), nil
}

func configure(h uintptr, iterations int) error {
	ok := c.setInt(h, "print_level", 0) && c.setString(h, "sb", "yes") &&
		c.setString(h, "option_file_name", "") && // or it reads ipopt.opt in the user's folder
		c.setInt(h, "max_iter", int32(iterations)) &&
		// The cost need only be right to some digits, but the equations must hold.
		c.setNumber(h, "tol", 1e-6) && c.setNumber(h, "constr_viol_tol", 1e-7) && c.setNumber(h, "acceptable_constr_viol_tol", 1e-6) &&
		c.setNumber(h, "bound_relax_factor", 1e-9) && c.setString(h, "honor_original_bounds", "no") &&
		c.setString(h, "mu_strategy", "adaptive") && // which takes a third fewer iterations on the public cases
		// Networks are so sparse that minimum degree orders them well, and at once.
		c.setInt(h, "mumps_pivot_order", 0) && c.setInt(h, "mumps_permuting_scaling", 0) && c.setInt(h, "mumps_scaling", 0) &&
		c.setInt(h, "min_refinement_steps", 0)
	if !ok {
		return errors.New("ipopt: an option was refused; the library must be of version 3.14, with MUMPS")
	}
	return nil
}

// callbacks are created once because they are never freed. Each returns C's true.
var callbacks = sync.OnceValue(func() (call struct{ f, g, gradient, jacobian, hessian, iteration uintptr }) {
	point := func(x *float64) []float64 { return unsafe.Slice(x, len(current.cost)) }
	call.f = purego.NewCallback(func(_ uintptr, x *float64, _ uintptr, value *float64, _ uintptr) uintptr {
		*value = 0
		for j, v := range point(x) {
			*value += current.cost[j] * v
		}
		return 1
	})
	call.gradient = purego.NewCallback(func(_, _, _ uintptr, gradient *float64, _ uintptr) uintptr {
		copy(point(gradient), current.cost)
		return 1
	})
	call.g = purego.NewCallback(func(_ uintptr, x *float64, _, _ uintptr, g *float64, _ uintptr) uintptr {
		values := unsafe.Slice(g, len(current.rows))
		for i := range values {
			values[i] = current.rows[i].value(point(x))
		}
		return 1
	})
	call.jacobian = purego.NewCallback(func(_ uintptr, x *float64, _, _, count uintptr, row, col *int32, values *float64, _ uintptr) uintptr {
		at := current.start
		if values != nil {
			at = point(x)
		}
		current.jacobian(at, entries(count, row, col, values))
		return 1
	})
	hessian := func(_ uintptr, x *float64, _, _ uintptr, lambda *float64, _, count uintptr, row, col *int32, values *float64, _ uintptr) uintptr {
		if values == nil {
			current.hessian(current.start, make([]float64, len(current.rows)), entries(count, row, col, nil))
		} else {
			current.hessian(point(x), unsafe.Slice(lambda, len(current.rows)), entries(count, row, col, values))
		}
		return 1
	}
	// The fourth argument is a factor on the objective, which is linear. It comes in a
	// floating-point register, and only on Windows takes up a place among the others.
	if runtime.GOOS == "windows" {
		call.hessian = purego.NewCallback(func(n uintptr, x *float64, _, _, m uintptr, lambda *float64, _, count uintptr, row, col *int32, values *float64, _ uintptr) uintptr {
			return hessian(n, x, 0, m, lambda, 0, count, row, col, values, 0)
		})
	} else {
		call.hessian = purego.NewCallback(hessian)
	}
	call.iteration = purego.NewCallback(func() uintptr {
		if current.ctx.Err() != nil {
			return 0
		}
		return 1
	})
	return call
})

// entries returns a function that writes the next entry of a sparse matrix: its value
// or, if values is nil, its place. Ipopt adds up the entries that share a place.
func entries(count uintptr, row, col *int32, values *float64) func(i, j int, v float64) {
	n, k := int(count&math.MaxInt32), 0
	if values != nil {
		out := unsafe.Slice(values, n)
		return func(_, _ int, v float64) { out[k] = v; k++ }
	}
	rows, cols := unsafe.Slice(row, n), unsafe.Slice(col, n)
	return func(i, j int, _ float64) { rows[k], cols[k] = int32(i), int32(j); k++ }
}
