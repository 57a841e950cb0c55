package bounds

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/methods"
)

// pool holds the answers that the method has had from the DSOs, by block, as it had them.
type pool struct {
	sys    *model.System
	offers [][]*offer
	clock  int  // counts the answers and the choices
	grown  bool // since the last choice
}

// offer is one block's part of an answer.
type offer struct {
	methods.Column
	schedules model.Schedules // of the whole answer
	used      int             // when it was last given or chosen
}

func newPool(sys *model.System) pool {
	return pool{sys: sys, offers: make([][]*offer, len(sys.Blocks))}
}

// add takes in an answer. A full block drops the offer that has been idle the longest.
func (p *pool) add(a methods.Answer, schedules model.Schedules) {
	p.clock++
	for b, block := range p.sys.Blocks {
		values, offers := a.Values[block.From:block.To], p.offers[b]
		at := slices.IndexFunc(offers, func(o *offer) bool { return floats.Distance(o.Values, values, math.Inf(1)) <= policy.sameOffer })
		switch {
		case at >= 0 && offers[at].Cost <= a.Costs[b]+policy.sameOffer*math.Abs(a.Costs[b]):
			offers[at].used = p.clock
			continue
		case at < 0 && len(offers) >= policy.offersKept:
			at = slices.Index(offers, slices.MinFunc(offers, func(a, b *offer) int { return cmp.Compare(a.used, b.used) }))
		}
		if at >= 0 {
			offers = slices.Delete(offers, at, at+1)
		}
		column := methods.Column{Block: b, Values: slices.Clone(values), Cost: a.Costs[b]}
		p.offers[b], p.grown = append(offers, &offer{column, schedules, p.clock}), true
	}
}

// varied reports whether any block has two offers, so that there is a choice.
func (p *pool) varied() bool {
	return slices.ContainsFunc(p.offers, func(offers []*offer) bool { return len(offers) > 1 })
}

// columns returns all offers, by block.
func (p *pool) columns() (columns []methods.Column) {
	for _, o := range slices.Concat(p.offers...) {
		columns = append(columns, o.Column)
	}
	return columns
}

// use notes the offers that a choice gave a weight, in the order of columns. If it took one from
// each block, use returns them as the DSOs' part of a plan.
func (p *pool) use(weights []float64) (plan Plan, whole bool) {
	p.clock++
	plan.Values, whole = make([]float64, len(p.sys.Links)), true
	for k, o := range slices.Concat(p.offers...) {
		if weights[k] <= policy.leastWeight {
			continue
		}
		o.used = p.clock
		whole = whole && weights[k] >= 1-policy.leastWeight
		copy(plan.Values[p.sys.Blocks[o.Block].From:], o.Values)
		plan.DGCost += o.Cost
		if o.schedules != nil {
			if plan.Schedules == nil {
				plan.Schedules = make(model.Schedules, len(o.schedules))
			}
			plan.Schedules[o.Block] = o.schedules[o.Block]
		}
	}
	plan.Values = p.sys.Complete(plan.Values)
	return plan, whole
}
