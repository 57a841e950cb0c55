package model

import "github.com/tdbench/tdbench/internal/data/grid"

// With returns the system for a case that differs from its own only in the data of the feeders'
// networks. Their link vectors, commitments and schedules are alike.
func (s *System) With(c *grid.Case) *System {
	other := Sized(c, s.Copies)
	other.Held = s.Held
	return other
}
