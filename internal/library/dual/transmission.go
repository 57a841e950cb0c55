package dual

import (
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/strategy"
	"github.com/tdbench/tdbench/internal/solver"
)

// tsoSide is the TSO's problem as a plain mixed-integer program.
type tsoSide struct {
	program *solver.Program
	solver  solver.Model
	link    map[int]int // by variable, the link whose value it is
	last    []float64   // the last integer point
}

func newTSOSide(sys *model.System, e engine.Engine) *tsoSide {
	t := &tsoSide{program: &solver.Program{}, link: map[int]int{}}
	values := make([][]solver.Term, len(sys.Links))
	for _, i := range sys.Priced {
		y := t.program.AddVar(sys.Links[i].Min, sys.Links[i].Max, 0)
		t.link[y], values[i] = i, []solver.Term{{Var: y, Coef: 1}}
	}
	transmission.Add(t.program, sys, values, transmission.Searching(strategy.For(sys.Case).ShiftFactors))
	t.solver = e.New(t.program)
	return t
}

func (t *tsoSide) close() { t.solver.Close() }

// A commitment gives the values of a program's integer variables, and has NaN for
// those that it leaves free.
type commitment []float64

func (c commitment) equal(d commitment) bool { return slices.Compare(c, d) == 0 }

// solve returns a bound on the TSO's part of the Lagrangian, and the commitment of its
// answer, which leaves all free if relax is set.
func (t *tsoSide) solve(ctx context.Context, prices []float64, gap float64, relax bool) (float64, commitment, error) {
	for y, i := range t.link {
		t.program.Cost[y] = -prices[i]
	}
	sol, err := t.solver.Solve(ctx, solver.Options{Relax: relax, AbsGap: gap, Start: t.last})
	if err := solver.Check("the TSO's problem", sol, err); err != nil {
		return 0, nil, err
	}
	held := slices.Repeat(commitment{math.NaN()}, len(sol.X))
	if !relax {
		t.last = slices.Clone(sol.X)
		for j, integer := range t.program.Integer {
			if integer {
				held[j] = math.Round(sol.X[j])
			}
		}
	}
	return sol.Bound, held, nil
}
