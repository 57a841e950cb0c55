package dso

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
)

// A block keeps its latest tangents. Once it has more than mostTangents for each
// hour, and spareTangents besides, it forgets all but keptTangents for each hour.
const (
	keptTangents  = 6
	mostTangents  = 16
	spareTangents = 64
)

// outer is the MILP that approximates a committed block from outside.
type outer struct {
	solver.Program
	feeder *feeder.Outer
	model  solver.Model
	links  links

	cost    []float64              // of the feeder's variables
	squares map[int]*solver.Square // of the deviations that have had a quadratic penalty
	fresh   int                    // its rows without any tangent
	known   []int                  // by hour, how many of the block's tangents it has
}

// outer returns the approximation of the given shape, with all tangents so far.
func (s *search) outer(sh shape) *outer {
	o := s.outers[sh]
	if o == nil {
		o = &outer{squares: map[int]*solver.Square{}, known: make([]int, len(s.hours))}
		o.feeder = feeder.AddOuter(&o.Program, s.feeder, s.cond)
		o.cost = slices.Clone(o.Cost)
		o.links = s.addLinks(&o.Program, o.feeder.Model, sh)
		o.fresh = len(o.Rows)
		e := s.engine
		if len(s.hours) == 1 {
			// There can be thousands of these, and each is tiny.
			e = engine.Engine{Name: engine.Embedded}
		}
		o.model, s.outers[sh] = e.New(&o.Program), o
	}
	for t, tangents := range s.tangents {
		for _, tan := range tangents[o.known[t]:] {
			o.feeder.Add(t, tan)
		}
		o.known[t] = len(tangents)
	}
	return o
}

// pose writes a goal into the program.
func (o *outer) pose(g goal) {
	p := &o.Program
	floats.ScaleTo(p.Cost[:len(o.cost)], g.costWeight, o.cost)
	o.links.pose(p, g.linkCosts)
	for _, l := range o.links {
		if l.row == solver.Absent {
			continue
		}
		for _, j := range []int{l.left, l.right} {
			if o.squares[j] == nil && p.Quad[j] != 0 {
				o.squares[j] = solver.AddSquare(p, j, solver.Absent, 0)
				for v := p.Upper[j] / 3; v > p.Upper[j]/3000; v /= 3 {
					o.squares[j].Touch(v)
					o.fresh++
				}
			}
			if square := o.squares[j]; square != nil {
				p.Cost[square.Var], p.Quad[j] = p.Quad[j]/2, 0
			}
		}
	}
}

// touch makes the quadratic penalties exact at the given values of the links.
func (o *outer) touch(linkCosts []model.LinkCost, values []float64) {
	for _, l := range o.links {
		if linkCosts[l.link].Quad == 0 {
			continue
		}
		if d := values[l.link] - o.Rows[l.row].Lower; d < 0 {
			o.squares[l.left].Touch(-d)
		} else {
			o.squares[l.right].Touch(d)
		}
	}
}

// start returns a schedule as a starting point, or nil if there is none.
func (o *outer) start(s feeder.Schedule) []float64 {
	if s == nil {
		return nil
	}
	x := make([]float64, len(o.Cost))
	o.feeder.Start(x, s)
	return x
}

// price returns what the feeder is paid for a priced link at the margin, in a solution
// of the relaxation.
func (o *outer) price(l linkVars, sol solver.Solution) float64 {
	price := o.Cost[l.value] - sol.RowDual[l.row]
	if l.split != solver.Absent {
		price -= sol.RowDual[l.split]
	}
	return price
}

// learn keeps a tangent of hour t, unless it has one that says the same.
func (s *search) learn(t int, tan feeder.Tangent) {
	known := slices.ContainsFunc(s.tangents[t], func(old feeder.Tangent) bool {
		same := floats.EqualApprox(old.At, tan.At, 1e-7) || !s.quadratic
		if tan.Coef == nil || old.Coef == nil {
			return same && tan.Coef == nil
		}
		return same && floats.EqualApprox(old.Coef, tan.Coef, 1e-6) && math.Abs(floats.Dot(old.Coef, tan.At)-old.Least) < 1e-8
	})
	if known {
		return
	}
	s.tangents[t] = append(s.tangents[t], tan)
	if s.passOn != nil {
		s.passOn(t, tan)
	}
}

// tidy starts the approximations anew if they have grown slow.
func (s *search) tidy() {
	rows := 0
	for _, o := range s.outers {
		if o != nil {
			rows = max(rows, len(o.Rows)-o.fresh)
		}
	}
	if rows <= mostTangents*len(s.hours)+spareTangents {
		return
	}
	s.close()
	for t, tangents := range s.tangents {
		s.tangents[t] = slices.Clone(tangents[max(0, len(tangents)-keptTangents):])
	}
}

func (s *search) close() {
	for sh, o := range s.outers {
		if o != nil {
			o.model.Close()
		}
		s.outers[sh] = nil
	}
}
