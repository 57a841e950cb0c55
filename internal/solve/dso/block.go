package dso

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/methods"
)

// cacheTolerance is the gap, relative to the prices at stake, within which a
// cached answer stands in for a solve.
const cacheTolerance = 5e-9

// A block is drawn to fixed values by a penalty of steepPull times its dearest DG's
// price, which is above its marginal cost nearly everywhere. At the edge of what it
// can deliver the penalty may have to grow.
const steepPull, pullGrowth, steepestPull = 20, 50, 1e7

// steepTangent, in prices of the dearest DG, is the slope from which a tangent marks an edge.
const steepTangent = 10

// noisePrice is the size, in $/MWh, below which a dual is a solver's noise.
const noisePrice = 1e-7

// block solves one DSO's convex problem over steps that are tied together, or
// over a single one. It works in per unit, with costs in $/MWh times per unit.
type block struct {
	feeder *grid.Feeder
	cond   feeder.Conditions
	links  []methods.Link // its rows of the table
	priced []int          // into links

	// A cost per unit times dollars is the DSO's expected cost, and a value per unit times
	// its entry in units is the link's.
	dollars float64
	units   []float64
	rigid   []bool // by link

	limit    float64 // of the first root's interface
	price    float64 // of the dearest DG at full output, at least 1
	cheapest float64 // a bound on the cost

	shared  *shared
	layouts *[shapes]layout
	cache   *cache // nil unless it has one priced link, which then comes first

	// A solve starts from the last of the same structure. The hours of a search share
	// these, since the hour before is a better start than the same hour in the last query.
	histories map[*pool]*conic.History

	// With committed DG a search owns the block. It sets the schedule to hold.
	schedule feeder.Schedule
	learn    func(hour int, tan feeder.Tangent) // if set, it is told of each solve
}

// reply is a block's answer.
type reply struct {
	values      []float64 // by link
	cost, bound float64
	burns       bool // it is not exact
	missed      bool // the fixed values cannot be met
	cut              // from the last solve, if there was one; a feasibility cut if missed

	feeder *feeder.Model // with x, the solution, unless it came from the cache
	x      []float64

	schedule feeder.Schedule // with committed DG

	feasibility, optimality []cut // if the query asked for cuts
}

// extend appends the reply of a further step, whose cost has the given weight.
func (r *reply) extend(step reply, weight float64) {
	r.cost, r.values, r.burns = r.cost+weight*step.cost, append(r.values, step.values...), r.burns || step.burns
}

// cut says that cost ≥ intercept + slope·values, with a slope for each priced link. A
// feasibility cut takes the cost as zero.
type cut struct {
	slope     []float64
	intercept float64
}

// cuts returns the feasibility cut of a reply, if it has one, and its optimality
// cuts, of which there is always one.
func (b *block) cuts(r reply) (feasibility, optimality []cut) {
	if r.missed {
		feasibility = []cut{r.cut}
	}
	switch {
	case b.cache != nil:
		for _, t := range b.cache.touching(r.values[0]) {
			// A steep tangent at the edge says no more than the feasibility cut.
			if !r.missed || math.Abs(t.slope) < steepTangent*b.price {
				optimality = append(optimality, cut{[]float64{t.slope}, t.intercept})
			}
		}
	case !r.missed:
		return nil, []cut{r.cut}
	}
	if r.missed {
		optimality = append(optimality, cut{intercept: b.cheapest})
	}
	return feasibility, optimality
}

