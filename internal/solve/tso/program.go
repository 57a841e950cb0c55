package tso

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/split"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// program writes each priced link's value as a centre, which moves the bounds of the
// link's row, plus pieces to the right and less pieces to the left. A query then
// changes only costs and bounds.
type program struct {
	*transmission.Part
	sys *model.System
	p   *solver.Program

	solver solver.Model
	apart  solver.Model            // for a held commitment, if the case has many scenarios
	kept   transmission.Commitment // unless it is nil, the units that must run in a search

	// By link.
	left, right [][]int
	centre      []float64
	bounds      [][2]float64 // of its row, without any centre

	forms []form
}

func (t *Operator) program(slot **program, pieces int, newModel func(*solver.Program) solver.Model) *program {
	if *slot != nil {
		return *slot
	}
	n := len(t.sys.Links)
	prog := &solver.Program{}
	p := &program{sys: t.sys, p: prog, left: make([][]int, n), right: make([][]int, n), centre: make([]float64, n), bounds: make([][2]float64, n)}
	terms := make([][]solver.Term, n)
	for _, i := range t.sys.Priced {
		for range pieces {
			left, right := prog.AddVar(0, 0, 0), prog.AddVar(0, 0, 0)
			p.left[i], p.right[i] = append(p.left[i], left), append(p.right[i], right)
			terms[i] = append(terms[i], term(left, -1), term(right, 1))
		}
	}
	use := transmission.Searching(t.strategy.ShiftFactors)
	if slot == &t.quadratic {
		use = transmission.Continuous
	}
	p.Part = transmission.Add(prog, t.sys, terms, use)
	for _, i := range t.sys.Priced {
		p.bounds[i] = [2]float64{p.row(i).Lower, p.row(i).Upper}
	}
	for _, f := range t.forms {
		p.addForm(f, terms, pieces)
	}
	p.solver = newModel(prog)
	if t.strategy.ScenariosApart {
		p.apart = split.New(prog, newModel)
	}
	*slot = p
	return p
}

func (p *program) close() {
	p.solver.Close()
	if p.apart != nil {
		p.apart.Close()
	}
}

func (p *program) row(link int) *solver.Row { return &p.p.Rows[p.Entry(link).Row] }

// solve answers a query. The slack on fixed links is there to make them feasible. Where a link is
// worth more than the slack's price, as a voltage is that causes imbalance, the TSO would take all
// of it and report the cost of other values. The query is then solved with less and less.
func (p *program) solve(ctx context.Context, q methods.Query, on transmission.Commitment, opt solver.Options) (Dispatch, solver.Solution, error) {
	slack := slackMW
	d, sol, err := p.solveWithin(ctx, q, on, opt, slack)
	for range narrowings {
		if err != nil || !q.Fixed || !p.slackUsedUp(sol.X, slack) {
			break
		}
		d, sol, err = p.solveWithin(ctx, q, on, opt, slack/narrowing)
		if err != nil && ctx.Err() == nil {
			return p.solveWithin(ctx, q, on, opt, slack)
		}
		slack /= narrowing
	}
	return d, sol, err
}

// slackOf returns by how much fixed link i may be missed, in its own unit. A potential counts in its
// feeder's per unit, since a radian drives many times the feeder's size through it.
func (p *program) slackOf(i int, slack float64) float64 {
	l := p.sys.Links[i]
	if l.Potential {
		return slack * min(l.Weight, p.sys.PerUnit(i))
	}
	return slack * l.Weight
}

// slackUsedUp reports whether some fixed link has moved about as far as it may.
func (p *program) slackUsedUp(x []float64, slack float64) bool {
	return slices.ContainsFunc(p.sys.Priced, func(i int) bool {
		return math.Abs(p.moved(i, x)) > usedUp*p.slackOf(i, slack)
	})
}

// moved returns by how much link i is above its centre at x.
func (p *program) moved(i int, x []float64) float64 {
	return floats.Sum(solver.Pick(x, p.right[i], 1)) - floats.Sum(solver.Pick(x, p.left[i], 1))
}

