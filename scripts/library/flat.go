package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/methods"
)

// flat proves a least gap for every flat price, one price on all balance links.
//
// Any points of the two sides give a line in that price which lies on or above the
// Lagrangian. So the peak of the lowest of some lines is above every bound that a
// flat price gives, however roughly the sides were solved. No cost is below the
// best bound, which gives the least gap.
func flat(ctx context.Context, in *library.Instance) error {
	c, err := freeze(ctx, in)
	if err != nil {
		return err
	} else if in.BestBoundHow == "" {
		return errors.New("it has no bound yet")
	}
	solver, err := engine.Select(engine.HiGHS)
	if err != nil {
		return err
	}
	sys, err := dso.NewSystem(ctx, c)
	if err != nil {
		return err
	}
	sides := sides{sys: sys, tso: tso.New(sys, solver), dsos: dso.New(sys, solver)}
	defer sides.tso.Close()
	defer sides.dsos.Close()
	price, ceiling, err := peak(func(price, ceiling float64) (line, error) {
		return sides.line(ctx, price, max(1e-5*math.Abs(in.BestBound), (in.BestBound-ceiling)/10))
	}, in.BestBound)
	if err != nil {
		return err
	}
	gap := math.Floor(1e6*max(0, in.BestBound-ceiling)/math.Abs(in.BestBound)) / 1e6
	fmt.Printf("%s: no flat price certifies less than %.2g; the best is near $%.2f/MWh\n", in.Name, gap, price)
	return update(in.Name, func(v *library.Values) error {
		v.FlatGap = gap
		return nil
	})
}

// A line is cost + price·excess, where the excess is the expected Σ(z − y) in MWh.
type line struct{ cost, excess float64 }

func (l line) at(price float64) float64 { return l.cost + price*l.excess }

// peak returns a ceiling on a concave function by Kelley's cutting planes, and the
// best price tried. It stops when the ceiling is near the function, compared with its
// distance from the goal. above returns a line on or above the function, which
// nearly touches it at the price; it is told the ceiling so far, or a guess.
func peak(above func(price, ceiling float64) (line, error), goal float64) (best, ceiling float64, err error) {
	var rising, falling []line
	ceiling = math.Inf(1)
	price, step, reached := 20.0, 4.0, math.Inf(-1)
	for range 40 {
		l, err := above(price, min(ceiling, max(reached, goal-0.05*math.Abs(goal))))
		if err != nil {
			return 0, 0, err
		}
		if l.at(price) > reached {
			best, reached = price, l.at(price)
		}
		if l.excess > 0 {
			rising = append(rising, l)
		} else {
			falling = append(falling, l)
		}
		if rising == nil || falling == nil {
			price, step = price+math.Copysign(step, l.excess-math.SmallestNonzeroFloat64), 2*step
			continue
		}
		// The peak of the lowest line is the lowest crossing of a rising and a falling one.
		for _, up := range rising {
			for _, down := range falling {
				if p := (down.cost - up.cost) / (up.excess - down.excess); up.at(p) < ceiling {
					price, ceiling = p, up.at(p)
				}
			}
		}
		if ceiling-reached <= max(1e-6*math.Abs(goal), (goal-ceiling)/10) {
			break
		}
	}
	if math.IsInf(ceiling, 1) {
		return 0, 0, errors.New("no flat price balances the two sides")
	}
	return best, ceiling, nil
}

type sides struct {
	sys        *model.System
	tso        *tso.Operator
	dsos       *dso.Operators
	commitment transmission.Commitment
}

// line has both sides answer a flat price, each to within gap dollars.
func (s *sides) line(ctx context.Context, price, gap float64) (line, error) {
	q, balance := methods.Query{Prices: s.sys.Flat(price), Gap: gap}, methods.BalanceLinks(s.sys.Links)
	y, err := s.tso.Solve(ctx, q, s.commitment, gap)
	if err != nil {
		return line{}, err
	}
	z, err := s.dsos.Solve(ctx, q)
	if err != nil {
		return line{}, err
	}
	s.commitment = y.Commitment
	l := line{cost: y.Cost + z.Cost}
	for _, i := range balance {
		l.excess += s.sys.Links[i].Weight * (z.Values[i] - y.Values[i])
	}
	return l, nil
}
