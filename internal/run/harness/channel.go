package harness

import (
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/methods"
)

const errSilence stopRule = "the channel loses every answer"

// channel carries the DSOs' answers to the method. Its clock is the ledger's
// round trips. See docs/cases.md.
type channel struct {
	grid.Channel
	sys   *model.System
	first []int // each DSO's first block, and then the number of blocks

	queries int
	transit []message

	// The newest answer that has come from each DSO.
	heard     []int // the number of its query, by DSO; 0 for none
	received  methods.Answer
	schedules model.Schedules
	replies   [][]float64 // of the agents
}

// reply is the true answer of the DSOs that one query went to.
type reply struct {
	methods.Answer
	query     methods.Query
	asked     []bool
	schedules model.Schedules
	replies   [][]float64 // by DSO, if their agents answered in place of them

	number, round int // of the query
}

// message is one DSO's part of a reply.
type message struct {
	*reply
	dso, due int
}

// delivery is what a query brings the method.
type delivery struct {
	methods.Answer // without cuts

	cuts    []methods.Cut // that have come since the last delivery, from any query
	repeats []int         // the DSOs to which the query had to be put again, each time
}

func newChannel(sys *model.System) *channel {
	c := &channel{Channel: sys.Case.Channel, sys: sys, heard: make([]int, len(sys.Case.DSOs))}
	for b, block := range sys.Blocks {
		if block.Steps[0] == 0 {
			c.first = append(c.first, b)
		}
	}
	c.first, c.replies = append(c.first, len(sys.Blocks)), make([][]float64, len(c.heard))
	c.received = methods.Answer{
		Values: make([]float64, len(sys.Links)), Prices: make([]float64, len(sys.Links)), Costs: make([]float64, len(sys.Blocks)),
		Exact: make([]bool, len(sys.Blocks)), Sensitivity: make([][][]float64, len(sys.Blocks)),
	}
	return c
}

// carry sends a reply, and returns what has come once the query has waited for its
// share of it. Each round of waiting is a call of next, which returns the new round.
func (c *channel) carry(ctx context.Context, r *reply, next func() (int, error)) (delivery, error) {
	d, err := c.await(ctx, r, next)
	if err == nil {
		d.Answer = c.answer(r)
	}
	return d, err
}

// await is carry without the answer.
func (c *channel) await(ctx context.Context, r *reply, next func() (int, error)) (d delivery, err error) {
	c.queries++
	r.number = c.queries
	for round := r.round; ; {
		// Only when the longest delay has passed is an answer known to be lost.
		for j := 0; j < len(r.asked) && (round-r.round)%(c.Delay+1) == 0; j++ {
			if r.asked[j] && c.heard[j] < r.number {
				c.send(r, j, round)
				if round > r.round {
					d.repeats = append(d.repeats, j)
				}
			}
		}
		d.cuts = append(d.cuts, c.receive(round)...)
		switch {
		case c.suffices(r):
			return d, nil
		case c.Loss == 1:
			return d, errSilence
		case ctx.Err() != nil:
			return d, ctx.Err()
		}
		if round, err = next(); err != nil {
			return d, err
		}
	}
}

func (c *channel) send(r *reply, j, round int) {
	if c.Loss > 0 || c.Delay > 0 {
		luck := c.draws(fate, j, round)
		if uniform(luck) < c.Loss {
			return
		}
		round += int(uniform(luck) * float64(c.Delay+1))
	}
	c.transit = append(c.transit, message{r, j, round})
}

// suffices reports whether the query need wait no longer. Every DSO that it asks must have
// been heard once, or there would be nothing to give in its place.
func (c *channel) suffices(r *reply) bool {
	asked, answered := 0.0, 0.0
	for j, number := range c.heard {
		if r.asked[j] && number == 0 {
			return false
		}
		if r.asked[j] {
			asked++
		}
		if number == r.number {
			answered++
		}
	}
	return answered >= r.query.Wait*asked-1e-9
}

// receive takes in the messages that are due, and returns their cuts.
func (c *channel) receive(round int) (cuts []methods.Cut) {
	c.transit = slices.DeleteFunc(c.transit, func(m message) bool {
		if m.due <= round {
			cuts = append(cuts, c.open(m)...)
			c.heard[m.dso] = max(c.heard[m.dso], m.number)
		}
		return m.due <= round
	})
	return cuts
}

