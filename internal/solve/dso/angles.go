package dso

import (
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/methods"
)

// angleMargin widens a range of angles, so that no solve ends on its edge, and
// leastAngle, in radians, is the least that is left of one.
const angleMargin, leastAngle = 1.25, 1e-4

// narrowAngles gives each angle link the range that its feeder can reach in any step. Methods
// take their steps from a link's range, and a half turn is a hundred times too much.
func narrowAngles(ctx context.Context, sys *model.System) error {
	type key struct {
		feeder *grid.Feeder
		root   int
	}
	reach := map[key]float64{}
	for i, l := range sys.Links {
		if l.Kind != methods.Angle {
			continue
		}
		k := key{sys.Case.DSOs[l.DSO].Feeder, l.Root}
		if reach[k] == 0 {
			reach[k] = angleReach(ctx, anyStep(sys.Case, k.feeder), l)
		}
		sys.Links[i].Min, sys.Links[i].Max = -l.Weight*reach[k], l.Weight*reach[k]
	}
	return ctx.Err()
}

// angleReach returns a proven bound on the size of a link's angle. If a solve fails, the case's
// own will say why.
func angleReach(ctx context.Context, f *grid.Feeder, l methods.Link) float64 {
	p := &solver.Program{}
	fd := feeder.Add(p, f, feeder.Conditions{Steps: []feeder.Step{feeder.NominalStep()}})
	m := conic.New(p)
	defer m.Close()
	reach := leastAngle
	for _, sign := range []float64{1, -1} {
		p.Cost[fd.Hours[0].Link(l).Var] = sign
		sol, err := m.Solve(ctx, solver.Options{})
		if solver.Check("the range of an angle", sol, err) != nil {
			return math.Pi
		}
		reach = max(reach, -angleMargin*sol.Bound*feeder.Roots(f)[l.Root].AngleUnit)
	}
	return min(reach, math.Pi)
}

// anyStep returns a feeder whose nominal state can be any state of f in any step. Generators stand
// for the ranges of its equipment and of its loads.
func anyStep(c *grid.Case, f *grid.Feeder) *grid.Feeder {
	loose := c.AsDG(f, grid.Nominal)
	loose.Buses, loose.NoWorse = slices.Clone(f.Buses), false
	for b, bus := range f.Buses {
		g := grid.DG{Bus: b}
		for t := range c.Steps() {
			mw, mvar := c.FeederBusLoad(f, b, t)
			g.PMinMW, g.PMaxMW = min(g.PMinMW, bus.LoadMW-mw), max(g.PMaxMW, bus.LoadMW-mw)
			g.QMinMvar, g.QMaxMvar = min(g.QMinMvar, bus.LoadMvar-mvar), max(g.QMaxMvar, bus.LoadMvar-mvar)
			lo, hi := f.BandAt(b, t)
			loose.Buses[b].VMin, loose.Buses[b].VMax = min(loose.Buses[b].VMin, lo), max(loose.Buses[b].VMax, hi)
		}
		loose.DG = append(loose.DG, g)
	}
	return loose
}
