package dso

import (
	"math"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// shape is how much of a query a program can express. Most queries need little,
// and the smaller program is the faster.
type shape int

const (
	priced    shape = iota // prices on the links that need one
	penalised              // and a penalty
	allLinks               // and link costs on p↓ and p↑
	elastic                // no link cost, but the ports may give way at a cost
	shapes
)

func (b *block) shapeOf(linkCosts []model.LinkCost) shape {
	s := priced
	for i, c := range linkCosts {
		if !b.links[i].Priced && (c.Price != 0 || c.Penalised()) {
			return allLinks
		}
		if c.Penalised() {
			s = penalised
		}
	}
	return s
}

// links are the links that a program of some shape can put costs on.
type links []linkVars

// linkVars is a link's value and, if the shape has penalties, its deviations from
// a centre, which is the bound of row.
type linkVars struct {
	link                    int // among the block's
	value, left, right, row int
	split                   int // the row that splits an import into p↓ and p↑, if there is one
}

func (b *block) addLinks(p *solver.Program, fd *feeder.Model, sh shape) links {
	var all links
	for _, i := range b.priced {
		value := fd.Hours[b.stepOf(i)].Link(b.links[i]).Var
		vars := []linkVars{{link: i, value: value, split: solver.Absent}}
		if sh == allLinks && b.links[i].Kind == methods.Balance { // p↓ and p↑ come next
			down, up := p.AddVar(0, p.Upper[value], 0), p.AddVar(0, p.Upper[value], 0)
			vars[0].split = p.AddRow(0, 0, term(value, 1), term(down, -1), term(up, 1))
			vars = append(vars, linkVars{link: i + 1, value: down}, linkVars{link: i + 2, value: up})
		}
		for _, l := range vars {
			l.row = solver.Absent
			if sh != priced {
				// The bounds never bind. They keep the problem bounded when the
				// penalty on a link is zero.
				most := max(3*b.limit, p.Upper[l.value]-p.Lower[l.value])
				l.left, l.right = p.AddVar(0, most, 0), p.AddVar(0, most, 0)
				l.row = p.AddRow(0, 0, term(l.value, 1), term(l.left, 1), term(l.right, -1))
			}
			all = append(all, l)
		}
	}
	return all
}

// pose writes a block's link costs into p.
func (all links) pose(p *solver.Program, linkCosts []model.LinkCost) {
	p.Offset = 0
	for _, l := range all {
		c := linkCosts[l.link]
		if l.row == solver.Absent {
			p.Cost[l.value] = c.Price
			continue
		}
		centre, left, right := c.Split(p.Lower[l.value], p.Upper[l.value])
		p.Rows[l.row].Lower, p.Rows[l.row].Upper = centre, centre
		p.Cost[l.left], p.Cost[l.right] = left, right
		p.Quad[l.left], p.Quad[l.right] = c.Quad, c.Quad
		p.Offset += c.At(centre)
	}
}

// values returns the values of all of a block's links at x.
func (all links) values(b *block, x []float64) []float64 {
	values := make([]float64, len(b.links))
	for _, l := range all {
		values[l.link] = x[l.value]
	}
	if len(all) < len(values) {
		model.Follow(b.links, values)
	}
	return values
}

// build returns the block's conic program of the given shape, without link costs.
func (b *block) build(sh shape) (*solver.Program, *feeder.Model, links) {
	p := &solver.Program{}
	fd := feeder.Add(p, b.feeder, b.cond)
	if sh != elastic {
		return p, fd, b.addLinks(p, fd, sh)
	}
	clear(p.Cost)
	clear(p.Quad)
	fd.Loosen(p)
	return p, fd, nil
}

func term(variable int, coef float64) solver.Term { return solver.Term{Var: variable, Coef: coef} }

var inf = math.Inf(1)
