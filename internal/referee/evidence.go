package referee

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/grid"
	"github.com/tdbench/tdbench/internal/model/dso"
	"github.com/tdbench/tdbench/internal/model/joint"
	"github.com/tdbench/tdbench/internal/model/tso"
	"github.com/tdbench/tdbench/methods"
)

// remembered is how many of the method's last answers a report may draw on for
// free, from each side.
const remembered = 8

// evidence is what the harness has worked out while answering the method. The
// operators that did so are the harness's, so it is as good as the referee's own
// work. Only what the method then reports is scored.
type evidence struct {
	responses  []response
	dispatches []dispatch
	commitment tso.Commitment // the last that any of the method's problems chose
}

// response is a point that the DSOs can deliver.
type response struct {
	exchanges []float64
	cost      float64
	feeders   [][]grid.FeederState // if they are known
	schedules dso.Schedules

	// prices is set if all DSOs answered these prices and nothing else. Their part
	// of the Lagrangian is then at least bound.
	prices []float64
	bound  float64
}

// dispatch is a way for the TSO to serve some exchanges.
type dispatch struct {
	exchanges  []float64
	values     []float64 // of all links
	cost       float64
	commitment tso.Commitment

	prices []float64 // as for a response
	bound  float64

	floor float64 // no commitment serves the exchanges for much less
}

// SawDSOs takes note of the DSOs' answer to one of the method's queries.
func (r *Referee) SawDSOs(q methods.Query, a methods.Answer, schedules dso.Schedules) {
	r.own.responses = keep(r.own.responses, response{
		exchanges: r.sys.Balance(a.Values), cost: a.Cost, schedules: schedules, prices: r.plainPrices(q, a), bound: a.Bound,
	})
}

// SawTSO takes note of the TSO's answer to one of the method's queries.
func (r *Referee) SawTSO(q methods.Query, d tso.Dispatch) {
	seen := dispatch{r.sys.Balance(d.Values), d.Values, d.Cost, d.Commitment, r.plainPrices(q, d.Answer), d.Bound, math.Inf(-1)}
	if q.Fixed || len(r.sys.Links) == 0 {
		seen.floor = d.Bound
	}
	r.own.dispatches, r.own.commitment = keep(r.own.dispatches, seen), d.Commitment
}

// SawMaster takes note of a solve of the master problem, finished or not.
func (r *Referee) SawMaster(p tso.Plan) {
	r.prove(p.Proven)
	if p.Commitment != nil {
		seen := dispatch{exchanges: r.sys.Balance(p.Values), values: slices.Clone(p.Values), cost: p.TSOCost, commitment: p.Commitment, floor: p.TSOCost}
		if short := p.Cost - p.Bound; short > 1.001*r.Tolerance() && !math.IsInf(short, 1) {
			seen.floor -= short // the method did not let the search finish
		}
		r.own.dispatches, r.own.commitment = keep(r.own.dispatches, seen), p.Commitment
	}
}

// SawJoint takes note of a round of the joint problem, finished or not.
func (r *Referee) SawJoint(c *joint.Central, p tso.Plan) {
	r.central = c
	r.SawMaster(p)
	if p.Commitment != nil {
		r.own.responses = keep(r.own.responses, response{
			exchanges: r.sys.Balance(p.Values), cost: p.Cost - p.TSOCost, feeders: c.Feeders(), schedules: c.Schedules(),
		})
	}
}

// OwnCommitment returns the last commitment that any of the method's problems
// chose, or nil.
func (r *Referee) OwnCommitment() tso.Commitment { return r.own.commitment }

func keep[T any](s []T, v T) []T { return append(s[max(0, len(s)+1-remembered):], v) }

// plainPrices returns the query's prices if the answer bounds the plain
// Lagrangian at them, and otherwise nil.
func (r *Referee) plainPrices(q methods.Query, a methods.Answer) []float64 {
	penalty := func(weight float64) bool { return weight != 0 }
	if q.Fixed || math.IsInf(a.Bound, -1) || slices.ContainsFunc(q.Abs, penalty) || slices.ContainsFunc(q.Quad, penalty) {
		return nil
	}
	prices := make([]float64, len(r.sys.Links))
	copy(prices, q.Prices)
	return prices
}

// sameExchanges reports whether two exchange vectors differ by rounding alone.
func sameExchanges(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= 1e-7 })
}

// delivered returns the cheapest response with the given exchanges.
func (e *evidence) delivered(exchanges []float64) (best response, ok bool) {
	for _, seen := range e.responses {
		if sameExchanges(seen.exchanges, exchanges) && (!ok || seen.cost < best.cost) {
			best, ok = seen, true
		}
	}
	return best, ok
}

// served returns the cheapest dispatch with the given exchanges.
func (e *evidence) served(exchanges []float64) (best dispatch, ok bool) {
	for _, seen := range e.dispatches {
		if sameExchanges(seen.exchanges, exchanges) && (!ok || seen.cost < best.cost) {
			best, ok = seen, true
		}
	}
	return best, ok
}

// responded returns the DSOs' response to the given prices with the best bound.
func (e *evidence) responded(prices []float64) (best response, ok bool) {
	for _, seen := range e.responses {
		if seen.prices != nil && slices.Equal(seen.prices, prices) && (!ok || seen.bound >= best.bound) {
			best, ok = seen, true
		}
	}
	return best, ok
}

// bracket returns what the TSO's answers say about its part of the Lagrangian at
// the given prices: it lies between a proven bound and a ceiling.
func (e *evidence) bracket(prices []float64) (bound, ceiling float64) {
	bound, ceiling = math.Inf(-1), math.Inf(1)
	for _, seen := range e.dispatches {
		if seen.prices != nil && slices.Equal(seen.prices, prices) {
			bound = max(bound, seen.bound)
		}
		ceiling = min(ceiling, seen.cost-floats.Dot(prices, seen.values))
	}
	return bound, ceiling
}
