package harness

import (
	"context"
	"errors"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/strategy"
	"github.com/tdbench/tdbench/methods"
)

// SolveJoint implements methods.Joint.
func (s *session) SolveJoint(ctx context.Context) (methods.Plan, error) {
	return s.solveJoint(ctx, "SolveJoint", strategy.For(s.sys.Case).Opening)
}

// SolveWhole implements methods.Whole.
func (s *session) SolveWhole(ctx context.Context) (methods.Plan, error) {
	return s.solveJoint(ctx, "SolveWhole", strategy.Whole)
}

func (s *session) solveJoint(ctx context.Context, name string, opening strategy.Opening) (plan methods.Plan, err error) {
	err = s.call(ctx, name, func(ctx context.Context) error {
		s.see(result.AccessJoint)
		if s.central == nil {
			s.central = central.New(s.sys, s.engine)
			s.central.Target, s.central.Strategy.Opening = s.limits.Gap, opening
			s.out.Strategy = s.central.Strategy.Name(true)
			// Each DSO hands over its data, once.
			for _, d := range s.sys.Case.DSOs {
				s.handOverData(d.Feeder.DataSize())
			}
		}
		if opening != s.central.Strategy.Opening {
			return errors.New("a run solves the joint problem either whole or by its parts, not both")
		}
		s.central.Effort = central.Effort{}
		p, err := s.central.Round(ctx, s.referee.Tolerance())
		effort := s.central.Effort
		s.out.SubproblemSolves += effort.TSO + effort.DSOs
		s.out.TSOSolves += effort.TSO
		s.out.TSOMIPSolves += effort.MIPs
		s.referee.SawJoint(p, err == nil, s.central.Feeders(), s.central.Schedules())
		plan = s.adopt(p)
		if p.Values != nil {
			s.ledger.dsos = s.ledger.tso
		}
		return err
	})
	return plan, err
}
