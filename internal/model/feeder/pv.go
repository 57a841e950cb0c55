package feeder

import (
	"github.com/tdbench/tdbench/internal/data/grid"
)

// solar is the PV plants. They are free, and may be curtailed.
type solar struct{ plain }

var pvMW = &quantity{name: "pv", field: func(s *grid.FeederState) *[]float64 { return &s.PVMW }}

func (solar) quantities() []*quantity { return []*quantity{pvMW} }

func (solar) add(at site) {
	for _, pv := range at.PV {
		least, most := 0.0, 0.0
		if at.step.Index != grid.Nominal { // a feeder is sized in the dark
			most = pv.Range(at.step.Index).MaxMW
		}
		if at.cond.Passive {
			least = most
		}
		at.addPort(pvMW, pv.Bus, 1, least, most)
	}
}