// solveWithin is one solve, in which a fixed link may be missed by slack.
func (p *program) solveWithin(ctx context.Context, q methods.Query, on transmission.Commitment, opt solver.Options, slack float64) (Dispatch, solver.Solution, error) {
	d := Dispatch{Answer: methods.Answer{Bound: -inf}}
	values, ok := p.pose(q, slack)
	if !ok {
		return d, solver.Solution{}, solver.Check("the TSO's problem", solver.Solution{Status: solver.Infeasible}, nil)
	}
	m := p.solver
	p.Hold(on)
	if p.kept != nil {
		p.KeepOn(p.kept)
	} else if on != nil && p.apart != nil {
		m = p.apart
		defer p.HoldApart(on)()
	}
	sol, err := m.Solve(ctx, opt)
	if err == nil || ctx.Err() != nil && !opt.Relax {
		d.Bound = sol.Bound
	}
	if sol.X != nil {
		for _, i := range p.sys.Priced {
			if !q.Fixed {
				values[i] = p.centre[i] + p.moved(i, sol.X)
			}
		}
		d.Values, d.Cost, d.Objective, d.Commitment = values, p.Cost(sol.X), sol.Objective, on
		if opt.Relax {
			d.Prices = p.LinkPrices(sol)
		} else {
			d.Commitment = p.Commitment(sol.X)
		}
	}
	return d, sol, solver.Check("the TSO's problem", sol, err)
}

// pose writes a query into the program. It returns the links' values as far as
// they need no solve, and false if the query fixes one outside its range.
func (p *program) pose(q methods.Query, slack float64) (values []float64, ok bool) {
	values = make([]float64, len(p.sys.Links))
	p.p.Offset = 0
	for _, i := range p.sys.Priced { // several links may share a row
		p.row(i).Lower, p.row(i).Upper = p.bounds[i][0], p.bounds[i][1]
	}
	for i, l := range p.sys.Links {
		c := linkCostOf(q, i)
		if q.Fixed {
			if tol := 2 * model.Deliverable * l.Max; c.Target < l.Min-tol || c.Target > l.Max+tol {
				return nil, false
			}
			values[i] = c.Target
			c.Abs, l.Min, l.Max = l.Weight*slackPrice, c.Target-p.slackOf(i, slack), c.Target+p.slackOf(i, slack)
			if p.sys.Rigid(i) { // which may be worth far more than a MW
				c.Abs = max(c.Abs, slackPrice*math.Abs(l.TypicalPrice)/p.sys.PriceScale)
			}
		}
		if !l.Priced {
			// With (20) relaxed, only (21)-(22) constrain the TSO's p↓ and p↑.
			values[i] = c.Argmin(0, l.Min, l.Max)
			p.p.Offset += c.At(values[i])
			continue
		}
		if !c.Penalised() {
			c.Target = l.Min // one piece does, and no kink sits in the simplex method's way
		}
		centre, left, right := c.Split(l.Min, l.Max)
		p.centre[i] = centre
		p.p.Offset += c.At(centre)
		p.row(i).Lower -= p.Entry(i).Coef * centre
		p.row(i).Upper -= p.Entry(i).Coef * centre
		p.setSide(p.left[i], centre-l.Min, left, c.Quad)
		p.setSide(p.right[i], l.Max-centre, right, c.Quad)
	}
	for _, f := range p.forms {
		p.poseForm(f)
	}
	return values, true
}

// setSide describes slope·d + ½·quad·d² for d up to width: exactly with one
// piece, and from below by tangents with more.
func (p *program) setSide(pieces []int, width, slope, quad float64) {
	if len(pieces) == 1 {
		j := pieces[0]
		p.p.Upper[j], p.p.Cost[j], p.p.Quad[j] = width, slope, quad
		return
	}
	from, contact := 0.0, 0.0
	for k, j := range pieces {
		next := width * math.Pow(tangentRatio, float64(k+2-len(pieces)))
		to := min(width, (contact+next)/2)
		p.p.Upper[j], p.p.Cost[j] = to-from, slope+quad*contact
		from, contact = to, next
	}
}
