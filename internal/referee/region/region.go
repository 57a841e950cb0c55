// Package region finds the imports of active and reactive power that a feeder can deliver in an hour.
//
// The exact region comes from power flows alone, so it needs no model and serves radial feeders, loops
// and OpenDSS circuits alike. A search moves the set-points by linear programs on differences of power
// flows, and returns only states that keep every limit. The searches are local, so the region can be
// too small, but no point on its boundary fails to exist.
package region

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/data/stage"
	"github.com/tdbench/tdbench/internal/solver"
)

// contours is the number of levels of cost, which divide its range evenly.
const contours = 3

// Find returns the region of one copy of a DSO's feeder in a step. The error wraps
// solver.ErrInfeasible if no state is found that keeps the limits.
func Find(ctx context.Context, c *grid.Case, dso, step int) (result.Region, error) {
	f := c.AsDG(c.DSOs[dso].Feeder, step)
	out := result.Region{Feeder: f.Name, DSO: dso + 1, Hour: c.Step(step).Hour + 1, Units: []string{}, Contours: []result.Contour{}}
	if c.Scenarios != nil {
		out.Scenario = c.Scenarios[c.Step(step).Scenario].Name
	}
	for _, g := range f.DG {
		out.Units = append(out.Units, g.ID)
	}
	if !f.RootReactive {
		f.RootReactive = true
		out.Warnings = append(out.Warnings, "the case lets no reactive power cross the root (root_reactive), so it uses only the region's points at 0 Mvar")
	}
	net, err := newNetwork(ctx, c, f, step)
	if err != nil {
		return out, err
	}
	defer net.close()
	counter := stage.Begin(ctx, "tracing the region", 1+contours)
	defer counter.End()

	s := &search{ctx: ctx, network: net}
	idle := s.at(net.idle())
	if idle != nil && idle.keepsLimits() {
		out.Passive = new(importOf(idle.mva))
	}
	cheapest := s.cheapest(idle)
	if cheapest == nil {
		return out, s.failure(fmt.Errorf("feeder %s is %w in %s: no set-points were found that keep its limits", f.Name, solver.ErrInfeasible, c.StepName(step)))
	}
	dearest := cheapest.cost
	for _, p := range s.boundary(cheapest, math.Inf(1)) {
		out.Points, dearest = append(out.Points, net.describe(p)), max(dearest, p.cost)
	}
	counter.Advance()
	for _, cost := range levels(cheapest.cost, dearest, net.costScale) {
		contour := result.Contour{Cost: cost}
		for _, p := range s.boundary(cheapest, cost) {
			contour.Points = append(contour.Points, importOf(p.mva))
		}
		out.Contours = append(out.Contours, contour)
		counter.Advance()
	}
	out.Model, err = modelBoundary(ctx, c, f, step)
	if err != nil && ctx.Err() == nil {
		out.Warnings = append(out.Warnings, "the model's region is left out: "+err.Error())
	}
	return out, s.failure(ctx.Err())
}

func importOf(mva complex128) result.Import {
	return result.Import{ImportMW: real(mva), ImportMvar: imag(mva)}
}

// levels returns round costs between the least and the most, unless these hardly differ on the given scale.
func levels(least, most, scale float64) (costs []float64) {
	const negligible = 1e-3
	step := (most - least) / (contours + 1)
	if step <= negligible*scale {
		return nil
	}
	digit := math.Pow(10, 1-math.Floor(math.Log10(step))) // a step keeps two
	for k := 1.0; k <= contours; k++ {
		costs = append(costs, math.Round((least+k*step)*digit)/digit)
	}
	return slices.Compact(costs)
}
