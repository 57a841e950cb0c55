package dso

import (
	"context"
	"fmt"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// explain returns the error for an infeasible feeder. It lets every limit
// give way at a cost, and names the one that gives most.
func explain(ctx context.Context, f *grid.Feeder, cond feeder.Conditions) error {
	p := &solver.Program{}
	fd := feeder.AddSoft(p, f, cond)
	m := conic.New(p)
	defer m.Close()
	sol, err := m.Solve(ctx, solver.Options{})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	cause := "no power flow serves its load"
	if err == nil && sol.Status == solver.Optimal {
		cause = fd.Cause(sol.X)
	}
	if cond.Passive && len(f.DG) > 0 {
		cause = "with DG active power as it is without coordination, " + cause
	}
	return fmt.Errorf("feeder %s is %w: %s", f.Name, solver.ErrInfeasible, cause)
}
