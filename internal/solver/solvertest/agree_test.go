package solvertest_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/highs"
	"github.com/tdbench/tdbench/internal/solver/solvertest"
)

// agree solves p with the embedded solver and with HiGHS alone. Both must find
// the given status and, if that is Optimal, the same optimum.
func agree(t *testing.T, p *solver.Program, want solver.Status) error {
	embedded, err := engine.Select(engine.Embedded)
	if err != nil {
		return err
	}
	ours, theirs := embedded.New(p), highs.New(p)
	defer ours.Close()
	defer theirs.Close()
	got, ourErr := ours.Solve(t.Context(), solver.Options{})
	ref, theirErr := theirs.Solve(t.Context(), solver.Options{})
	if err := errors.Join(ourErr, theirErr); err != nil {
		return err
	}
	if got.Status != want || ref.Status != want {
		return fmt.Errorf("the embedded solver says %v and HiGHS %v", got.Status, ref.Status)
	}
	if want != solver.Optimal {
		return nil
	}
	// A vertex of an LP is exact to rounding, so there the bound gets no more.
	// HiGHS's integer points may be infeasible by 1e-6.
	size, slack := 1+math.Abs(ref.Objective), 1e-6
	if ref.RowDual != nil {
		slack = 1e-12
	}
	if math.Abs(got.Objective-ref.Objective) > max(slack, 1e-8)*size || got.Bound > ref.Objective+slack*size {
		return fmt.Errorf("the embedded solver has [%.14g, %.14g] and HiGHS %.14g", got.Bound, got.Objective, ref.Objective)
	}
	return errors.Join(solvertest.Feasible(p, got.X, 1e-7), solvertest.Integral(p, got.X, 1e-6))
}

func TestEmbeddedAgreesWithHiGHS(t *testing.T) {
	fixture.Engine(t, engine.HiGHS) // loads the library
	for _, class := range []solvertest.Class{solvertest.LP, solvertest.MILP} {
		for _, want := range []solver.Status{solver.Optimal, solver.Infeasible, solver.Unbounded} {
			for seed := range uint64(200) {
				if err := agree(t, solvertest.Random(seed, class, want, 25), want); err != nil {
					t.Errorf("%v %v, seed %d: %v", want, class, seed, err)
				}
			}
		}
	}
}

func TestEmbeddedAgreesWithHiGHSOnUnitCommitment(t *testing.T) {
	fixture.Engine(t, engine.HiGHS) // loads the library
	for seed := range uint64(10) {
		if err := agree(t, solvertest.Commitment(seed, 16, 2, 0), solver.Optimal); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestASearchStopsAtAPointThatIsGoodEnough(t *testing.T) {
	fixture.Engine(t, engine.HiGHS) // loads the library
	for name, newModel := range map[string]func(*solver.Program) solver.Model{"highs": highs.New, "embedded": fixture.Engine(t, engine.Embedded).New} {
		early := 0
		for seed := range uint64(60) {
			p := solvertest.Random(seed, solvertest.MILP, solver.Optimal, 25)
			solve := func(opt solver.Options) solver.Solution {
				m := newModel(p)
				defer m.Close()
				sol, err := m.Solve(t.Context(), opt)
				if err := solver.Check("the MILP", sol, err); err != nil {
					t.Fatalf("%s, seed %d: %v", name, seed, err)
				}
				return sol
			}
			optimum := solve(solver.Options{}).Objective
			for _, enough := range []float64{optimum - 1, optimum + 100} {
				got := solve(solver.Options{Enough: &enough})
				if got.Objective > max(enough, optimum+1e-5) || got.Bound > optimum+1e-5 {
					t.Errorf("%s, seed %d: got [%g, %g] for the optimum %g and the target %g", name, seed, got.Bound, got.Objective, optimum, enough)
				}
				if got.Bound < got.Objective-1e-3 {
					early++
				}
			}
		}
		if early == 0 {
			t.Errorf("%s never stopped early", name)
		}
	}
}
