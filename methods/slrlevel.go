package methods

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

func init() {
	Register("slr-level", "SLR with level-based Polyak steps, after Bragin and Tucker (2022); no M or r to tune", func(p *Params) Method {
		return slrLevel{
			step:    p.Float("step", 0, 0, 1e6, "length of the first and longest step, in $/MWh; 0 is 4/13 of the price scale"),
			zeta:    p.Float("zeta", 0.5, 0.01, 0.99, "share ζ of its excess over the best dual value that a lowered level keeps"),
			memory:  p.Int("memory", 200, 2, 1e6, "iterations that the divergence test looks back"),
			project: p.Bool("project", true, "step to the nearest solution of the divergence test; false takes the bare Polyak step"),
			start:   p.Start(),
			wait:    waitParam(p),
		}
	})
}

// slrLevel takes Polyak steps toward a level that stands in for the optimal dual
// value. The level falls when a feasibility problem shows that no prices reach
// it, and rises when the dual value nears it, so the steps, unlike those of slr,
// cannot run out. An iteration costs the TSO an LP, and seldom more.
//
// It works on each price times the root of its link's size, so that a small
// DSO's price moves as fast as a large one's.
type slrLevel struct {
	step, zeta float64
	memory     int
	project    bool
	start      Start
	wait       float64
}

// surrogate is one iteration's Lagrangian as a function of the scaled prices x:
// intercept + slope·x. It lies above the dual, exact solves or not.
type surrogate struct {
	intercept float64
	slope     []float64
}

func (m slrLevel) Solve(ctx context.Context, p Problem) error {
	links := scalesOf(p)
	m.step = cmp.Or(m.step, links.atScale(4))
	prices, err := m.start.Prices(p, StartZero)
	if err != nil {
		return err
	}
	n := len(links.priced)
	x, root, factor := make([]float64, n), make([]float64, n), make([]float64, n)
	for e, i := range links.priced {
		root[e] = math.Sqrt(links.size(i))
		factor[e] = root[e] / links.weight[i]
		x[e] = prices[i] * factor[e]
	}
	reach := m.step * floats.Norm(root, 2)
	best, excess := math.Inf(-1), 0.0 // the level is their sum
	var history []surrogate
	for {
		dsos, err := p.SolveDSOs(ctx, Query{Prices: prices, Gap: excess / slack, Wait: m.wait})
		if err != nil {
			return err
		}
		if history == nil {
			excess = m.step * floats.Dot(root, root)
		}
		// The TSO keeps its commitment unless the value comes out near the level,
		// when only branching can tell which of the two is off. That proof also
		// needs every DSO's answer to these very prices.
		var now surrogate
		var value float64
		for _, improve := range []bool{true, false} {
			if !improve && !dsos.Fresh() {
				if dsos, err = p.SolveDSOs(ctx, Query{Prices: prices, Gap: excess / slack, Wait: 1}); err != nil {
					return err
				}
			}
			tso, err := p.SolveTSO(ctx, Query{Prices: prices, Target: dsos.Values, Improve: improve, Gap: excess / slack})
			if err != nil {
				return err
			}
			now = surrogate{tso.Cost + dsos.Cost, make([]float64, len(x))}
			for e, i := range links.priced {
				now.slope[e] = (dsos.Values[i] - tso.Values[i]) / factor[e]
			}
			value = now.intercept + floats.Dot(now.slope, x)
			if exact := !math.IsInf(dsos.Bound+tso.Bound, -1); exact {
				best = max(best, dsos.Bound+tso.Bound)
				break
			} else if value < best+excess/2 {
				break
			}
		}
		Log(p, "level", best+excess)
		Log(p, "excess", excess)
		if err := p.Report(ctx, prices, dsos.Values); err != nil {
			return err
		}
		norm := floats.Norm(now.slope, 2)
		if norm < noViolation {
			continue // the two sides agree
		}
		if history == nil {
			excess = 0.99 * reach * norm // so that the first step is just within reach
		}
		history = append(history[max(0, len(history)+1-m.memory):], now)

		// A level is lowered until some prices reach it, and once more if those
		// are far. Below the floor, what gap remains is the binaries' or rounding.
		var shift []float64
		for floor := 1e-9 * max(1, math.Abs(best)); shift == nil; excess *= m.zeta {
			if excess < floor {
				shift, excess = make([]float64, len(x)), floor
				break
			}
			if shift, err = reachLevel(ctx, history, x, best+excess); err != nil {
				return err
			}
			if length := floats.Norm(shift, 2); length > reach {
				floats.Scale(reach/length, shift)
			} else if shift != nil {
				break
			}
		}
		if m.project {
			floats.Add(x, shift)
		} else {
			floats.AddScaled(x, max(0, best+excess-value)/(norm*norm), now.slope)
		}
		for e, i := range links.priced {
			prices[i] = x[e] / factor[e]
		}
	}
}

// reachLevel is the divergence test. It returns the shortest move from x that
// lifts every surrogate to the level, or nil if there is none, in which case
// steps toward that level cannot all be nearing the optimal prices.
func reachLevel(ctx context.Context, history []surrogate, x []float64, level float64) ([]float64, error) {
	qp := QP{Linear: make([]float64, len(x)), Quad: make([]float64, len(x))}
	index := make([]int, len(x))
	for j := range x {
		qp.Quad[j], index[j] = 1, j
	}
	unit := 0.0 // the longest Polyak step, which scales the QP
	for _, s := range history {
		norm := floats.Norm(s.slope, 2)
		room := (s.intercept + floats.Dot(s.slope, x) - level) / norm
		unit = max(unit, -room)
		qp.Rows = append(qp.Rows, Inequality{Index: index, Coef: floats.ScaleTo(make([]float64, len(x)), -1/norm, s.slope), Max: room})
	}
	if unit == 0 {
		return make([]float64, len(x)), nil
	}
	for i := range qp.Rows {
		qp.Rows[i].Max /= unit
	}
	shift, _, err := qp.Solve(ctx)
	if err != nil {
		// A QP that is too nearly infeasible to solve tells the same story.
		return nil, ctx.Err()
	}
	floats.Scale(unit, shift)
	return shift, nil
}
