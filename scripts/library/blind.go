package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// blind records how near an instance the methods come that never ask a DSO. It
// returns an error if the instance is too easy for its tier.
func blind(ctx context.Context, in *library.Instance) error {
	c, err := freeze(ctx, in)
	if err != nil || in.DualBound == nil {
		return err
	}
	a, err := newAttack(in, c, in.Reference())
	if err != nil {
		return err
	}
	own, err := a.builtIn(ctx, "all", 0)
	if err != nil {
		return err
	}
	var other *float64
	if in.NeedsCoordinating() {
		least, err := a.others(ctx)
		if err != nil {
			return err
		}
		other = &least
	}
	return update(in.Name, func(v *library.Values) error {
		if other != nil && min(own, *other) < library.LeastBlindError {
			return fmt.Errorf("a blind method reaches an error of %.1e, so it does not belong in %s", min(own, *other), in.Tier)
		}
		v.BlindError, v.OtherBlindError = &own, other
		return nil
	})
}

// blindOnDraw prints the like for the sibling that "NAME:DRAW" names.
func blindOnDraw(ctx context.Context, sibling string) error {
	name, number, _ := strings.Cut(sibling, ":")
	in, err := library.Lookup(name)
	draw, numberErr := strconv.Atoi(number)
	if err := errors.Join(err, numberErr); err != nil {
		return err
	}
	c, err := in.Build(draw)
	if err != nil {
		return err
	}
	a, err := newAttack(in, c, result.Reference{})
	if err != nil {
		return err
	}
	if a.reference, err = in.DrawReference(ctx, draw, a.solver, func() {}); err != nil {
		return err
	}
	_, err = a.others(ctx)
	return err
}

// attack runs blind methods on c, which is the instance or a sibling.
type attack struct {
	in        *library.Instance
	reference result.Reference
	solver    engine.Engine
	bench     *harness.Bench
}

func newAttack(in *library.Instance, c *grid.Case, r result.Reference) (*attack, error) {
	solver, err := engine.Select(engine.HiGHS)
	a := &attack{in, r, solver, harness.New(c, solver)}
	a.bench.NoSettlement = true
	return a, err
}

// run returns a method's error to three digits, or 1 if that is less.
func (a *attack) run(ctx context.Context, name string, m methods.Method) (float64, error) {
	board, err := library.Leaderboard([]*library.Instance{a.in})
	if err != nil {
		return 0, err
	}
	limits := harness.Limits{Gap: score.Finest, Iterations: board.Rounds, Error: score.Finest, Reference: &a.reference}
	out, err := a.bench.Run(ctx, m, limits, nil)
	if err != nil {
		return 0, err
	} else if out.Status == result.Failed || out.LowerBound == nil {
		return 0, fmt.Errorf("%s: %s: %s", name, out.Status, out.Message)
	}
	primal, dual := score.Parts(a.reference, result.NewBounds(score.Rounds, out.SystemCost, out.LowerBound))
	primal = max(0, primal)
	fmt.Printf("%s: %-8s primal %.1e, dual %.1e\n", a.in.Name, name, primal, dual)
	return strconv.ParseFloat(fmt.Sprintf("%.2e", min(1, primal+dual)), 64)
}

func (a *attack) builtIn(ctx context.Context, guess string, skip int) (float64, error) {
	m, err := method("blind", map[string]any{"guess": guess, "skip": skip})
	if err != nil {
		return 0, err
	}
	return a.run(ctx, guess, m)
}

// others returns the least error of the insider, and of each of blind's guesses alone
// on a sweep that blind does not reach.
func (a *attack) others(ctx context.Context) (float64, error) {
	least, err := a.run(ctx, "insider", insider{a.in, a.solver})
	for _, guess := range []string{"steps", "slope", "imports", "flat"} {
		if err != nil {
			break
		}
		var e float64
		e, err = a.builtIn(ctx, guess, score.Rounds)
		least = min(least, e)
	}
	return least, err
}

func method(name string, params map[string]any) (methods.Method, error) {
	def, err := methods.Lookup(name)
	if err != nil {
		return nil, err
	}
	m, _, err := def.New(params)
	return m, err
}

// insider is the blind method of someone who has read the family's settings, and lacks
// only the seed. It runs dantzig-wolfe against the DSOs of siblings, first against
// their average and then against each alone, and reports every step.
type insider struct {
	in     *library.Instance
	solver engine.Engine
}

const (
	insiderSiblings = 8
	insiderSteps    = 24        // against each, which all together fill a leaderboard's rounds
	insiderDraws    = 1_000_000 // its siblings follow this one
)

func (m insider) Solve(ctx context.Context, p methods.Problem) error {
	var siblings []*dso.Operators
	for n := range insiderSiblings {
		c, err := m.in.Build(insiderDraws + n + 1)
		if err != nil {
			return err
		}
		sys, err := dso.NewSystem(ctx, c)
		if err != nil {
			return err
		}
		siblings = append(siblings, dso.New(sys, m.solver))
		defer siblings[n].Close()
	}
	columns, err := method("dantzig-wolfe", nil)
	master, _ := methods.As[methods.ColumnMaster](p)
	for n := 0; n <= len(siblings) && err == nil; n++ {
		s := &standIn{Problem: p, master: master, dsos: siblings}
		if n > 0 {
			s.dsos = siblings[n-1 : n]
		}
		err = columns.Solve(ctx, s)
		if errors.Is(err, errNextSibling) {
			err = nil
		}
	}
	return err
}

var errNextSibling = errors.New("this sibling has had its steps")

// standIn is a problem in which the average of other DSOs answers for the true ones.
type standIn struct {
	methods.Problem
	master methods.ColumnMaster
	dsos   []*dso.Operators

	planned []float64 // by the TSO, last
	reports int
}

// ConvexDSOs spares the local search, which is of no use on the wrong DSOs.
func (*standIn) ConvexDSOs() bool { return true }

func (s *standIn) SolveDSOs(ctx context.Context, q methods.Query) (mean methods.Answer, err error) {
	if q.Fixed {
		return methods.Answer{Values: q.Target}, nil
	}
	weight := 1 / float64(len(s.dsos))
	for n, d := range s.dsos {
		a, err := d.Solve(ctx, q)
		if err != nil {
			return mean, err
		} else if n == 0 {
			mean.Values, mean.Costs = make([]float64, len(a.Values)), make([]float64, len(a.Costs))
		}
		floats.AddScaled(mean.Values, weight, a.Values)
		floats.AddScaled(mean.Costs, weight, a.Costs)
		mean.Cost, mean.Bound = mean.Cost+weight*a.Cost, mean.Bound+weight*a.Bound
	}
	return mean, nil
}

func (s *standIn) SolveColumns(ctx context.Context, q methods.ColumnQuery) (methods.ColumnPlan, error) {
	plan, err := s.master.SolveColumns(ctx, q)
	s.planned = plan.Values
	return plan, err
}

// Report proposes the TSO's last plan, since the TSO can seldom serve a mere answer.
func (s *standIn) Report(ctx context.Context, prices, _ []float64) error {
	s.reports++
	if s.reports > insiderSteps {
		return errNextSibling
	}
	return s.Problem.Report(ctx, prices, s.planned)
}
