package draft

import (
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// A Site is a feeder to which equipment is being added.
type Site struct {
	Log    *Log
	Feeder *grid.Feeder
	index  busIndex
	ids    names
}

// NewSite returns the site of a feeder that has its buses.
func NewSite(log *Log, f *grid.Feeder) *Site {
	s := &Site{log, f, make(busIndex, len(f.Buses)), names{}}
	for i, b := range f.Buses {
		s.index[b.ID] = i
	}
	return s
}

// Place takes a unit's id, which no other may have, and returns the index of its bus.
func (s *Site) Place(at Pos, id string, bus int) int {
	s.ids.claim(s.Log, at, id)
	i, ok := s.index[bus]
	if !ok {
		s.Log.Problemf(at, "feeder %s has no bus %d", s.Feeder.Name, bus)
	}
	return i
}

// AddDG checks a unit that has been placed, and adds it.
func (s *Site) AddDG(at Pos, g grid.DG) {
	g.PMinMW, g.PMaxMW = s.Log.interval(at, "output in MW", g.PMinMW, g.PMaxMW)
	g.QMinMvar, g.QMaxMvar = s.Log.interval(at, "output in Mvar", g.QMinMvar, g.QMaxMvar)
	s.Log.finite(at, "the price", g.Price)
	g.Load = -NoLimit < g.PMinMW && g.PMinMW < 0 && g.PMaxMW <= 0
	if g.Load && g.PMinMW < g.PMaxMW {
		s.Log.Warnf(at, "%s can only draw power, so it is taken for a load, which draws its full %g MW without coordination", g.ID, -g.PMinMW)
	}
	CheckDG(s.Log, at, g)
	s.Feeder.DG = append(s.Feeder.DG, g)
}

// CheckDG records the problems of a DG unit's quadratic cost and on/off rules.
func CheckDG(log *Log, at Pos, g grid.DG) {
	log.Size(at, "quadratic_cost", g.QuadraticCost)
	c := g.Commitment
	if c == nil {
		return
	}
	log.Size(at, "no_load_cost", c.NoLoadCost)
	log.Size(at, "startup_cost", c.StartupCost)
	switch {
	case c.MinOutput > 1:
		log.Problemf(at, "min_output is a share of p_max_mw, so %g puts the minimum of %s above its maximum", c.MinOutput, g.ID)
	case !(c.MinOutput >= 0):
		log.Problemf(at, "min_output must be from 0 to 1, not %g", c.MinOutput)
	}
	if min(c.MinUpH, c.MinDownH) < 1 || max(c.MinUpH, c.MinDownH) > MaxHours {
		log.Problemf(at, "the minimum up and down times of %s must be from 0 to %d hours, not %d and %d", g.ID, MaxHours, c.MinUpH, c.MinDownH)
	}
	if g.PMinMW < 0 {
		log.Problemf(at, "%s cannot be committed: its minimum of %g MW makes it a load", g.ID, g.PMinMW)
	}
	if math.IsInf(g.PMaxMW, 1) {
		log.Problemf(at, "%s cannot be committed: its minimum and costs are shares of a maximum, and it has none", g.ID)
	}
}
