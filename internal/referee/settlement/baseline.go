package settlement

import (
	"context"
	"errors"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
)

// Baseline is the case without coordination: each DSO draws its passive import,
// and the TSO commits its units around that.
type Baseline struct {
	account
	steps  []grid.TransmissionState
	caveat string // about savings that are measured from it, if there is one
}

// account is who pays what at an operating point.
type account struct {
	tso, dg float64 // generation costs
	total   float64
	values  []float64
	prices  transmission.Prices
}

// errNeedsDSOs words the TSO's infeasibility so that it is not taken for the case's.
type errNeedsDSOs struct{}

func (errNeedsDSOs) Error() string {
	return "the TSO's units are not enough"
}
func (errNeedsDSOs) Unwrap() error { return solver.ErrInfeasible }

// NewBaseline solves the uncoordinated case. The error wraps
// solver.ErrInfeasible if it has no solution.
func NewBaseline(ctx context.Context, sys *model.System, e engine.Engine) (*Baseline, error) {
	if sys.Case.Transmission.AC {
		return newACBaseline(ctx, sys, e)
	}
	values, dgCost, err := dso.Passive(ctx, sys)
	if err != nil {
		return nil, err
	}
	// The gap is no run's own, so that all methods are measured from one cost.
	gap := 1e-8
	if sys.Case.Periods() > 1 {
		gap = 1e-5
	}
	operator := tso.New(sys, e)
	defer operator.Close()
	d, err := operator.Solve(ctx, sys.Fixed(values), nil, gap*sys.Scale)
	if errors.Is(err, solver.ErrInfeasible) {
		return nil, errNeedsDSOs{}
	} else if err != nil {
		return nil, err
	}
	steps, prices, err := operator.Operate(ctx, values, d.Commitment)
	if err != nil {
		return nil, err
	}
	return &Baseline{account: account{d.Cost, dgCost, d.Cost + dgCost, values, prices}, steps: steps}, nil
}

// Cost returns the system cost.
func (a account) Cost() float64 { return a.tso + a.dg }

// dsoCost returns the DSOs' DG cost plus what they pay on the links. A potential has a
// price, but is nothing that they buy.
func (a account) dsoCost(sys *model.System) float64 {
	sum := a.dg
	for i, v := range a.values {
		if !sys.Links[i].Potential {
			sum += a.prices.Links[i] * v
		}
	}
	return sum
}
