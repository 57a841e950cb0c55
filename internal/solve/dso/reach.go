package dso

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/methods"
)

const (
	// lossPrice, beside 1 for a MW that the equipment draws, keeps the losses at their least.
	lossPrice = 0.01

	// missPrice, beside 1 for the excess over a limit, has a feeder break limits before it misses an exchange.
	missPrice = 1e3

	// atLimit is how near to its bound, in per unit, a unit counts as being there.
	atLimit = 1e-6
)

// cutOut returns the conditions of one step on its own, in which storage is bound by its power alone.
func cutOut(sys *model.System, step int) feeder.Conditions {
	return feeder.Conditions{Steps: []feeder.Step{feeder.StepOf(sys.Case, step)}, CostScale: 1, Slice: true}
}

// extreme is a feeder as it imports least or most in a step.
type extreme struct {
	grid.FeederState
	unitsAtLimits bool // and so no limit of the network holds it back
}

// extremeOf returns a feeder's least import if sign is 1, and its most if sign is −1.
func extremeOf(ctx context.Context, f *grid.Feeder, cond feeder.Conditions, sign float64) (extreme, error) {
	p := &solver.Program{}
	fd := feeder.Add(p, f, cond)
	units := slices.DeleteFunc(slices.Clone(fd.Hours[0].Ports), func(port feeder.Port) bool { return port.Kind != "" })
	fd.PriceImport(p, sign)
	if sign < 0 && !f.Linear { // whose losses would otherwise be as large as the model lets them be
		fd.PriceImport(p, lossPrice)
		for _, unit := range units {
			p.Cost[unit.Var] += unit.Coef
		}
	}
	m := conic.New(p)
	defer m.Close()
	x, err := solveState(ctx, m, p, fd)
	if err != nil {
		return extreme{}, err
	}
	hasRoom := func(unit feeder.Port) bool {
		if sign*unit.Coef > 0 {
			return x[unit.Var] < p.Upper[unit.Var]-atLimit
		}
		return x[unit.Var] > p.Lower[unit.Var]+atLimit
	}
	return extreme{fd.State(x)[0], !slices.ContainsFunc(units, hasRoom)}, nil
}

// ImportLimits returns the link values with the least and with the most that each DSO can import
// in each step, without invented losses. Links of other kinds have the ends of their ranges, and
// so do those of a step in which no such state is found.
func (d *Operators) ImportLimits(ctx context.Context) (least, most []float64, err error) {
	sys := d.sys
	for _, l := range sys.Links {
		least, most = append(least, l.Min), append(most, l.Max)
	}
	// DSOs that share a feeder have blocks that are alike, of which the first is solved.
	type key struct {
		feeder *grid.Feeder
		step   int
	}
	keyOf := func(block int) key { return key{d.blocks[block].feeder, sys.Blocks[block].Steps[0]} }
	first := map[key]int{}
	for b := range slices.Backward(sys.Blocks) {
		first[keyOf(b)] = b
	}
	for sign, values := range map[float64][]float64{1: least, -1: most} {
		states := make([]map[int]grid.FeederState, len(sys.Blocks))
		err := d.each(ctx, func(i int, b *block) error {
			states[i] = map[int]grid.FeederState{}
			for n := 0; n < len(sys.Blocks[i].Steps) && first[keyOf(i)] == i; n++ {
				step := sys.Blocks[i].Steps[n]
				e, err := extremeOf(ctx, b.feeder, cutOut(sys, step), sign)
				if solver.UnlessInfeasible(err) != nil {
					return err
				}
				if err == nil {
					states[i][step] = e.FeederState
				}
			}
			return nil
		})
		if err != nil {
			return nil, nil, err
		}
		for _, i := range methods.BalanceLinks(sys.Links) {
			if s, ok := states[first[keyOf(sys.Links[i].Block)]][sys.StepOf(i)]; ok {
				values[i] = sys.ValueAt(i, s)
			}
		}
	}
	return least, most, nil
}

// Obstacle words what keeps a DSO from an exchange, whose value is beyond its ImportLimits: below
// them if sign is 1, and above them if it is −1.
func Obstacle(ctx context.Context, sys *model.System, e model.Exchange, value, sign float64) (string, error) {
	f, cond := sys.Case.DSOs[sys.Links[e[0]].DSO].Feeder, cutOut(sys, sys.StepOf(e[0]))
	end, err := extremeOf(ctx, f, cond, sign)
	if err != nil {
		return "", err
	}
	if end.unitsAtLimits && sign > 0 {
		return "its units give all that they can, which does not cover the losses", nil
	}
	if end.unitsAtLimits {
		return "its loads and units can draw no more", nil
	}
	p := &solver.Program{}
	fd := feeder.AddSoft(p, f, cond)
	terms := []solver.Term{{Var: p.AddVar(0, inf, missPrice), Coef: -sign}}
	for _, i := range e {
		terms = append(terms, solver.Term{Var: fd.Hours[0].Link(sys.Links[i]).Var, Coef: 1})
	}
	perUnit := value / sys.PerUnit(e[0])
	p.AddRow(perUnit, perUnit, terms...)
	m := conic.New(p)
	defer m.Close()
	x, err := solveState(ctx, m, p, fd.Model)
	if err != nil {
		return "", err
	}
	return fmt.Sprint("at that exchange ", strings.TrimSuffix(fd.Cause(x), "; "+grid.NoWorseAdvice)), nil
}
