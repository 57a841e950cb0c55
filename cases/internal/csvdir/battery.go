package csvdir

import (
	"slices"

	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

var batteryColumns = sheet.Columns{
	Required: []string{"bus", "energy_mwh", "efficiency"},
	Optional: []string{"id", "power_mw"},
	Later:    []string{"charge_mw", "discharge_mw", "start_mwh", "end_mwh"},
}

// battery reads row i of batteries.csv.
func battery(r sheet.Row, i int) grid.Battery {
	limit := func(column string) float64 {
		if r.Text(column) == "" {
			column = "power_mw"
		}
		return r.Float(column)
	}
	b := grid.Battery{ID: label(r, "B", i), Bus: r.Int("bus"), EnergyMWh: r.Float("energy_mwh"), Efficiency: r.Share("efficiency", 1)}
	if r.Text("charge_mw") == "" && r.Text("discharge_mw") == "" {
		b.ChargeMW = r.Float("power_mw")
		b.DischargeMW = b.ChargeMW
	} else {
		b.ChargeMW, b.DischargeMW = limit("charge_mw"), limit("discharge_mw")
	}
	stated := func(column string) *float64 {
		if r.Text(column) == "" {
			return nil
		}
		return new(r.Float(column))
	}
	b.StartMWh, b.EndMWh = stated("start_mwh"), stated("end_mwh")
	return b
}

// batteryTable has the later columns only if a battery needs them, as dgTable does.
func batteryTable(f *grid.Feeder) *table {
	t := newTable("id,bus,power_mw,energy_mwh,efficiency")
	for _, b := range f.Batteries {
		t.add(b.ID, f.Buses[b.Bus].ID, max(b.ChargeMW, b.DischargeMW), b.EnergyMWh, b.Efficiency)
	}
	// No table ends in a column that may be blank.
	stated := slices.ContainsFunc(f.Batteries, func(b grid.Battery) bool { return b.StartMWh != nil || b.EndMWh != nil })
	if stated {
		widen(t, "start_mwh,end_mwh", f.Batteries, func(b grid.Battery) []any { return []any{b.StartMWh, b.EndMWh} })
	}
	if stated || slices.ContainsFunc(f.Batteries, func(b grid.Battery) bool { return b.ChargeMW != b.DischargeMW }) {
		widen(t, "charge_mw,discharge_mw", f.Batteries, func(b grid.Battery) []any { return []any{b.ChargeMW, b.DischargeMW} })
	}
	return t
}
