package cases

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// fields are those of one unit in the settings dg, batteries, pv and flexible.
type fields = map[string]any

// equip replaces the feeder's equipment where the settings give any.
func (s Settings) equip(log *draft.Log, f *grid.Feeder) {
	given := s.given()
	if given.DG {
		f.DG = nil
	}
	if given.Batteries {
		f.Batteries = nil
	}
	if given.PV {
		f.PV = nil
	}
	if given.Flexible {
		f.Flexible = nil
	}

	var e draft.Equipment
	dg := s.units(log, f, "dg")
	for i, u := range dg {
		mvar := defaultMvar(f) / float64(len(dg))
		e.DG = append(e.DG, item("dg", i, grid.DG{
			ID: fieldOr(u, "id", fmt.Sprint("DG", i+1)), Bus: u["bus"].(int), Price: u["price"].(float64),
			PMinMW: fieldOr(u, "p_min_mw", 0.0), PMaxMW: u["p_max_mw"].(float64),
			QMinMvar: fieldOr(u, "q_min_mvar", 0-mvar), QMaxMvar: fieldOr(u, "q_max_mvar", mvar),
			QuadraticCost: fieldOr(u, "quadratic_cost", 0.0), Commitment: ownCommitment(u),
		}))
	}
	for i, u := range s.units(log, f, "batteries") {
		power, both := u["power_mw"].(float64)
		if !both && (u["charge_mw"] == nil || u["discharge_mw"] == nil) {
			log.Problemf(item("batteries", i, u).At, "power_mw is missing; give it, or both charge_mw and discharge_mw")
		}
		e.Batteries = append(e.Batteries, item("batteries", i, grid.Battery{
			ID: fieldOr(u, "id", fmt.Sprint("B", i+1)), Bus: u["bus"].(int),
			ChargeMW: fieldOr(u, "charge_mw", power), DischargeMW: fieldOr(u, "discharge_mw", power),
			EnergyMWh: u["energy_mwh"].(float64), Efficiency: u["efficiency"].(float64),
			StartMWh: stated(u, "start_mwh"), EndMWh: stated(u, "end_mwh"),
		}))
	}
	for i, u := range s.units(log, f, "pv") {
		e.PV = append(e.PV, item("pv", i, grid.PV{
			ID: fieldOr(u, "id", fmt.Sprint("PV", i+1)), Bus: u["bus"].(int),
			CapacityMW: u["capacity_mw"].(float64), Availability: elements[float64](u["availability"]),
		}))
	}
	e.Flexible = s.flexibleLoads(log, f)
	e.Install(log, f)
}

// units returns the units that a setting lists, or that its short form stands
// for: a share of the feeder's load, in equal parts at its largest loads.
func (s Settings) units(log *draft.Log, f *grid.Feeder, key string) []fields {
	short, ok := s.get(key).(fields)
	if !ok {
		units := elements[fields](clone(s.get(key)))
		for i, u := range units {
			var err error
			if u["bus"], err = busID(f, u["bus"]); err != nil {
				log.Garbledf(item(key, i, u).At, "%v", err)
			}
		}
		return units
	}
	prices := elements[float64](short["prices"])
	n := fieldOr(short, "count", len(prices))
	mw := tidy(short["share"].(float64) * max(totalLoadMW(f), 0) / float64(n))

	buses := slices.Clone(f.Buses)
	slices.SortFunc(buses, func(a, b grid.FeederBus) int {
		return cmp.Or(cmp.Compare(b.LoadMW, a.LoadMW), cmp.Compare(a.ID, b.ID))
	})
	for len(buses) > 1 && buses[len(buses)-1].LoadMW <= 0 {
		buses = buses[:len(buses)-1]
	}
	units := make([]fields, n)
	for i := range units {
		u := fields{"bus": buses[i%len(buses)].ID}
		switch key {
		case "dg":
			u["p_max_mw"], u["price"] = mw, prices[i]
		case "batteries":
			u["power_mw"], u["energy_mwh"], u["efficiency"] = mw, tidy(mw*short["hours"].(float64)), short["efficiency"]
		case "pv":
			u["capacity_mw"], u["availability"] = mw, short["availability"]
		case "flexible":
			shortFlexible(u, short, mw)
		}
		units[i] = u
	}
	return units
}

// defaultMvar is the reactive range, each way, that DG units without limits of
// their own share. It is zero unless they are the feeder's only supply.
func defaultMvar(f *grid.Feeder) float64 {
	if f.RootReactive {
		return 0
	}
	var mvar float64
	for _, b := range f.Buses {
		mvar += b.LoadMvar
	}
	return math.Hypot(totalLoadMW(f), mvar)
}

// tidy rounds away the noise of arithmetic, which would show in print.
func tidy(mw float64) float64 { return math.Round(1e9*mw) / 1e9 }

func fieldOr[T any](u fields, name string, absent T) T {
	if v, ok := u[name].(T); ok {
		return v
	}
	return absent
}

// stated returns a field, or nil if it is absent.
func stated(u fields, name string) *float64 {
	if v, ok := u[name].(float64); ok {
		return &v
	}
	return nil
}

func item[T any](key string, i int, unit T) draft.Row[T] {
	return draft.Row[T]{At: draft.Pos{File: fmt.Sprintf("%s, item %d", key, i+1)}, Item: unit}
}
