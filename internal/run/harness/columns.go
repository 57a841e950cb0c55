package harness

import (
	"context"
	"errors"
	"math"

	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

var _ methods.ColumnMaster = (*session)(nil)

// SolveColumns implements methods.ColumnMaster.
func (s *session) SolveColumns(ctx context.Context, q methods.ColumnQuery) (plan methods.ColumnPlan, err error) {
	err = s.call(ctx, "SolveColumns", func(ctx context.Context) error {
		if err := s.checkColumns(q); err != nil {
			return err
		}
		s.countTSO()
		if !q.Relax {
			s.out.TSOMIPSolves++
		}
		c, err := tso.Choose(ctx, s.sys, s.engine, q, s.referee.OwnCommitment(), solver.Options{AbsGap: max(q.Gap, s.referee.Tolerance())})
		if errors.Is(err, ErrInfeasible) {
			plan = methods.ColumnPlan{Plan: methods.Plan{Cost: math.Inf(1), Bound: math.Inf(-1)}, Infeasible: true}
			return nil
		} else if err != nil {
			return err
		}
		s.referee.SawMaster(c.Plan)
		plan = methods.ColumnPlan{Plan: s.adopt(c.Plan), Weights: c.Weights}
		return nil
	})
	return plan, err
}
