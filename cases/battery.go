package cases

import (
	"slices"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

var batteries = equipmentKind{
	key: "batteries", help: "batteries: own, none, a list of {bus, power_mw, energy_mwh, efficiency}, or {share, hours, efficiency, count}",
	unit: []field{
		required("bus", busName()), optional("power_mw", size), required("energy_mwh", size),
		optional("charge_mw", size), optional("discharge_mw", size), optional("start_mwh", size), optional("end_mwh", size),
		defaulted("efficiency", efficiency, 0.95), optional("id", label()),
	},
	short: []field{
		required("share", scale), defaulted("hours", positive(draft.MaxHours), 4.0),
		defaulted("efficiency", efficiency, 0.95), defaulted("count", unitCount, 4),
	},
	expand: func(short fields, _ int, mw float64) fields {
		return fields{"power_mw": mw, "energy_mwh": tidy(mw * short["hours"].(float64)), "efficiency": short["efficiency"]}
	},

	table: "batteries.csv", idPrefix: "B",
	columns: sheet.Columns{
		Required: []string{"bus", "energy_mwh", "efficiency"},
		Optional: []string{"id", "power_mw"},
		Later:    []string{"charge_mw", "discharge_mw", "start_mwh", "end_mwh"},
	},
	install: installBatteries, selectHours: checkBatteryEnds, vary: varyBatteries, write: batteryTable,

	flatColumns: "id,bus,power_mw,energy_mwh,efficiency,start_mwh,end_mwh,charge_mw,discharge_mw",
	flatten: func(f *grid.Feeder, add func(...any)) {
		for _, b := range f.Batteries {
			add(b.ID, f.Buses[b.Bus].ID, max(b.ChargeMW, b.DischargeMW), b.EnergyMWh, b.Efficiency, b.StartMWh, b.EndMWh, b.ChargeMW, b.DischargeMW)
		}
	},
}

func installBatteries(l listing) {
	l.Feeder.Batteries = nil
	for _, u := range l.units {
		if !u.AnyGiven("power_mw") && (!u.AnyGiven("charge_mw") || !u.AnyGiven("discharge_mw")) {
			l.Log.Problemf(u.At, "power_mw is missing; give it, or both charge_mw and discharge_mw")
		}
		power := u.FloatOr("power_mw", 0)
		b := grid.Battery{
			ID: u.id, Bus: u.bus, EnergyMWh: u.Float("energy_mwh"), Efficiency: u.Share("efficiency", 1),
			ChargeMW: u.FloatOr("charge_mw", power), DischargeMW: u.FloatOr("discharge_mw", power),
		}
		l.Log.Size(u.At, "the battery's power and energy", b.ChargeMW, b.DischargeMW, b.EnergyMWh)
		if !(b.Efficiency > 0 && b.Efficiency <= 1) {
			l.Log.Problemf(u.At, "the efficiency must be above 0 and at most 1, not %g", b.Efficiency)
		}
		stated := func(column string) *float64 {
			if !u.AnyGiven(column) {
				return nil
			}
			mwh := u.Float(column)
			if !(mwh >= 0 && mwh <= b.EnergyMWh) {
				l.Log.Problemf(u.At, "%s must be from 0 to the energy of %g MWh, not %g", column, b.EnergyMWh, mwh)
			}
			return &mwh
		}
		b.StartMWh, b.EndMWh = stated("start_mwh"), stated("end_mwh")
		l.Feeder.Batteries = append(l.Feeder.Batteries, b)
	}
}

// checkBatteryEnds refuses an energy at the end that a battery cannot reach in the hours.
func checkBatteryEnds(log *draft.Log, f *grid.Feeder, hours []int) {
	const rounding = 1e-9
	for _, b := range f.Batteries {
		if b.StartMWh == nil || b.EndMWh == nil {
			continue
		}
		if most := *b.StartMWh + b.Efficiency*b.ChargeMW*float64(len(hours)); most < *b.EndMWh-rounding {
			log.Problemf(draft.Pos{File: f.Name}, "battery %s must end with %g MWh, but can reach only %.6g MWh in %d h", b.ID, *b.EndMWh, most, len(hours))
		}
	}
}

func varyBatteries(f *grid.Feeder, d draws) {
	k := d.storage()
	for i := range f.Batteries {
		b := &f.Batteries[i]
		b.ChargeMW, b.DischargeMW, b.EnergyMWh = k*b.ChargeMW, k*b.DischargeMW, k*b.EnergyMWh
		for _, mwh := range []**float64{&b.StartMWh, &b.EndMWh} {
			if *mwh != nil {
				*mwh = new(k * **mwh)
			}
		}
	}
}

// batteryTable has the later columns only if a battery needs them, as dgTable does.
func batteryTable(f *grid.Feeder) (t, _ *csvdir.Table) {
	t = csvdir.NewTable("id,bus,power_mw,energy_mwh,efficiency")
	for _, b := range f.Batteries {
		t.Add(b.ID, f.Buses[b.Bus].ID, max(b.ChargeMW, b.DischargeMW), b.EnergyMWh, b.Efficiency)
	}
	// No table ends in a column that may be blank.
	stated := slices.ContainsFunc(f.Batteries, func(b grid.Battery) bool { return b.StartMWh != nil || b.EndMWh != nil })
	if stated {
		csvdir.Widen(t, "start_mwh,end_mwh", f.Batteries, func(b grid.Battery) []any { return []any{b.StartMWh, b.EndMWh} })
	}
	if stated || slices.ContainsFunc(f.Batteries, func(b grid.Battery) bool { return b.ChargeMW != b.DischargeMW }) {
		csvdir.Widen(t, "charge_mw,discharge_mw", f.Batteries, func(b grid.Battery) []any { return []any{b.ChargeMW, b.DischargeMW} })
	}
	return t, nil
}
