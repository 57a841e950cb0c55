package hourly

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// A binary is first drawn with firstPull of an hour's share of the open gap. The pull grows by
	// pullGrowth in each of at most pumpTurns turns.
	firstPull, pullGrowth, pumpTurns = 0.25, 3, 6

	// An hour that is drawn has little to search.
	pumpNodes = 20
)

// pump looks for a point near the bundle's mix, by the feasibility pump of Fischetti, Glover and
// Lodi. The ties and the hours take turns, each drawn to the other's last binaries, until they agree.
//
// Hours that answer prices alone seldom run the same slow units for as long as those must run.
func (s *search) pump(ctx context.Context, b *bundle) error {
	d, binaries := s.day, s.day.binaries()
	open := min(s.open(), b.scale)
	x, pull, gap := b.mix, firstPull*open/float64(len(d.hours)), searchShare*open
	for range pumpTurns {
		free := func(int) float64 { return 0 }
		tied, err := d.keepTies(ctx, d.newMaster(free), d.drawn(d.paid(b.centre), binaries, x, pull), s.best.X, searchShare*gap)
		if tied == nil {
			return err
		}
		x, _, err = d.search(ctx, d.drawn(d.costsUnder(b.centre), binaries, tied, pull), gap, pumpNodes)
		if err != nil {
			return err
		}
		if floats.Distance(solver.Pick(x, binaries, 1), solver.Pick(tied, binaries, 1), 1) < 0.5 {
			break
		}
		pull *= pullGrowth
	}
	return s.choose(ctx, b.centre)
}

// drawn adds to some costs a penalty on the distance of the binaries from a point.
func (d *day) drawn(costs []float64, binaries []int, to []float64, pull float64) []float64 {
	for _, j := range binaries {
		costs[j] += pull * (1 - 2*(to[j]-d.p.Lower[j]))
	}
	return costs
}

// binaries returns the hours' integers that have two values.
func (d *day) binaries() (vars []int) {
	for j, integer := range d.p.Integer {
		if integer && d.hourOf[j] != solver.Absent && d.p.Upper[j]-d.p.Lower[j] == 1 {
			vars = append(vars, j)
		}
	}
	return vars
}