func newBlock(sys *model.System, sp model.Block, programs *shared) *block {
	f := sys.Case.DSOs[sp.DSO].Feeder
	base := feeder.Base(f)
	b := &block{
		feeder: f, links: sys.Links[sp.From:sp.To], dollars: sp.Probability * base * sys.Copies[sp.DSO], limit: f.InterfaceMW / base, price: 1, shared: programs,
		histories: map[*pool]*conic.History{},
		cond:      sys.Conditions(sp.DSO, sp.Steps, sp.Probability),
	}
	b.priced = methods.PricedLinks(b.links)
	for i := sp.From; i < sp.To; i++ {
		b.units, b.rigid = append(b.units, sys.PerUnit(i)), append(b.rigid, sys.Rigid(i))
	}
	b.layouts = programs.layoutsOf(f, b.cond)
	for _, g := range f.DG {
		price := math.Abs(g.Price) + 2*g.QuadraticCost*max(g.PMaxMW, -g.PMinMW)
		if c := g.Commitment; c != nil {
			price += c.NoLoadCost + c.StartupCost/float64(min(c.MinUpH, b.cond.Hours()))
		}
		b.price = max(b.price, price)
		b.cheapest += min(g.Price*g.PMinMW, g.Price*g.PMaxMW) / base * b.cond.Weight()
	}
	b.cache = b.newCache()
	return b
}

// newCache returns an empty cache, or nil if the block's cost depends on several links.
func (b *block) newCache() *cache {
	if len(b.priced) > 1 {
		return nil
	}
	return &cache{lo: -b.limit, hi: b.limit}
}

// stepOf returns which of the block's steps one of its links is in.
func (b *block) stepOf(link int) int { return link * len(b.cond.Steps) / len(b.links) }

// weightOf returns the weight of the costs in that step.
func (b *block) weightOf(link int) float64 { return b.cond.Steps[b.stepOf(link)].Weight }

// priceUnit returns the link's price that is one per unit.
func (b *block) priceUnit(link int) float64 { return b.dollars / b.units[link] }

// respond minimises the block's cost plus the link costs, one per link.
func (b *block) respond(ctx context.Context, linkCosts []model.LinkCost) (reply, error) {
	if b.cache == nil || b.shapeOf(linkCosts) == allLinks {
		return b.solveUncached(ctx, linkCosts)
	}
	c := linkCosts[0]
	s, bound := b.cache.best(c), b.cache.bound(c)
	if s.cost+c.At(s.z)-bound <= cacheTolerance*max(b.price, math.Abs(c.Price)) {
		values := make([]float64, len(b.links))
		values[0] = s.z
		model.Follow(b.links, values)
		return reply{values: values, cost: s.cost, bound: bound, burns: s.burns}, nil
	}
	// On one side of its target an absolute penalty is only a price, and the
	// program for prices is the fastest. The cache says which side to try.
	if c.Abs > 0 && c.Quad == 0 && math.Abs(s.z-c.Target) > model.Deliverable {
		slope := math.Copysign(c.Abs, s.z-c.Target)
		r, err := b.solveUncached(ctx, []model.LinkCost{{Price: c.Price + slope}})
		if err != nil || slope*(r.values[0]-c.Target) >= 0 {
			r.bound -= slope * c.Target
			return r, err
		}
	}
	return b.solveUncached(ctx, linkCosts)
}

// solveUncached is respond without the cache.
func (b *block) solveUncached(ctx context.Context, linkCosts []model.LinkCost) (reply, error) {
	return b.solve(ctx, linkCosts, 1)
}

// solved is solveUncached with a solution that outlasts the next solve.
func (b *block) solved(ctx context.Context, linkCosts []model.LinkCost) (reply, error) {
	r, err := b.solveUncached(ctx, linkCosts)
	r.x = slices.Clone(r.x)
	return r, err
}

// deliver meets the given link values at least cost, if it can, using respond or
// solveUncached. It does so by a steep absolute penalty, because the values are often
// on the edge of what is feasible, where an equality would leave the
// interior-point method no interior.
func (b *block) deliver(ctx context.Context, values []float64, respond func(context.Context, []model.LinkCost) (reply, error)) (reply, error) {
	for weight := steepPull * b.price; weight < steepestPull*b.price; weight *= pullGrowth {
		r, err := respond(ctx, b.pull(values, weight))
		if err != nil {
			return r, err
		}
		if b.distance(r, values) <= model.Deliverable {
			copy(r.values, values)
			return r, nil
		}
		if m := b.cache; m != nil && values[0] < m.lo && r.values[0]-m.lo <= model.Deliverable/10 {
			r.missed, r.cut = true, cut{[]float64{-1}, m.lo}
			return r, nil
		} else if m != nil && values[0] > m.hi && m.hi-r.values[0] <= model.Deliverable/10 {
			r.missed, r.cut = true, cut{[]float64{1}, -m.hi}
			return r, nil
		}
		// Either the values are out of reach or the penalty was too gentle.
		nearest, err := b.solve(ctx, b.pull(values, 1), 0)
		if err != nil {
			return r, err
		}
		if b.distance(nearest, values) > model.Deliverable/2 {
			r.missed, r.cut = true, nearest.cut
			return r, nil
		}
	}
	return reply{}, fmt.Errorf("feeder %s: cannot tell whether the fixed exchange is feasible", b.feeder.Name)
}

