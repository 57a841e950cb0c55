// Package engine chooses the solver for linear and mixed-integer programs.
package engine

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/solve/branch"
	"github.com/tdbench/tdbench/internal/solve/hourly"
	"github.com/tdbench/tdbench/internal/solve/outer"
	"github.com/tdbench/tdbench/internal/solve/strategy"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/solver/highs"
	"github.com/tdbench/tdbench/internal/solver/lazy"
)

// The names that Select accepts.
const (
	Auto     = "auto"
	HiGHS    = "highs"
	Embedded = "embedded"
)

// Engine is a solver that is ready for use.
type Engine struct {
	Name    string // HiGHS or Embedded
	Version string
}

// Select returns the named engine. Auto is HiGHS if its library loads, and the
// embedded solver otherwise. If a library that was named or present had to be
// passed over, Select says so on standard error, once for the process.
func Select(name string) (Engine, error) {
	e, err := SelectQuietly(name)
	if err == nil && name != Embedded {
		warnOnce.Do(func() {
			instead := "another HiGHS"
			if e.Name == Embedded {
				instead = "the embedded solver"
			}
			for _, fault := range highs.Library.Faults() {
				fmt.Fprintf(os.Stderr, "warning: %v; using %s\n", fault, instead)
			}
		})
	}
	return e, err
}

var warnOnce sync.Once

// SelectQuietly is Select for a process whose parent has given the warnings.
func SelectQuietly(name string) (Engine, error) {
	embedded := Engine{Name: Embedded, Version: "built-in"}
	switch name {
	case Embedded:
		return embedded, nil
	case Auto, HiGHS:
		_, err := highs.Library.Load()
		if err == nil {
			return Engine{Name: HiGHS, Version: highs.Version()}, nil
		}
		if name == Auto {
			return embedded, nil
		}
		return Engine{}, fmt.Errorf("%w, or use --solver embedded", err)
	}
	return Engine{}, suggest.Unknown("solver", name, []string{Auto, HiGHS, Embedded})
}

// New returns a model of p. Under HiGHS, p must have no quadratic costs.
func (e Engine) New(p *solver.Program) solver.Model {
	if e.Name == Embedded {
		return &branch.Model{Program: p, Relaxation: lazy.New(p, conic.New)}
	}
	nodes, long := strategy.Branching(p)
	if len(p.Cones) > 0 {
		// Branching over the conic solver needs no tangents, but its nodes take long.
		relaxation := conic.New(p)
		m := &branch.Model{Program: p, Relaxation: relaxation, Fallback: outer.New(p, relaxation, e.New), MaxNodes: nodes}
		if len(p.Hours) > 1 {
			m.Fallback = &hourly.Model{Program: p, Relaxation: relaxation, Fallback: m.Fallback, New: e.New}
		}
		return m
	}
	// HiGHS spends tens of milliseconds preparing any MILP, in which time a
	// small one is solved by branching over warm LPs. On a large one it spends
	// many seconds on cuts, and does not branch on counts of like units.
	h := newSimplex(p)
	m := &branch.Model{Program: p, Relaxation: &secondOpinion{Model: h, p: p}, Fallback: h, MaxNodes: nodes, Large: long}
	if long {
		m.New = newSimplex
	}
	if strategy.InteriorRoot(p) {
		m.Interior = conic.New(p)
	}
	return m
}

func newSimplex(p *solver.Program) solver.Model { return lazy.New(p, highs.New) }

// secondOpinion hands an LP on which the simplex method has broken down to the
// interior-point method. Large LPs that are barely infeasible do that to it.
type secondOpinion struct {
	solver.Model
	p     *solver.Program
	other solver.Model
}

func (m *secondOpinion) Solve(ctx context.Context, opt solver.Options) (solver.Solution, error) {
	sol, err := m.Model.Solve(ctx, opt)
	if !errors.Is(err, highs.ErrBreakdown) {
		return sol, err
	}
	if m.other == nil {
		m.other = conic.New(m.p)
	}
	sol, otherErr := m.other.Solve(ctx, opt)
	if otherErr != nil {
		return sol, errors.Join(err, otherErr)
	}
	return sol, nil
}
