package dso

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/strategy"
	"github.com/tdbench/tdbench/internal/solver"
)

// A block keeps its latest tangents. Once it has more than mostTangents for each
// hour, and spareTangents besides, it forgets all but keptTangents for each hour.
const (
	keptTangents  = 6
	mostTangents  = 16
	spareTangents = 64
)

const (
	// A quadratic penalty starts with tangents that are a factor of penaltyRatio apart, down to
	// its range over penaltyRange.
	penaltyRatio, penaltyRange = 3, 3000

	// Two tangents say the same if they differ by less than these, in per unit.
	samePoint, sameSlope, sameLevel = 1e-7, 1e-6, 1e-8
)

// approximation is the MILP that approximates a committed block from outside.
type approximation struct {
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
func (s *search) outer(sh shape) *approximation {
	o := s.outers[sh]
	if o == nil {
		o = &approximation{squares: map[int]*solver.Square{}, known: make([]int, len(s.hours))}
		o.feeder = feeder.AddOuter(&o.Program, s.feeder, s.cond)
		o.cost = slices.Clone(o.Cost)
		o.links = s.addLinks(&o.Program, o.feeder.Model, sh)
		o.fresh = len(o.Rows)
		e := s.engine
		if strategy.Tiny(len(s.hours)) {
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
func (o *approximation) pose(g goal) {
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
				for v := p.Upper[j] / penaltyRatio; v > p.Upper[j]/penaltyRange; v /= penaltyRatio {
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
func (o *approximation) touch(linkCosts []model.LinkCost, values []float64) {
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
func (o *approximation) start(s feeder.Schedule) []float64 {
	if s == nil {
		return nil
	}
	x := make([]float64, len(o.Cost))
	o.feeder.Start(x, s)
	return x
}

// price returns what the feeder is paid for a priced link at the margin, in a solution
// of the relaxation.
func (o *approximation) price(l linkVars, sol solver.Solution) float64 {
	price := o.Cost[l.value] - sol.RowDual[l.row]
	if l.split != solver.Absent {
		price -= sol.RowDual[l.split]
	}
	return price
}

// learn keeps a tangent of hour t, unless it has one that says the same.
func (s *search) learn(t int, tan feeder.Tangent) {
	known := slices.ContainsFunc(s.tangents[t], func(old feeder.Tangent) bool {
		same := floats.EqualApprox(old.At, tan.At, samePoint) || !s.quadratic
		if tan.Coef == nil || old.Coef == nil {
			return same && tan.Coef == nil
		}
		return same && floats.EqualApprox(old.Coef, tan.Coef, sameSlope) && math.Abs(floats.Dot(old.Coef, tan.At)-old.Least) < sameLevel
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
