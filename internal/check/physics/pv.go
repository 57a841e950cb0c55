package physics

import "github.com/tdbench/tdbench/internal/data/grid"

var pv = Kind{
	Name: "pv", Key: "pv",
	Units: func(f *grid.Feeder) []Unit {
		return unitsOf(f.PV, func(p grid.PV) Unit { return Unit{ID: p.ID, Bus: p.Bus} })
	},
	Series:      []Series{{Key: "mw", Of: func(s *grid.FeederState) *[]float64 { return &s.PVMW }}},
	MW:          func(s *grid.FeederState, i int) float64 { return s.PVMW[i] },
	HeadroomMW:  func(at Moment, i int) float64 { return at.sunMW(i) - at.now().PVMW[i] },
	checkCalled: feederStep.pvOutput,
	check: func(at feederStep, i int) float64 {
		at.pvOutput(i, at.now())
		return 0
	},
}

func (m Moment) sunMW(i int) float64 { return m.PV[i].CapacityMW * m.PV[i].Availability[m.Index] }

func (at feederStep) pvOutput(i int, s *grid.FeederState) {
	at.power(s.PVMW[i], 0, at.sunMW(i), "the output of %s", at.PV[i].ID)
}
