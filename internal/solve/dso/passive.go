package dso

import (
	"context"
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/methods"
)

// Passive returns the links' values without coordination. Behind a substation
// they are those at the feeder's own root voltage.
// The error wraps solver.ErrInfeasible if some feeder cannot be run so.
func Passive(ctx context.Context, s *model.System) (values []float64, err error) {
	p := &s.PassiveState
	p.Lock()
	defer p.Unlock()
	if p.Values == nil {
		err = solvePassive(ctx, s)
	}
	return slices.Clone(p.Values), err
}

// solvePassive has each DSO draw its passive import, and offer nothing else.
func solvePassive(ctx context.Context, s *model.System) (err error) {
	type key struct {
		feeder *grid.Feeder
		step   int
	}
	known := map[key]grid.FeederState{}
	values, mvar := make([]float64, len(s.Links)), make([][][]float64, len(s.Case.DSOs))
	costs := make([]float64, len(s.Case.DSOs))
	var hours series
	for i, l := range s.Links {
		if i > 0 && l.DSO != s.Links[i-1].DSO {
			hours = series{} // so that no DSO's state depends on another's
		}
		f, t := s.Case.DSOs[l.DSO].Feeder, s.StepOf(i)
		state, ok := known[key{f, t}]
		if !ok {
			if state, err = hours.leastImport(ctx, f.Alone(), feeder.Conditions{Steps: []feeder.Step{feeder.StepOf(s.Case, t)}, Passive: true}); err != nil {
				return fmt.Errorf("%s: %w", s.Case.StepName(t), err)
			}
			known[key{f, t}] = state
		}
		values[i] = s.ValueAt(i, state)
		if l.Kind == methods.Balance && l.Root == 0 {
			for _, g := range f.DG {
				cost := l.Probability * (g.Price + g.QuadraticCost*g.PassiveMW()) * g.PassiveMW() * s.Copies[l.DSO]
				costs[l.DSO] += cost
			}
			if mvar[l.DSO] == nil {
				mvar[l.DSO] = make([][]float64, s.Case.Steps())
			}
			mvar[l.DSO][t] = state.DGMvar
		}
	}
	s.PassiveState.Values, s.PassiveState.Costs, s.PassiveState.Mvar = s.Complete(values), costs, mvar
	return nil
}

// Uncoordinated returns the system in which the DSOs hold their units at the set-points of
// their passive states. It is for rigid links: their imports still depend on the TSO's voltages and angles.
// Each of its plans is one of s, with no reserve from the DSOs.
func Uncoordinated(ctx context.Context, s *model.System) (*model.System, error) {
	if _, err := Passive(ctx, s); err != nil {
		return nil, err
	}
	c := s.Case.Clone()
	c.DSOReserve = false
	for _, d := range c.DSOs {
		*d.Feeder = *feeder.Uncoordinated(d.Feeder)
	}
	held := model.Sized(c, s.Copies)
	held.Held = s.PassiveState.Mvar
	return held, nil
}
