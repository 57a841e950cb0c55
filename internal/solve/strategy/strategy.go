// Package strategy holds every threshold of size by which a search or the referee chooses its path.
// None of them can make a bound false, and none looks at the clock.
//
// Sizes are summed over the steps: those of the transmission network in buses and units, and those
// of the feeders in buses.
package strategy

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// From this transmission size the LPs of several scenarios take a tenth of a second.
	manyScenarios = 2000

	// From so many transmission buses the angles take most of the simplex method's time.
	manyBuses = 2000

	// From hugeTransmission one search can take minutes. hugeNodes are enough for a dive and a few others.
	hugeTransmission, hugeNodes = 8000, 16

	// From either size even the LPs take longer than most methods' iterations.
	largeTransmission, largeFeeders = 1000, 20_000

	// From this size of the feeders the simplex method takes seconds on the joint LP.
	interiorFeeders = 2000

	// Up to roomyFeeders, the joint problem and the operators that check a plan take about a gigabyte together.
	roomyFeeders = 100_000

	// A program with fewer than smallRows rows gets smallNodes nodes over warm LPs before HiGHS's
	// own search takes over, and a larger one at least largeNodes. With cones it gets conicNodes, or none.
	smallRows                          = 2500
	smallNodes, largeNodes, conicNodes = 400, 256, 1000

	// From hugeRows the simplex method takes a minute from a cold start.
	hugeRows = 150_000

	// A DSO's MILP over at most so many steps is tiny, and there can be thousands.
	tinySteps = 1
)

// Opening is how the joint search begins.
type Opening string

// The openings.
const (
	TSOAlone        Opening = "tso-alone"        // there are no DSOs
	RelaxationFirst Opening = "relaxation-first" // the conic relaxation, and a commitment around it
	DSOsFirst       Opening = "dsos-first"       // the DSOs' own solves, at the prices of an LP
	Whole           Opening = "whole"            // the conic relaxation, and no part of the problem on its own
)

// Strategy is the choices for one case.
type Strategy struct {
	Opening Opening

	// ScenariosApart solves the scenarios one by one under a commitment.
	ScenariosApart bool

	// ShiftFactors keeps a DC network's angles, and the limits that do not bind, from the simplex method.
	ShiftFactors bool

	// FirstNodes, if positive, ends a search that a better one will follow after so many nodes.
	FirstNodes int

	// SparseScoring has the referee score only some of the iterations.
	SparseScoring bool

	// InteriorPoint gives the joint LP to the interior-point method. Feeders are nearly trees,
	// on which it is far faster than the simplex method.
	InteriorPoint bool

	// OverlapPrices lets the settlement solve for its prices while it checks the plan.
	OverlapPrices bool
}

// For returns the strategy for a case.
func For(c *grid.Case) Strategy {
	size, feeders := c.TransmissionSize(), c.FeederSize()
	s := Strategy{
		Opening:        RelaxationFirst,
		ScenariosApart: len(c.Scenarios) > 1 && size >= manyScenarios,
		SparseScoring:  size >= largeTransmission || feeders >= largeFeeders,
		InteriorPoint:  feeders >= max(size, interiorFeeders) && linear(c),
	}
	s.OverlapPrices = feeders <= roomyFeeders && !s.ScenariosApart
	s.ShiftFactors = s.ScenariosApart || !c.Transmission.AC && len(c.Transmission.Buses)*c.Steps() >= manyBuses
	if size >= hugeTransmission {
		s.FirstNodes = hugeNodes
	}
	// The conic relaxation is then slow, and would give no plan.
	slowRelaxation := s.ScenariosApart && !c.AllOn || s.ShiftFactors && size >= hugeTransmission && hasMinimums(c)
	if len(c.DSOs) == 0 {
		s.Opening = TSOAlone
	} else if !c.Convex() || slowRelaxation {
		s.Opening = DSOsFirst
	}
	return s
}

// hasMinimums reports whether some unit that may be off has a least output.
func hasMinimums(c *grid.Case) bool {
	for u, unit := range c.Transmission.Units {
		if !c.AllOn && !unit.MustRun && c.Curves[u][0].MW > 0 {
			return true
		}
	}
	return false
}

// linear reports whether no network of a case has cones.
func linear(c *grid.Case) bool {
	return !c.Transmission.AC && !slices.ContainsFunc(c.DSOs, func(d grid.DSO) bool { return !d.Feeder.Linear })
}

// Name words the choices that can change a run's figures. The opening is among them only if the
// run has searched the joint problem.
func (s Strategy) Name(joint bool) string {
	var words []string
	add := func(made bool, word string) {
		if made {
			words = append(words, word)
		}
	}
	add(joint, string(s.Opening))
	add(s.ScenariosApart && s.Opening != Whole, "scenarios-apart")
	add(s.ShiftFactors, "shift-factors")
	add(joint && s.InteriorPoint, "interior-point")
	add(s.FirstNodes > 0, "few-nodes")
	add(s.SparseScoring, "sparse-scoring")
	return cmp.Or(strings.Join(words, " "), "plain")
}

// Branching returns how many nodes our own branch-and-bound gets on a program before another search
// takes over, and whether those nodes take long.
func Branching(p *solver.Program) (nodes int, long bool) {
	switch small, conic := len(p.Rows) < smallRows, len(p.Cones) > 0; {
	case small && conic:
		return conicNodes, false
	case small:
		return smallNodes, false
	case conic:
		return 0, false
	}
	return largeNodes, true
}

// InteriorRoot reports whether the search of a MILP is to begin with the interior-point method. That
// gains nothing by shift factors, and is slow where networks or scenarios tie the units together.
func InteriorRoot(p *solver.Program) bool { return len(p.Rows) >= hugeRows && p.Networks == nil }

// Tiny reports whether a DSO's MILP over so many steps is best left to the embedded solver.
func Tiny(steps int) bool { return steps <= tinySteps }
