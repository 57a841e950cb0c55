// Package dual finds the highest Lagrangian bound that any prices give a case, and
// proves a ceiling on it. The two are what a method that moves prices is scored against.
//
// It maximises a model of the dual function in a box around the best prices so far.
// Each answer of a block of the DSOs adds a plane to the model, as in a bundle method.
// Planes would describe the TSO far too slowly, since all prices act on it together.
// So each commitment that it chooses enters whole, as the dual of its linear program.
// Every part of the model comes from something that an operator can do, so the model
// lies on or above the dual function, and its peak without the box is a ceiling.
//
// The search first runs with the TSO's units partly on, which needs no branching and
// ends near the best prices.
package dual

import (
	"context"
	"errors"
	"math"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// Options bounds the search by counts, so that it ends alike on every machine.
type Options struct {
	// Cost is that of a known plan, in $. No bound is higher.
	Cost float64

	// Gap ends the search once the ceiling is within this share of Cost above the bound.
	Gap float64

	// Steps is the most prices to try with the units partly on, and then again with
	// whole commitments. Commitments is the most of those that the model takes in.
	Steps, Commitments int

	// FromJoint takes the best prices with the units partly on from the joint relaxation.
	// Planes are slow to find them where many batteries tie the hours together.
	FromJoint bool
}

// Result says where the highest bound lies, in $.
type Result struct {
	Prices  []float64 // of all links
	Bound   float64   // proven at Prices
	Ceiling float64
	Steps   int
}

// The half-width of the box, as a share of the price scale, and how it changes.
const (
	firstWidth     = 0.3
	committedWidth = 0.02 // commitments move the best prices little
	leastWidth     = 1e-4
	widening       = 1.5 // after a step that gained half of what the model promised
	narrowing      = 0.7 // after one that gained nothing
	opening        = 4   // when nothing is left to gain inside the box
)

// accuracy is the share of what is left to gain that the operators' searches may lose.
const accuracy = 0.05

// Maximise searches for the best prices.
func Maximise(ctx context.Context, sys *model.System, e engine.Engine, opt Options) (Result, error) {
	s := &search{sys: sys, engine: e, opt: opt, dsos: dso.New(sys, e), tso: newTSOSide(sys, e)}
	defer s.dsos.Close()
	defer s.tso.close()
	relaxed, err := s.relaxed(ctx)
	if err != nil {
		return Result{}, err
	}
	r, err := s.ascend(ctx, relaxed.Prices, committedWidth, false)
	r.Steps += relaxed.Steps
	return r, err
}

type search struct {
	sys    *model.System
	engine engine.Engine
	opt    Options

	dsos    *dso.Operators
	tso     *tsoSide
	columns []methods.Column // that the relaxed model had use for
}

// relaxed returns the best prices with the units partly on.
func (s *search) relaxed(ctx context.Context) (Result, error) {
	if s.opt.FromJoint {
		joint := central.New(s.sys, s.engine)
		defer joint.Close()
		prices, err := joint.Prices(ctx, nil, nil, 0)
		return Result{Prices: prices.Links}, err
	}
	start := make([]float64, len(s.sys.Links))
	for i, l := range s.sys.Links {
		start[i] = l.TypicalPrice
	}
	return s.ascend(ctx, start, firstWidth, true)
}

// ascend maximises the dual function, which is that of the TSO's relaxation if relax is set.
func (s *search) ascend(ctx context.Context, prices []float64, width float64, relax bool) (Result, error) {
	m := newMaster(s.sys, s.engine)
	defer m.close()
	m.addColumns(s.columns)

	r := Result{Bound: math.Inf(-1), Ceiling: s.opt.Cost}
	tolerance := s.opt.Gap * math.Abs(s.opt.Cost)
	promise := tolerance
	for r.Steps < s.opt.Steps && (relax || m.commitments() < s.opt.Commitments) {
		r.Steps++
		value, err := s.evaluate(ctx, m, prices, accuracy*max(promise, tolerance), relax)
		if err != nil {
			return r, err
		}
		switch rise := value - r.Bound; {
		case rise <= 0:
			width = max(narrowing*width, leastWidth)
		case rise >= promise/2 && r.Steps > 1:
			width *= widening
		}
		if value > r.Bound {
			r.Bound, r.Prices = value, prices
		}
		for r.Ceiling-r.Bound > tolerance {
			var peak float64
			if prices, peak, err = m.peak(ctx, r.Prices, width*s.sys.PriceScale); err != nil {
				return r, err
			}
			promise = peak - r.Bound
			if promise > tolerance/2 {
				break
			}
			if r.Ceiling, err = m.ceiling(ctx, r.Ceiling); err != nil {
				return r, err
			}
			width *= opening
			if math.IsInf(width, 1) {
				return r, errors.New("the model of the dual function rises, but in no box")
			}
		}
		if r.Ceiling-r.Bound <= tolerance {
			break
		}
	}
	var err error
	if relax {
		s.columns = m.recentColumns()
	} else if r.Ceiling-r.Bound > tolerance {
		r.Ceiling, err = m.ceiling(ctx, r.Ceiling)
	}
	return r, err
}

// evaluate returns a proven bound at the prices, for which each side searches to
// within gap dollars, and adds their answers to the model.
func (s *search) evaluate(ctx context.Context, m *master, prices []float64, gap float64, relax bool) (float64, error) {
	dsos, err := s.dsos.Solve(ctx, methods.Query{Prices: prices, Gap: gap})
	if err != nil {
		return 0, err
	}
	m.addColumns(methods.Columns(s.sys.Links, dsos))
	bound, held, err := s.tso.solve(ctx, prices, gap, relax)
	if err != nil {
		return 0, err
	}
	m.addCommitment(s.tso, held)
	return dsos.Bound + bound, nil
}