// pull returns the link costs that draw the priced links to the given values.
func (b *block) pull(values []float64, weight float64) []model.LinkCost {
	linkCosts := make([]model.LinkCost, len(values))
	for _, i := range b.priced {
		linkCosts[i] = model.LinkCost{Target: values[i], Abs: weight * b.weightOf(i)}
	}
	return linkCosts
}

// distance returns the most by which a reply misses the given values of the priced links.
func (b *block) distance(r reply, values []float64) float64 {
	worst := 0.0
	for _, i := range b.priced {
		worst = max(worst, math.Abs(r.values[i]-values[i]))
	}
	return worst
}

// solve minimises the link costs plus the DG cost times costWeight, which is 1, or 0
// for a feasibility cut.
func (b *block) solve(ctx context.Context, linkCosts []model.LinkCost, costWeight float64) (reply, error) {
	sh := b.shapeOf(linkCosts)
	p, l := b.borrow(sh)
	defer l.pool.put(p)
	floats.Scale(costWeight, p.Cost)
	floats.Scale(costWeight, p.Quad)
	l.links.pose(&p.Program, linkCosts)
	sol, err := b.run(ctx, p, l)
	if errors.Is(err, solver.ErrInfeasible) && b.schedule == nil {
		return reply{}, explain(ctx, b.feeder, b.cond)
	} else if err != nil {
		return reply{}, err
	}

	r := reply{values: l.links.values(b, sol.X), cost: costWeight * l.feeder.Cost(sol.X), bound: sol.Bound, feeder: l.feeder, x: sol.X}
	r.burns = l.feeder.Burns(&p.Program, sol.X)
	at := make([]float64, len(b.priced))
	for n, i := range b.priced {
		link := l.feeder.Hours[b.stepOf(i)].Link(b.links[i])
		at[n], r.slope = r.values[i], append(r.slope, link.Slope(sol))
	}
	r.intercept = r.cost - max(0, sol.Objective-sol.Bound) - floats.Dot(r.slope, at)
	if b.cache != nil && costWeight == 1 {
		b.cache.learn(&p.Program, l.feeder, sol, r.burns)
	} else if b.cache != nil {
		b.cache.confine(tangent{r.slope[0], r.intercept})
	}
	return r, nil
}

// separate learns tangents that cut off a schedule which the network cannot carry.
// The error wraps solver.ErrInfeasible if no injection at all will do.
func (b *block) separate(ctx context.Context) error {
	p, l := b.borrow(elastic)
	defer l.pool.put(p)
	_, err := b.run(ctx, p, l)
	return err
}

func (b *block) run(ctx context.Context, p *program, l *layout) (solver.Solution, error) {
	if b.histories[l.pool] == nil {
		b.histories[l.pool] = new(conic.History)
	}
	fd := l.feeder
	fd.Hold(&p.Program, b.schedule)
	sol, err := p.workspace.Solve(ctx, b.histories[l.pool])
	if err := solver.Check("feeder "+b.feeder.Name, sol, err); err != nil {
		return sol, err
	}
	for t := 0; t < len(fd.Hours) && b.learn != nil; t++ {
		for _, tan := range fd.Tangents(&p.Program, sol, t) {
			b.learn(t, tan)
		}
	}
	return sol, nil
}
