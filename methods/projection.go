package methods

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func init() {
	Register("projection", "each DSO's agent sends its feasible set and costs once, and the TSO clears them", func(p *Params) Method {
		return projection{
			accuracy: p.Float("accuracy", 3e-5, 0, 1, "error of a block's cost that an agent leaves, as a share of what its links are worth at their typical prices"),
			points:   p.Int("points", 64, 2, 200, "most solves for each priced link of a block, up to 200 in all"),
		}
	})
}

// projection replaces each block by the projection of its problem onto its links and its cost, as in
// the abstract of Tan, Yan, Zhong and Xia, "Non-Iterative Solution for Coordinated Optimal Dispatch
// via Equivalent Projection" (arXiv:2302.13278). The way to find it is ours: an inner approximation
// by vertices, each of which is the answer to some prices. It is within the accuracy for a convex
// block with one priced link. With several, the accuracy is checked between pairs of prices only.
// With on/off DG it is that of the convex hull.
type projection struct {
	accuracy float64
	points   int
}

// mostSolves bounds an agent's solves, since it compares all pairs of them.
const mostSolves = 200

func (m projection) NewAgent() Agent { return m }

func (m projection) Solve(ctx context.Context, p Problem) error {
	agents, hasAgents := As[Agents](p)
	market, hasMarket := As[ColumnMaster](p)
	if !hasAgents || !hasMarket {
		return errors.New("projection needs agents at the DSOs, and a TSO that chooses among columns")
	}
	a, err := agents.AskAgents(ctx, AgentQuery{Wait: 1})
	if err != nil {
		return err
	}
	links, replies := scalesOf(p), slices.Concat(a.Replies...)
	var offers []Column
	for _, c := range newCurves(links) {
		count := int(replies[0])
		replies = replies[1:]
		for range count {
			offer := Column{Block: c.block, Values: make([]float64, c.to-c.from), Cost: replies[0]}
			for e, i := range c.priced {
				offer.Values[i] = replies[1+e]
			}
			offers, replies = append(offers, offer), replies[1+len(c.priced):]
		}
	}
	// The relaxation's prices are the better bound where units are lumpy, and the plan's own elsewhere.
	q := cappedQuery(links, offers)
	plan, err := solveColumns(ctx, market, q)
	if err != nil {
		return err
	}
	Log(p, "cleared cost", plan.Cost)
	if err := p.Report(ctx, plan.Prices, plan.Values); err != nil {
		return err
	}
	q.Relax = true
	if plan, err = solveColumns(ctx, market, q); err != nil {
		return err
	}
	if err := p.Report(ctx, plan.Prices, nil); err != nil {
		return err
	}
	return Stalled("the market has cleared, with the gap open")
}

// Reply returns, for each block, the number of its vertices and then each one's cost and priced values.
func (m projection) Reply(ctx context.Context, dso DSO, _ []float64) ([]float64, error) {
	links := dso.Links()
	var shadows []*shadow
	for i, l := range links {
		if l.Block == len(shadows) {
			shadows = append(shadows, &shadow{})
		}
		s := shadows[l.Block]
		if l.Priced {
			s.index, s.typical = append(s.index, i), append(s.typical, l.TypicalPrice)
			s.tolerance += m.accuracy * math.Abs(l.TypicalPrice) * l.Size()
		}
	}
	// The blocks do not depend on each other, so one solve serves them all.
	for {
		q, asked := Query{Prices: make([]float64, len(links))}, map[int][]float64{}
		for b, s := range shadows {
			if len(s.answers) >= min(m.points*len(s.index), mostSolves) {
				continue
			}
			for e, price := range s.next() {
				q.Prices[s.index[e]], asked[b] = price, append(asked[b], price)
			}
		}
		if len(asked) == 0 {
			break
		}
		a, err := dso.Solve(ctx, q)
		if err != nil {
			return nil, err
		}
		for b, prices := range asked {
			shadows[b].add(prices, a.Values, a.Costs[b])
		}
	}
	var reply []float64
	for _, s := range shadows {
		reply = append(reply, float64(len(s.vertices)))
		for _, v := range s.vertices {
			reply = append(append(reply, v.cost), v.values...)
		}
	}
	return reply, nil
}

// A shadow is one block's projection so far. Its vectors hold the priced links.
type shadow struct {
	index     []int // into the DSO's links
	typical   []float64
	tolerance float64 // in $

	answers  []vertex
	vertices []vertex // the answers that were worth sending
	ties     []tie
}

type vertex struct {
	prices, values []float64
	cost           float64
}

func (v vertex) at(prices []float64) float64 { return v.cost + floats.Dot(prices, v.values) }

// A tie is prices at which two answers are equally good, and no other is better. The least cost with payments lies between
// floor, since it is concave in the prices, and ceiling, which is theirs.
type tie struct {
	prices         []float64
	floor, ceiling float64
}

// next returns the prices to ask, or nil if none could add more than the tolerance. The first are
// a low and a high multiple of the typical ones, and then one link's at a time is raised or turned.
func (s *shadow) next() []float64 {
	prices := slices.Clone(s.typical)
	switch k := len(s.answers); {
	case k < 2:
		floats.Scale([]float64{lowestLevel, highestLevel}[k], prices)
		return prices
	case len(prices) > 1 && k < 2+2*len(prices):
		prices[k/2-1] *= []float64{highestLevel, -1}[k%2]
		return prices
	}
	prices, most := nil, s.tolerance
	for _, t := range s.ties {
		room := (t.ceiling - t.floor) / s.level(t.prices)
		if room > most {
			prices, most = t.prices, room
		}
	}
	return prices
}

// level returns how many times the typical ones some prices are, but at least 1. An error counts
// by its distance, and not for more because the prices are high.
func (s *shadow) level(prices []float64) float64 {
	level := 1.0
	for e, price := range prices {
		level = max(level, math.Abs(price/s.typical[e]))
	}
	return level
}

// add takes the answer to some prices from the values of all the DSO's links.
func (s *shadow) add(prices, values []float64, cost float64) {
	v := vertex{prices: prices, cost: cost}
	for _, i := range s.index {
		v.values = append(v.values, values[i])
	}
	if cheapest(s.vertices, prices)-v.at(prices) > s.tolerance*s.level(prices)/2 {
		s.vertices = append(s.vertices, v)
	}
	s.ties = slices.DeleteFunc(s.ties, func(t tie) bool {
		return s.beats(v.at(t.prices), t) || floats.EqualApprox(t.prices, prices, samePoint)
	})
	s.answers = append(s.answers, v)
	for _, u := range s.answers {
		up, down := v.at(u.prices)-u.at(u.prices), u.at(v.prices)-v.at(v.prices)
		if up <= 0 || down <= 0 {
			continue
		}
		share := up / (up + down)
		t := tie{prices: slices.Clone(u.prices), floor: (1-share)*u.at(u.prices) + share*v.at(v.prices)}
		moveToward(t.prices, share, v.prices)
		t.ceiling = v.at(t.prices)
		if !s.beats(cheapest(s.answers, t.prices), t) {
			s.ties = append(s.ties, t)
		}
	}
}

// beats reports whether a cost with payments is clearly below that of a tie's two answers.
func (s *shadow) beats(cost float64, t tie) bool {
	return cost < t.ceiling-s.tolerance*s.level(t.prices)/slack
}

// cheapest returns the least cost with payments of any vertex.
func cheapest(vertices []vertex, prices []float64) float64 {
	least := math.Inf(1)
	for _, v := range vertices {
		least = min(least, v.at(prices))
	}
	return least
}
