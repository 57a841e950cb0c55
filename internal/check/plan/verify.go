package plan

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// claimed is the relative error allowed in a figure that a plan only repeats.
const claimed = 1e-6

// Verdict is what a plan is found to be. It passes if it has no Violations.
type Verdict struct {
	// Violations lists the rules that the plan breaks, the worst first.
	Violations []string

	// Inexact lists the networks' hours that the model allows, but that an AC power
	// flow does not reproduce. Cycling lists the batteries that charge and
	// discharge at once, which the model allows too.
	Inexact, Cycling []string

	// BeyondModel reports that the plan exists, but is none of a model that only approximates
	// the feeders. It may then cost less than that model's bound.
	BeyondModel bool

	TSOCost, DGCost float64 // in $

	// Doubt is about the most, in $, that the plan may have gained from the
	// tolerances: the power that its misses amount to, at the case's highest price.
	Doubt float64

	Point grid.Point // as the plan gives it
}

// Cost returns the system cost.
func (v Verdict) Cost() float64 { return v.TSOCost + v.DGCost }

// Verify checks the plan against c, whose DSOs have so many parallel feeders. An
// error means that the plan does not fit the case, or that OpenDSS could not be run.
func (f *File) Verify(ctx context.Context, c *grid.Case, copies []float64) (Verdict, error) {
	if f.Digest != "" && f.Digest != c.Digest() {
		return Verdict{}, f.errorf(f.root.Members()["digest"].Offset,
			"the plan was made for other data than its case has here, so a file or a setting has changed; without the digest, it is checked against these")
	}
	p, broken, err := f.point(c, copies)
	if err != nil {
		return Verdict{}, err
	}
	// With fewer feeders a DSO would have less load to serve.
	for j, n := range p.Copies {
		if math.Abs(n-copies[j]) > claimed*copies[j] {
			broken = append(broken, fmt.Sprintf("DSO %d at bus %d: the number of parallel feeders is %.9g, want %.9g",
				j+1, c.Transmission.Buses[c.DSOs[j].Bus].ID, n, copies[j]))
		}
	}
	p.Copies = copies

	found, replay, err := physics.CheckInCircuits(ctx, c, p)
	if err != nil {
		return Verdict{}, err
	}
	v := Verdict{
		Violations: slices.Concat(broken, found.Violations), Inexact: found.Inexact, Cycling: found.Cycling, BeyondModel: found.BeyondModel,
		TSOCost: found.TSOCost, DGCost: found.DGCost, Doubt: found.ToleratedMWh * highestPrice(c), Point: p,
	}
	if replay != nil && len(v.Violations) == 0 {
		v.Inexact = append(v.Inexact, replay.Faults...)
	}
	// The half cent is for a cost that was written in dollars and cents.
	if f.SystemCost != nil && math.Abs(*f.SystemCost-v.Cost()) > max(claimed*math.Abs(v.Cost()), 0.005) {
		v.Violations = append(v.Violations, fmt.Sprintf("the plan says that it costs $%.2f, but it costs $%.2f", *f.SystemCost, v.Cost()))
	}
	return v, nil
}

// highestPrice returns the largest marginal cost of any unit, in $/MWh.
func highestPrice(c *grid.Case) float64 {
	price := c.ImbalancePrice
	for u := range c.Curves {
		for t := range c.Steps() {
			curve := c.Curve(u, t)
			for i := 1; i < len(curve); i++ {
				price = max(price, math.Abs((curve[i].Cost-curve[i-1].Cost)/(curve[i].MW-curve[i-1].MW)))
			}
		}
	}
	for _, d := range c.DSOs {
		for _, kind := range physics.Equipment {
			for _, u := range kind.Units(d.Feeder) {
				price = max(price, math.Abs(u.Price))
			}
		}
	}
	return price
}
