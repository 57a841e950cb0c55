package model

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/tdbench/tdbench/internal/grid"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/methods"
)

// passiveState keeps what Passive has worked out. The check of feasibility and the
// baseline both need it, and it takes a solve for each feeder and hour.
type passiveState struct {
	mu     sync.Mutex
	values []float64
	dgCost float64
}

// Passive returns the links' values without coordination and the DG cost that goes
// with them. The error wraps solver.ErrInfeasible if some feeder cannot be run so.
func (s *System) Passive(ctx context.Context) (values []float64, dgCost float64, err error) {
	p := &s.passive
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.values == nil {
		p.values, p.dgCost, err = s.solvePassive(ctx)
	}
	return slices.Clone(p.values), p.dgCost, err
}

// solvePassive has each DSO draw its passive import, and offer nothing else.
func (s *System) solvePassive(ctx context.Context) (values []float64, dgCost float64, err error) {
	type key struct {
		feeder *grid.Feeder
		step   int
	}
	known := map[key]float64{}
	values = make([]float64, len(s.Links))
	for _, i := range methods.BalanceLinks(s.Links) {
		l, t := s.Links[i], s.StepOf(i)
		f := s.Case.DSOs[l.DSO].Feeder
		mw, ok := known[key{f, t}]
		if !ok {
			if mw, err = feeder.LeastImport(ctx, f, feeder.Conditions{Steps: []feeder.Step{feeder.StepOf(s.Case, f, t)}, Passive: true}); err != nil {
				return nil, 0, fmt.Errorf("%s: %w", s.Case.StepName(t), err)
			}
			known[key{f, t}] = mw
		}
		values[i] = l.Weight * mw * s.Copies[l.DSO]
		for _, g := range f.DG {
			dgCost += l.Probability * (g.Price + g.QuadraticCost*g.PassiveMW()) * g.PassiveMW() * s.Copies[l.DSO]
		}
	}
	return s.Complete(values), dgCost, nil
}
