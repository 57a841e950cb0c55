package model

import "github.com/tdbench/tdbench/methods"

// OfDSO returns the system in which one DSO is the only one, for solving that DSO's problem.
// It keeps the scales of the whole, so the DSO's links and answers are the same in both.
func (s *System) OfDSO(dso int) *System {
	c := *s.Case
	c.DSOs = c.DSOs[dso : dso+1]
	own := &System{Case: &c, Copies: s.Copies[dso : dso+1], Scale: s.Scale, PriceScale: s.PriceScale}
	own.addLinks(0)
	own.Priced = methods.PricedLinks(own.Links)
	return own
}
