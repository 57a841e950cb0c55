package branch

import (
	"context"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// firstWait is the nodes between two searches of a neighbourhood. It doubles with each that
	// finds nothing, and is then long enough to take at least as long as that did.
	firstWait = 16

	// A neighbourhood is searched for a node for each binary that it leaves open and spareNodes more, or
	// until it cannot gain innerGap times the gap asked for, nor leastGain times the one that is open.
	spareNodes, innerGap, leastGain = 16, 0.25, 0.1

	// whole is how far from a whole number an interior point may lie and be taken for it.
	whole = 1e-4
)

// searchNeighbourhood looks for a better point among those that keep each binary on which a relaxed
// solution and the best point agree. That leaves a small program, whose nodes are quick. It is RENS
// (Berthold) without a best point, and RINS (Danna, Rothberg and Le Pape) with one. It leaves the
// program with other bounds, and ends early if it closes the gap to the given bound.
func (s *search) searchNeighbourhood(ctx context.Context, relaxed []float64, bound float64) error {
	p, open := s.Program, s.disputed(relaxed)
	s.restore()
	free, held := 0, 0
	for i, j := range s.integers {
		switch {
		case !s.binary(i) || s.lower[i] == s.upper[i]:
		case open[j]:
			free++
		default:
			p.Lower[j], p.Upper[j] = math.Round(relaxed[j]), math.Round(relaxed[j])
			held++
		}
	}
	if s.wait > 0 { // the first is followed at once by a wider one
		defer func() { s.neighbourhoodAt = s.best.Nodes + s.wait }()
	}
	s.wait = max(firstWait, 2*s.wait)
	if free > held {
		return nil
	}
	r := reduce(p)
	if r == nil {
		return nil
	}
	small := r.program()
	for k, i := range r.part.Rows { // a row that binds here will be needed
		row := p.Rows[i]
		v := solver.Expr{Terms: row.Terms}.At(relaxed)
		small.Rows[k].Lazy = row.Lazy && min(v-row.Lower, row.Upper-v) > whole
	}
	m := &Model{Program: small, Relaxation: s.New(small), Large: true}
	defer m.Close()
	enough, gap := bound+s.opt.AbsGap, innerGap*s.opt.AbsGap
	if s.best.X != nil {
		gap = max(gap, leastGain*(s.best.Objective-bound))
	}
	if s.opt.Enough != nil {
		enough = max(enough, *s.opt.Enough)
	}
	inner := m.newSearch(solver.Options{AbsGap: gap, Enough: &enough, Nodes: s.opt.Nodes})
	inner.best.Objective, inner.mostNodes = s.best.Objective, spareNodes+free
	sol, _ := inner.run(solver.Quiet(ctx)) // a breakdown only ends this try
	s.wait = max(s.wait, sol.Nodes*len(small.Cost)/len(p.Cost))
	if sol.X != nil {
		sol.X = r.expand(sol.X)
		s.offer(sol)
		s.wait = firstWait
	}
	return ctx.Err()
}

// disputed marks the variables that are fractional in a relaxed solution, or have another value in
// the best point. After the first time it adds the integers that a row ties to those alone, as it
// ties a unit's hour to the next.
func (s *search) disputed(relaxed []float64) []bool {
	open := make([]bool, len(relaxed))
	for i, j := range s.integers {
		v := math.Round(relaxed[j])
		open[j] = s.binary(i) && (math.Abs(relaxed[j]-v) > whole || s.best.X != nil && math.Round(s.best.X[j]) != v)
	}
	if s.wait == 0 {
		return open
	}
	wider := slices.Clone(open)
	var tied []int
	for _, row := range s.Program.Rows {
		tied = tied[:0]
		for _, t := range row.Terms {
			if s.Program.Integer[t.Var] {
				tied = append(tied, t.Var)
			}
		}
		if len(tied) == 2 && (open[tied[0]] || open[tied[1]]) {
			wider[tied[0]], wider[tied[1]] = true, true
		}
	}
	return wider
}

// startInside has the model's Interior solve the root, and searches the neighbourhood of that point.
func (s *search) startInside(ctx context.Context, root *node) error {
	defer s.dropInterior()
	sol, err := s.Interior.Solve(ctx, solver.Options{Relax: true})
	if err != nil || sol.Status != solver.Optimal {
		return ctx.Err() // the simplex method will tell
	}
	root.bound = sol.Bound
	s.setGap(root.bound)
	return s.searchNeighbourhood(ctx, sol.X, root.bound)
}
