package central

import (
	"context"
	"errors"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// CheckFeasible returns an error that wraps solver.ErrInfeasible and gives the cause if
// the case has no solution even with units partly on. Prices would only diverge
// on such a case, so no method is asked to find out.
func CheckFeasible(ctx context.Context, s *model.System, e engine.Engine) error {
	// Most cases are feasible without coordination, which is cheap to show.
	dsos := dso.New(s, e)
	defer dsos.Close()
	err := servePassive(ctx, s, e, dsos)
	if !errors.Is(err, solver.ErrInfeasible) {
		return err
	}
	if _, err := dsos.Solve(ctx, methods.Query{Gap: inf}); err != nil {
		return err
	}
	c := New(s, e)
	defer c.Close()
	if _, err = c.solve(ctx, nil, nil); errors.Is(err, solver.ErrInfeasible) {
		return s.Shortfall()
	}
	return err
}

// servePassive has the TSO serve the passive values or, if some are rigid, near ones that
// the DSOs must then deliver.
func servePassive(ctx context.Context, s *model.System, e engine.Engine, dsos *dso.Operators) error {
	passive, err := dso.Passive(ctx, s)
	if err != nil {
		return err
	}
	operator := tso.New(s, e)
	defer operator.Close()
	d, err := operator.SolveRelaxed(ctx, s.Around(passive, nil))
	if err != nil || !s.AnyRigid() {
		return err
	}
	a, err := dsos.Deliver(ctx, d.Values, inf)
	if ctx.Err() == nil && (err != nil || a.Infeasible) {
		return solver.ErrInfeasible // or not, which the joint problem will show
	}
	return err
}
