package physics

import (
	"fmt"

	"github.com/tdbench/tdbench/internal/data/grid"
)

var batteries = Kind{
	Name: "battery", Key: "batteries",
	Units: func(f *grid.Feeder) []Unit {
		return unitsOf(f.Batteries, func(b grid.Battery) Unit { return Unit{ID: b.ID, Bus: b.Bus} })
	},
	Series: []Series{
		{Key: "charge_mw", Of: func(s *grid.FeederState) *[]float64 { return &s.ChargeMW }},
		{Key: "discharge_mw", Of: func(s *grid.FeederState) *[]float64 { return &s.DischargeMW }},
		{Key: "stored_mwh", Of: func(s *grid.FeederState) *[]float64 { return &s.StoredMWh }, Scheduled: true},
	},
	MW:        func(s *grid.FeederState, i int) float64 { return s.DischargeMW[i] - s.ChargeMW[i] },
	EnergyMWh: func(at Moment, i int) float64 { return at.now().StoredMWh[i] },
	HeadroomMW: func(at Moment, i int) float64 {
		return at.mostDischargeMW(i) - at.now().DischargeMW[i] + at.now().ChargeMW[i]
	},
	check: feederStep.battery,
	checkCalled: func(at feederStep, i int, called *grid.FeederState) {
		id := at.Batteries[i].ID
		at.power(called.ChargeMW[i], 0, max(0, at.now().ChargeMW[i]), "the charging of %s", id)
		at.power(called.DischargeMW[i], 0, at.mostDischargeMW(i), "the discharging of %s", id)
	},
}

// cycling is the share of its power at which a battery is taken to charge and discharge at once.
const cycling = 1e-3

func (at feederStep) battery(i int) float64 {
	b, s := at.Batteries[i], at.now()
	at.power(s.ChargeMW[i], 0, b.ChargeMW, "the charging of %s", b.ID)
	at.power(s.DischargeMW[i], 0, b.DischargeMW, "the discharging of %s", b.ID)
	at.power(s.StoredMWh[i], 0, b.EnergyMWh, "the charge of %s", b.ID)
	want := at.storedBefore(i) + b.Efficiency*s.ChargeMW[i] - s.DischargeMW[i]/b.Efficiency
	at.power(s.StoredMWh[i], want, want, "the charge of %s, by its flows,", b.ID)
	switch {
	case !at.isLast():
	case b.EndMWh != nil:
		at.power(s.StoredMWh[i], *b.EndMWh, inf, "the last charge of %s", b.ID)
	case b.StartMWh != nil:
		at.power(s.StoredMWh[i], *b.StartMWh, *b.StartMWh, "the last charge of %s", b.ID)
	}

	// A lossless battery that does both loses nothing, and can do the net.
	both := min(s.ChargeMW[i], s.DischargeMW[i])
	if both > cycling*max(b.ChargeMW, b.DischargeMW)+tolerance*at.sizeMW && b.Efficiency < 1 {
		at.findings.Cycling = append(at.findings.Cycling,
			fmt.Sprintf("%s: %s charges at %.4g MW and discharges at %.4g MW", at.name, b.ID, s.ChargeMW[i], s.DischargeMW[i]))
	}
	return 0
}

// storedBefore returns a battery's charge at the start of the step. Unless its first is given,
// it ends the horizon as it began it.
func (m Moment) storedBefore(i int) float64 {
	switch b := m.Batteries[i]; {
	case m.Hour > 0:
		return m.Hours[m.Hour-1].StoredMWh[i]
	case b.StartMWh != nil:
		return *b.StartMWh
	}
	return m.Hours[len(m.Hours)-1].StoredMWh[i]
}

func (m Moment) mostDischargeMW(i int) float64 {
	b := m.Batteries[i]
	return max(0, min(b.DischargeMW, b.Efficiency*m.storedBefore(i)))
}