// open reads a message. One that a newer has overtaken still has its cuts.
func (c *channel) open(m message) (cuts []methods.Cut) {
	newest, noisy := m.number > c.heard[m.dso], c.noise(m)
	if m.replies != nil {
		if newest {
			c.replies[m.dso] = m.replies[m.dso]
		}
		return nil
	}
	for b := c.first[m.dso]; b < c.first[m.dso+1]; b++ {
		from, to := c.sys.Blocks[b].From, c.sys.Blocks[b].To
		values, cost := m.Values[from:to], m.Costs[b]
		if c.Noise > 0 {
			values, cost = slices.Clone(values), noisy(cost)
			for i, l := range c.sys.Links[from:to] {
				values[i] = max(l.Min, min(l.Max, noisy(values[i])))
			}
		}
		at, _ := slices.BinarySearchFunc(m.Cuts, b, func(cut methods.Cut, b int) int { return cut.Block - b })
		for ; at < len(m.Cuts) && m.Cuts[at].Block == b; at++ {
			// A master's bound rests on its cuts, so noise moves them to the safe side.
			cut := m.Cuts[at]
			shift := floats.Dot(cut.Slope, m.Values[from:to]) - floats.Dot(cut.Slope, values)
			if !cut.Feasibility {
				shift += cost - m.Costs[b]
			}
			cut.Intercept -= math.Abs(shift)
			cuts = append(cuts, cut)
		}
		if !newest {
			continue
		}
		copy(c.received.Values[from:to], values)
		c.received.Costs[b] = cost
		for i := from; i < to && m.Prices != nil; i++ {
			c.received.Prices[i] = noisy(m.Prices[i])
		}
		c.received.Exact[b] = m.Exact[b]
		if m.Sensitivity != nil {
			c.received.Sensitivity[b] = scaled(m.Sensitivity[b], math.Abs(noisy(1))) // which keeps it semidefinite
		}
		if m.schedules != nil {
			if c.schedules == nil {
				c.schedules = make(model.Schedules, len(m.schedules))
			}
			c.schedules[b] = m.schedules[b]
		}
	}
	return cuts
}

// answer returns the newest that has come from each DSO, as the answer to r's query.
func (c *channel) answer(r *reply) methods.Answer {
	a := methods.Answer{
		Values: slices.Clone(c.received.Values), Costs: slices.Clone(c.received.Costs), Cost: floats.Sum(c.received.Costs),
		Bound: math.Inf(-1), Ages: make([]int, len(c.heard)), Exact: slices.Clone(c.received.Exact),
	}
	for j, number := range c.heard {
		a.Ages[j] = r.number - number
	}
	if r.query.Marginal {
		a.Prices = slices.Clone(c.received.Prices)
	}
	for b := 0; b < len(c.sys.Blocks) && r.query.Sensitivity; b++ {
		a.Sensitivity = append(a.Sensitivity, scaled(c.received.Sensitivity[b], 1))
	}
	if a.Fresh() {
		shift := a.Cost - r.Cost
		for i, price := range r.query.Prices {
			shift += price * (a.Values[i] - r.Values[i])
		}
		a.Bound = r.Bound - math.Abs(shift)
	}
	// A DSO that meets a fixed query gives its target back to the last bit.
	a.Infeasible = r.Infeasible && slices.ContainsFunc(c.sys.Priced, func(i int) bool {
		return a.Ages[c.sys.Links[i].DSO] == 0 && (r.query.Confined() || r.Values[i] != model.LinkCostOf(r.query, i).Target)
	})
	return a
}

// scaled returns a copy of a matrix times a factor.
func scaled(matrix [][]float64, factor float64) (out [][]float64) {
	for _, row := range matrix {
		out = append(out, floats.ScaleTo(make([]float64, len(row)), factor, row))
	}
	return out
}

// The streams of random numbers.
const (
	fate = iota
	errorsOfNumbers
)

// draws returns the random numbers of a DSO in a round. They depend on nothing
// else, so all methods meet the same luck.
func (c *channel) draws(stream, j, round int) *rand.ChaCha8 {
	var key [32]byte
	for i, v := range []uint64{c.Seed, uint64(stream), uint64(j), uint64(round)} {
		binary.LittleEndian.PutUint64(key[8*i:], v)
	}
	return rand.NewChaCha8(key)
}

// uniform returns a number from 0 to below 1. Unlike those of package rand, its
// formula cannot change with the Go release.
func uniform(source *rand.ChaCha8) float64 { return float64(source.Uint64()>>11) / (1 << 53) }

// noise returns the function that gives each number of a message its error.
func (c *channel) noise(m message) func(float64) float64 {
	if c.Noise == 0 {
		return func(v float64) float64 { return v }
	}
	source := c.draws(errorsOfNumbers, m.dso, m.round)
	return func(v float64) float64 {
		radius := math.Sqrt(-2 * math.Log(1-uniform(source))) // Box and Muller
		return v * (1 + c.Noise*radius*math.Cos(2*math.Pi*uniform(source)))
	}
}
