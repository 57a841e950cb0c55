package joint

import (
	"context"
	"errors"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/dso"
	"github.com/tdbench/tdbench/internal/model/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/engine"
	"github.com/tdbench/tdbench/methods"
)

// CheckFeasible returns an error that wraps solver.ErrInfeasible and gives the cause if
// the case has no solution even with units partly on. Prices would only diverge
// on such a case, so no method is asked to find out.
func CheckFeasible(ctx context.Context, s *model.System, e engine.Engine) error {
	// Most cases are feasible without coordination, which is cheap to show.
	passive, _, err := s.Passive(ctx)
	if err == nil {
		operator := tso.New(s, e)
		defer operator.Close()
		_, err = operator.SolveRelaxed(ctx, s.Fixed(passive))
	}
	if !errors.Is(err, solver.ErrInfeasible) {
		return err
	}
	dsos := dso.New(s, e)
	defer dsos.Close()
	if _, err := dsos.Solve(ctx, methods.Query{Gap: inf}); err != nil {
		return err
	}
	joint := newProgram(s)
	m := joint.continuous(e)
	defer m.Close()
	if _, err = joint.solve(ctx, m, nil, nil); errors.Is(err, solver.ErrInfeasible) {
		return s.Shortfall()
	}
	return err
}
