package central

import (
	"context"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// The price on burning starts at firstPrice times the price scale, and grows
	// by priceGrowth in each hour in which it goes on.
	firstPrice  = 0.5
	priceGrowth = 6
	priceRange  = 1e4 // beyond which the solver loses the costs in rounding
)

// Tightening moves a solution of the conic relaxation to one without invented
// losses, by the penalty convex-concave procedure. Each step solves the joint
// problem with a price on those losses. It finds a local optimum at best.
type Tightening struct {
	joint *program
	model solver.Model

	states [][]grid.FeederState // by DSO and period
	prices map[*feeder.Operation]float64
}

// NewTightening starts from the feeders' states, by DSO and period.
func NewTightening(sys *model.System, e engine.Engine, states [][]grid.FeederState) *Tightening {
	j := newProgram(sys)
	return &Tightening{joint: j, model: j.continuous(e), states: states, prices: map[*feeder.Operation]float64{}}
}

// Close releases the solver.
func (t *Tightening) Close() { t.model.Close() }

// Step returns the next states and their link values, under the given commitments.
// If the TSO's is nil, its units may be partly on.
func (t *Tightening) Step(ctx context.Context, on transmission.Commitment, schedules model.Schedules) ([][]grid.FeederState, []float64, error) {
	j := t.joint
	least := firstPrice * j.sys.PriceScale
	for d, fd := range j.feeders {
		for h, s := range t.states[d] {
			for k, op := range fd.Hours[h].Operations() {
				price, around := t.prices[op], []*grid.FeederState{&s, s.Called}[k]
				if feeder.ExcessLoss(fd.Feeder, *around) > feeder.LossTolerance {
					// Flows that feed invented losses are no guide.
					price, around = price*priceGrowth, nil
				}
				t.prices[op] = max(least, min(price, priceRange*least))
				fd.Tighten(j.p, op, around, t.prices[op])
			}
		}
	}
	sol, err := j.solve(ctx, t.model, on, schedules)
	if err != nil {
		return nil, nil, err
	}
	t.states = j.states(sol.X)
	return t.states, j.sys.Values(j.links, sol.X), nil
}
