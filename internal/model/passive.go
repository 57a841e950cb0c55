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
	hourly := map[*grid.Feeder][]float64{}
	values = make([]float64, len(s.Links))
	for _, i := range methods.BalanceLinks(s.Links) {
		j, t := s.Links[i].DSO, s.Links[i].Period
		f := s.Case.DSOs[j].Feeder
		if t == len(hourly[f]) {
			mw, err := feeder.LeastImport(ctx, f, feeder.Conditions{First: t, Load: s.Case.FeederLoad(f)[t : t+1], Passive: true})
			if err != nil {
				return nil, 0, fmt.Errorf("hour %d: %w", t+1, err)
			}
			hourly[f] = append(hourly[f], mw)
		}
		values[i] = hourly[f][t] * s.Copies[j]
		for _, g := range f.DG {
			dgCost += (g.Price + g.QuadraticCost*g.PassiveMW()) * g.PassiveMW() * s.Copies[j]
		}
	}
	return s.Complete(values), dgCost, nil
}
