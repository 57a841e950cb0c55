package bounds

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/methods"
)

// answerCache is what the harness has worked out while answering the method. The
// operators that did so are the harness's, so it is as good as the referee's own
// work. Only what the method then reports is scored.
type answerCache struct {
	sys        *model.System
	responses  []response
	dispatches []dispatch
	commitment transmission.Commitment // the last that any of the method's problems chose
}

// response is the DSOs' part of a plan.
type response struct {
	Plan
	lagrangian
}

// dispatch is a way for the TSO to serve some link values.
type dispatch struct {
	values     []float64
	cost       float64
	commitment transmission.Commitment
	lagrangian

	floor float64 // no commitment serves the values for much less
}

// lagrangian says that one side's part of the Lagrangian at some prices is at least
// bound. It has no prices unless the whole side answered those and nothing else.
type lagrangian struct {
	prices []float64
	bound  float64
}

func (l lagrangian) at(prices []float64) bool {
	return l.prices != nil && slices.Equal(l.prices, prices)
}

// SawDSOs takes note of the DSOs' answer to one of the method's queries.
func (r *Referee) SawDSOs(q methods.Query, a methods.Answer, schedules model.Schedules) {
	plan := Plan{Values: r.sys.Complete(a.Values), DGCost: a.Cost, Schedules: schedules}
	r.answers.responses = keep(r.answers.responses, response{plan, r.lagrangian(q, a)})
}

// SawTSO takes note of the TSO's answer to one of the method's queries.
func (r *Referee) SawTSO(q methods.Query, d tso.Dispatch) {
	seen := dispatch{d.Values, d.Cost, d.Commitment, r.lagrangian(q, d.Answer), -inf}
	if q.Fixed || len(r.sys.Priced) == 0 { // no link was free
		seen.floor = d.Bound
	}
	r.answers.dispatches, r.answers.commitment = keep(r.answers.dispatches, seen), d.Commitment
	r.common.tso = d.Values
}

// SawMaster takes note of a solve of the master problem, finished or not.
func (r *Referee) SawMaster(p tso.Plan) {
	r.lower = max(r.lower, p.Proven)
	if p.Values != nil {
		r.common.tso = slices.Clone(p.Values)
	}
	if p.Commitment != nil {
		seen := dispatch{values: slices.Clone(p.Values), cost: p.TSOCost, commitment: p.Commitment, floor: p.TSOCost}
		if short := p.Cost - p.Bound; short > (1+policy.gapRounding)*r.Tolerance() && short < inf {
			seen.floor -= short // the method did not let the search finish
		}
		r.answers.dispatches, r.answers.commitment = keep(r.answers.dispatches, seen), p.Commitment
	}
}

// SawJoint takes note of a round of the joint problem, finished or not, with the DSOs'
// part of its plan. A search around the plan of a finished round would only repeat that round.
func (r *Referee) SawJoint(p tso.Plan, finished bool, feeders [][]grid.FeederState, schedules model.Schedules) {
	if finished {
		p.Bound = p.Cost
	}
	r.SawMaster(p)
	if p.Commitment != nil {
		plan := Plan{Values: r.sys.Complete(p.Values), DGCost: p.Cost - p.TSOCost, Feeders: feeders, Schedules: schedules}
		r.answers.responses = keep(r.answers.responses, response{Plan: plan})
	}
}

// OwnCommitment returns the last commitment that any of the method's problems
// chose, or nil.
func (r *Referee) OwnCommitment() transmission.Commitment { return r.answers.commitment }

func keep[T any](s []T, v T) []T { return append(s[max(0, len(s)+1-policy.answersKept):], v) }

// lagrangian returns what an answer says of the plain Lagrangian.
func (r *Referee) lagrangian(q methods.Query, a methods.Answer) lagrangian {
	penalty := func(weight float64) bool { return weight != 0 }
	if q.Fixed || q.Extended() || a.Bound == -inf || slices.ContainsFunc(q.Abs, penalty) || slices.ContainsFunc(q.Quad, penalty) {
		return lagrangian{}
	}
	prices := make([]float64, len(r.sys.Links))
	copy(prices, q.Prices)
	return lagrangian{prices, a.Bound}
}

// delivered returns the DSOs' cheapest part of a plan with the given values.
func (c *answerCache) delivered(values []float64) (best Plan, ok bool) {
	for _, seen := range c.responses {
		if c.sys.Same(seen.Values, values, policy.sameValues) && (!ok || seen.DGCost < best.DGCost) {
			best, ok = seen.Plan, true
		}
	}
	return best, ok
}

// served returns the cheapest dispatch with the given values.
func (c *answerCache) served(values []float64) (best dispatch, ok bool) {
	for _, seen := range c.dispatches {
		if c.sys.Same(seen.values, values, policy.sameValues) && (!ok || seen.cost < best.cost) {
			best, ok = seen, true
		}
	}
	return best, ok
}

// responded returns the DSOs' response to the given prices with the best bound.
func (c *answerCache) responded(prices []float64) (best response, ok bool) {
	for _, seen := range c.responses {
		if seen.at(prices) && (!ok || seen.bound >= best.bound) {
			best, ok = seen, true
		}
	}
	return best, ok
}

// bracket returns what the TSO's answers say about its part of the Lagrangian at
// the given prices: it lies between a proven bound and a ceiling.
func (c *answerCache) bracket(prices []float64) (bound, ceiling float64) {
	bound, ceiling = -inf, inf
	for _, seen := range c.dispatches {
		if seen.at(prices) {
			bound = max(bound, seen.bound)
		}
		ceiling = min(ceiling, seen.cost-floats.Dot(prices, seen.values))
	}
	return bound, ceiling
}
