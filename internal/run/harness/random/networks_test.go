package random_test

import (
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/fixture"
)

// A folder is a network as a user would write it: the rows of each table. A cell that is nil is blank.
type folder map[string][]fields

func (f folder) add(table string, row fields) { f[table] = append(f[table], row) }

// write writes the tables into a new folder in dir, and returns its path.
func (f folder) write(dir string) string {
	dir = filepath.Join(dir, fmt.Sprint("network-", len(fixture.Must(os.ReadDir(dir)))))
	must(os.Mkdir(dir, 0o777))
	for name, rows := range f {
		columns := fields{}
		for _, row := range rows {
			maps.Copy(columns, row)
		}
		lines := [][]string{slices.Sorted(maps.Keys(columns))}
		for _, row := range rows {
			cells := make([]string, len(columns))
			for i, column := range lines[0] {
				if row[column] != nil {
					cells[i] = fmt.Sprint(row[column])
				}
			}
			lines = append(lines, cells)
		}
		var text strings.Builder
		must(csv.NewWriter(&text).WriteAll(lines))
		must(os.WriteFile(filepath.Join(dir, name+".csv"), []byte(text.String()), 0o666))
	}
	return dir
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// between returns a number with four decimals.
func (d dice) between(lo, hi float64) float64 { return math.Round(1e4*(lo+(hi-lo)*d.Float64())) / 1e4 }

// rarely returns v in a quarter of the draws, and otherwise nil.
func (d dice) rarely(v any) any { return unless(d.IntN(4) > 0, v) }

// transmissionFolder draws a ring with shunts, transformers, both kinds of rating, and units
// whose reactive ranges may be far above any load.
func (d dice) transmissionFolder() folder {
	f, buses := folder{}, pick(d, 3, 3, 4)
	for bus := 1; bus <= buses; bus++ {
		load := d.between(20, 50)
		f.add("loads", fields{
			"bus": bus, "load_mw": load, "load_mvar": d.between(0, load/3), "v_min": pick(d, 0.9, 0.94), "v_max": pick(d, 1.05, 1.1),
			"shunt_mw": d.rarely(d.between(0, 3)), "shunt_mvar": d.rarely(d.between(-15, 30)),
		})
		x, tap := d.between(0.04, 0.15), pick(d, 1, 1, 0.97, 1.03)
		f.add("branches", fields{
			"from": bus, "to": bus%buses + 1, "x_pu": x * tap, "x_ac_pu": x, "r_pu": d.between(0, x/5), "b_pu": pick(d, 0, 0.02, 0.1), "tap": tap,
			"shift_deg": d.rarely(d.between(-2, 2)), "limit_mw": d.rarely(d.between(30, 80)), "current_limit_mva": d.rarely(d.between(30, 80)),
		})
	}
	for u := range buses + 1 {
		mvar := pick(d, 15, 40, 40, 1000)
		f.add("generators", fields{
			"id": fmt.Sprint("G", u+1), "bus": 1 + d.IntN(buses), "p_min_mw": pick(d, 0, 5, 15), "p_max_mw": d.between(50, 90),
			"price": d.between(15, 35), "no_load_cost": pick(d, 0, 20, 100), "quadratic_cost": pick(d, 0, 0.01), "startup_cost": pick(d, 0, 50, 300),
			"min_up_h": pick(d, 1, 3), "min_down_h": pick(d, 1, 2), "ramp_mw": d.rarely(30), "q_min_mvar": -mvar / 2, "q_max_mvar": mvar,
		})
	}
	f.addSeries(d, buses, 50)
	if d.IntN(4) == 0 {
		f["generators"][0]["quadratic_cost"] = 0
		for t, price := range d.hourly(-10, 40) {
			f.add("prices", fields{"id": "G1", "hour": t + 1, "price": price})
		}
	}
	return f
}

// addSeries gives a bus a load of its own in each hour, in a quarter of the draws. It may be negative.
func (f folder) addSeries(d dice, bus int, mostMW float64) {
	if d.IntN(4) > 0 {
		return
	}
	for t, mw := range d.hourly(-mostMW/4, mostMW) {
		f.add("load_series", fields{"bus": bus, "hour": t + 1, "load_mw": mw, "load_mvar": d.between(-mostMW/4, mostMW/4)})
	}
}

// feederFolder draws a tree for each root, with shunts, charging, regulators and both kinds of
// rating. One more branch may close a loop, or join the roots.
func (d dice) feederFolder() folder {
	f, roots, base := folder{}, d.roots(), pick(d, 1.0, 10)
	buses := roots + pick(d, 1, 2, 4)
	f.add("system", fields{"key": "base_mva", "value": base})
	lowest := pick(d, 0.98, 1.02)
	for bus := 1; bus <= roots; bus++ {
		f.add("buses", fields{"bus": bus, "load_mw": 0, "load_mvar": 0, "v_min": lowest, "v_max": 1.02})
		if roots > 1 {
			f.add("roots", fields{"bus": bus, "interface_mw": d.rarely(6)})
		}
	}
	// addBranch takes the most loads that can lie behind it.
	addBranch := func(from, to int, loads float64) fields {
		branch := fields{
			"from": from, "to": to, "r_pu": base * d.between(0.001, 0.01), "x_pu": base * d.between(0.001, 0.01), "b_pu": d.rarely(0.2 / base),
			"limit_mva": d.rarely(d.between(loads, 2*loads)), "current_limit_mva": d.rarely(d.between(loads, 2*loads)),
		}
		f.add("branches", branch)
		return branch
	}
	for bus := roots + 1; bus <= buses; bus++ {
		load := d.between(0.3, 0.8)
		f.add("buses", fields{
			"bus": bus, "load_mw": load, "load_mvar": d.between(0, load/2), "v_min": 0.9, "v_max": pick(d, 1.05, 1.1),
			"shunt_mw": d.rarely(d.between(0, 0.1)), "shunt_mvar": d.rarely(d.between(-0.2, 0.6)),
		})
		branch := addBranch(1+d.IntN(bus-1), bus, float64(buses-bus+1))
		if d.IntN(4) == 0 {
			branch["ratio_min"], branch["ratio_max"] = pick(d, 0.9, 1.02), pick(d, 1.02, 1.1)
		}
	}
	switch {
	case roots > 1 && d.set["network"] != "ac":
		addBranch(1+d.IntN(roots), buses, 4)
	case roots == 1 && d.IntN(4) == 0:
		addBranch(1+d.IntN(buses-1), buses, 4)
	}
	f.addSeries(d, buses, 0.8)
	f.addEquipment(d, func() int { return roots + 1 + d.IntN(buses-roots) })
	return f
}

// addEquipment adds DG, whose reactive range may be far above the load, and maybe each other kind.
func (f folder) addEquipment(d dice, bus func() int) {
	for g := range pick(d, 1, 2) {
		mvar := pick(d, 0, 0.3, 0.3, 50)
		f.add("generators", fields{
			"id": fmt.Sprint("DG", g+1), "bus": bus(), "p_max_mw": pick(d, 0.2, 0.6, 3), "price": d.between(5, 40),
			"quadratic_cost": d.rarely(5), "q_min_mvar": -mvar, "q_max_mvar": mvar,
		})
	}
	if d.IntN(3) == 0 {
		f.add("batteries", fields{
			"id": "B1", "bus": bus(), "power_mw": 0.3, "charge_mw": d.rarely(0.1), "discharge_mw": d.rarely(1), "energy_mwh": 0.6, "efficiency": pick(d, 0.9, 1),
			"start_mwh": pick[any](d, nil, 0.25, 0.5), "end_mwh": pick[any](d, nil, 0, 0.3),
		})
	}
	if d.IntN(3) == 0 {
		f.addPV("PV1", bus(), pick(d, 0.5, 2), d.hourly(0, 1))
	}
	if d.IntN(3) == 0 {
		f.add("flexible", fields{"id": "F1", "bus": bus(), "up_mw": 0.3, "down_mw": 0.2, "ahead_mwh": pick(d, 0, 0.5), "behind_mwh": 0.3, "price": pick(d, 0, 1)})
		f.add("flexible_hours", fields{"id": "F1", "hour": 1, "down_mw": pick(d, 0, 0.1)})
	}
}

func (f folder) addPV(id string, bus int, mw float64, availability []any) {
	f.add("pv", fields{"id": id, "bus": bus, "capacity_mw": mw})
	for t, share := range availability {
		f.add("availability", fields{"id": id, "hour": t + 1, "availability": share})
	}
}
