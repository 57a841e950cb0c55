package physics

import "github.com/tdbench/tdbench/internal/data/grid"

// Flexible loads hold no reserve: when it is called, they run as scheduled.
var flexibleLoads = Kind{
	Name: "flexible", Key: "flexible",
	Units: func(f *grid.Feeder) []Unit {
		return unitsOf(f.Flexible, func(x grid.Flexible) Unit { return Unit{ID: x.ID, Bus: x.Bus, Price: x.Price} })
	},
	Series: []Series{
		{Key: "up_mw", Of: func(s *grid.FeederState) *[]float64 { return &s.UpMW }, Scheduled: true},
		{Key: "down_mw", Of: func(s *grid.FeederState) *[]float64 { return &s.DownMW }, Scheduled: true},
	},
	MW:         func(s *grid.FeederState, i int) float64 { return s.DownMW[i] - s.UpMW[i] },
	EnergyMWh:  Moment.aheadMWh,
	HeadroomMW: func(Moment, int) float64 { return 0 },
	check:      feederStep.flexible,
}

// aheadMWh returns how much more than usual a flexible load has drawn by the end of the step.
func (m Moment) aheadMWh(i int) (mwh float64) {
	for t := range m.Hour + 1 {
		mwh += m.Hours[t].UpMW[i] - m.Hours[t].DownMW[i]
	}
	return mwh
}

func (at feederStep) flexible(i int) float64 {
	x, s, t := at.Flexible[i], at.now(), at.Index
	at.power(s.UpMW[i], 0, x.UpMW[t], "the increase of %s", x.ID)
	at.power(s.DownMW[i], 0, x.DownMW[t], "the decrease of %s", x.ID)
	behind, ahead := -x.BehindMWh[t], x.AheadMWh[t]
	if at.isLast() {
		behind, ahead = 0, 0
	}
	at.power(at.aheadMWh(i), behind, ahead, "the energy by which %s is ahead", x.ID)
	return x.Price * s.DownMW[i]
}
