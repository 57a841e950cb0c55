package csvdir

import (
	"maps"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// This file writes a built case as flat tables, for people who write its problems
// themselves. Nothing reads them back. DSOs, steps, hours and lines count from 1.

// flat holds tables by their file names.
type flat map[string]*Table

// WriteTables writes a case into a new folder, with the tables of its equipment. copies may be nil.
func WriteTables(dir string, c *grid.Case, copies []float64, equipment map[string]*Table) error {
	all := flat(maps.Clone(equipment))
	all.addSystem(c)
	all.addNetwork(c.Transmission)
	all.addUnits(c)
	all.addDSOs(c, copies)
	all.addFeeders(c)
	all.addSeries(c)
	all.addCircuits(c)
	return writeFolder(dir, all)
}

func (all flat) start(name, header string) *Table {
	all[name+".csv"] = NewTable(header)
	return all[name+".csv"]
}

func (all flat) addSystem(c *grid.Case) {
	coupling := "paper"
	if c.NetCoupling {
		coupling = "net"
	}
	all.start("system", "format_version,base_mva,periods,scenarios,imbalance_price,coupling,dso_reserve").
		Add(Version, c.Transmission.BaseMVA, c.Periods(), len(c.Scenarios), c.ImbalancePrice, coupling, c.DSOReserve)

	steps := all.start("steps", "step,scenario,hour,probability,load_factor,reserve_mw")
	for t, load := range c.Load {
		s, scenario, reserve := c.Step(t), "forecast", 0.0
		if c.Scenarios != nil {
			scenario = c.Scenarios[s.Scenario].Name
		}
		if c.Transmission.ReserveMW != nil {
			reserve = c.Transmission.ReserveMW[t]
		}
		steps.Add(t+1, scenario, s.Hour+1, s.Probability, load, reserve)
	}
}

func (all flat) addNetwork(t *grid.Transmission) {
	buses := all.start("buses", "bus,load_mw,shunt_mw,reference")
	for _, b := range t.Buses {
		buses.Add(b.ID, b.LoadMW, b.ShuntMW, b.Reference)
	}
	lines := all.start("lines", "line,from_bus,to_bus,x_pu,limit_mw,angle_min_rad,angle_max_rad,shift_rad")
	for i, l := range t.Lines {
		lines.Add(i+1, t.Buses[l.From].ID, t.Buses[l.To].ID, l.X, l.LimitMW, l.AngleMinRad, l.AngleMaxRad, l.ShiftRad)
	}
	if t.AC {
		widenAC(buses, lines, t)
	}
	renewables := all.start("renewables", "id,bus,step,p_min_mw,p_max_mw")
	for _, w := range t.Renewables {
		for s := range w.MaxMW {
			renewables.Add(w.ID, t.Buses[w.Bus].ID, s+1, w.MinMW[s], w.MaxMW[s])
		}
	}
}

func (all flat) addUnits(c *grid.Case) {
	t := c.Transmission
	units := all.start("units", "id,bus,p_min_mw,p_max_mw,startup_cost,shutdown_cost,min_up_h,min_down_h,ramp_mw")
	units.rows[0] = append(units.rows[0], ruleColumns...)
	costs, starts := all.start("unit_costs", "id,mw,cost"), all.start("cold_starts", "id,off_h,cost")
	for i, u := range t.Units {
		rules := ruleCells(u)
		rules[len(rules)-1] = u.MustRun || c.AllOn
		units.Add(slices.Concat([]any{u.ID, t.Buses[u.Bus].ID, u.PMinMW, u.PMaxMW, u.StartupCost, u.ShutdownCost, u.MinUpH, u.MinDownH, u.RampMW}, rules)...)
		for _, p := range c.Curves[i] {
			costs.Add(u.ID, p.MW, p.Cost)
		}
		for _, s := range u.ColdStarts {
			starts.Add(u.ID, s.OffH, s.Cost)
		}
	}
	if t.AC {
		widenUnits(units, t)
	}
}

func (all flat) addDSOs(c *grid.Case, copies []float64) {
	dsos := all.start("dsos", "dso,bus,copies,replaced_mw,base_mva,root_bus,interface_mw,root_reactive,circuit,linear")
	roots := all.start("roots", "dso,root,bus,root_bus,interface_mw")
	steps, models := all.start("dso_steps", "dso,step,load_factor"), circuitNumbers(c)
	for j, d := range c.DSOs {
		var n any
		if copies != nil {
			n = copies[j]
		}
		f := d.Feeder
		dsos.Add(j+1, c.Transmission.Buses[d.Bus].ID, n, d.ReplacedMW, f.BaseMVA, f.Buses[0].ID, f.InterfaceMW, f.RootReactive, models[f.Circuit], f.Linear)
		for r, root := range f.Roots() {
			roots.Add(j+1, r+1, c.Transmission.Buses[d.Buses()[r]].ID, f.Buses[root.Bus].ID, root.InterfaceMW)
		}
		for t, load := range c.FeederLoad(f) {
			steps.Add(j+1, t+1, load)
		}
	}
	if c.Transmission.AC {
		Widen(dsos, "substation_tap", c.DSOs, func(d grid.DSO) []any { return []any{d.Feeder.Substation.Tap} })
	}
}

func (all flat) addFeeders(c *grid.Case) {
	buses := all.start("feeder_buses", "dso,bus,name,base_kv,load_mw,load_mvar,shunt_mw,shunt_mvar,v_min,v_max")
	bands := all.start("feeder_bands", "dso,bus,step,v_min,v_max")
	branches := all.start("feeder_branches", "dso,from_bus,to_bus,r_pu,x_pu,b_pu,limit_mva,ratio_min,ratio_max,current_limit_mva")
	for j, d := range c.DSOs {
		f := d.Feeder
		for i, b := range f.Buses {
			buses.Add(j+1, b.ID, f.BusName(i), b.BaseKV, b.LoadMW, b.LoadMvar, b.ShuntMW, b.ShuntMvar, b.VMin, b.VMax)
			for t := range c.Steps() {
				if lo, hi := f.BandAt(i, t); lo != b.VMin || hi != b.VMax {
					bands.Add(j+1, b.ID, t+1, lo, hi)
				}
			}
		}
		for _, b := range f.Branches {
			branches.Add(j+1, f.Buses[b.From].ID, f.Buses[b.To].ID, b.R, b.X, b.B, b.LimitMVA, b.RatioMin, b.RatioMax, b.CurrentMVA)
		}
	}
}

// addSeries adds the loads and the prices that follow no factor.
func (all flat) addSeries(c *grid.Case) {
	loads, prices := all.start("bus_steps", "bus,step,load_mw,load_mvar"), all.start("unit_steps", "id,step,added_price")
	for _, b := range c.Transmission.Buses {
		for t := 0; b.Series != nil && t < c.Steps(); t++ {
			loads.Add(b.ID, t+1, b.Series.MW[t], b.Series.Mvar[t])
		}
	}
	for _, u := range c.Transmission.Units {
		for t, price := range u.Prices {
			prices.Add(u.ID, t+1, price-u.Price)
		}
	}
	loads = all.start("feeder_bus_steps", "dso,bus,step,load_mw,load_mvar")
	for j, d := range c.DSOs {
		for _, b := range d.Feeder.Buses {
			for t := 0; b.Series != nil && t < c.Steps(); t++ {
				loads.Add(j+1, b.ID, t+1, b.Series.MW[t], b.Series.Mvar[t])
			}
		}
	}
}

// circuitNumbers counts the fitted models from 1, since many DSOs may share one.
func circuitNumbers(c *grid.Case) map[*grid.Circuit]int {
	numbers := map[*grid.Circuit]int{}
	for _, d := range c.DSOs {
		if m := d.Feeder.Circuit; m != nil && numbers[m] == 0 {
			numbers[m] = len(numbers) + 1
		}
	}
	return numbers
}

func (all flat) addCircuits(c *grid.Case) {
	steps := all.start("circuit_steps", "circuit,step,import_mw,max_loss_mw,import_mvar,mvar_per_loss,source_pu")
	injections := all.start("circuit_injections", "circuit,step,injection,bus,kind,slope,mvar_slope")
	curvature := all.start("circuit_curvature", "circuit,step,row,injection,value")
	limits := all.start("circuit_limits", "circuit,step,limit,node,lower,upper,offset")
	slopes := all.start("circuit_slopes", "circuit,step,limit,injection,value")
	numbers := circuitNumbers(c)
	for _, d := range c.DSOs {
		m := d.Feeder.Circuit
		n := numbers[m]
		if n == 0 {
			continue
		}
		delete(numbers, m)
		for t, h := range m.Hours {
			entries := func(to *Table, row int, values []float64) {
				for i, v := range values {
					to.Add(n, t+1, row+1, i+1, v)
				}
			}
			steps.Add(n, t+1, h.ImportMW, h.MaxLossMW, h.ImportMvar, h.MvarLoss, m.SourcePU)
			for i, in := range m.Injections {
				mvar := 0.0
				if h.MvarSlope != nil {
					mvar = h.MvarSlope[i]
				}
				injections.Add(n, t+1, i+1, d.Feeder.Buses[in.Bus].ID, injectionKind(in), h.Slope[i], mvar)
			}
			for r, row := range h.Curvature {
				entries(curvature, r, row)
			}
			for k, l := range h.Limits {
				node := "none"
				if l.Node != grid.NoNode {
					node = m.NodeName(l.Node)
				}
				limits.Add(n, t+1, k+1, node, l.Min, l.Max, l.Offset)
				entries(slopes, k, l.Slope)
			}
		}
	}
}

func injectionKind(in grid.Injection) string {
	switch {
	case in.Source:
		return "source"
	case in.Reactive:
		return "mvar"
	}
	return "mw"
}
