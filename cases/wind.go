package cases

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// defaultWind is the availability of a plant that states none. It leaves a forecast
// room to be wrong both ways.
const defaultWind = 0.5

var windKind = equipment(
	record(required("bus", busNumber), required("capacity_mw", size), defaulted("availability", sunshine, []any{defaultWind}), optional("id", label())),
	record(required("share", scale), defaulted("availability", sunshine, []any{defaultWind}), defaulted("count", unitCount, 4)),
)

// addWind adds the plants of the setting wind to the case's renewables, for the given
// hours of the profile. It returns their capacities by name.
func (s Settings) addWind(log *draft.Log, c *grid.Case, hours []int) map[string]float64 {
	t, capacities := c.Transmission, map[string]float64{}
	for i, plant := range s.windPlants(c) {
		at := itemAt("wind", i)
		w := grid.Renewable{
			ID: fieldOr(plant, "id", fmt.Sprint("W", i+1)), MinMW: make([]float64, len(hours)),
			Bus: slices.IndexFunc(t.Buses, func(b grid.Bus) bool { return b.ID == plant["bus"] }),
		}
		shape := elements[float64](plant["availability"])
		availability, ok := inHours(shape, hours)
		switch {
		case w.Bus < 0:
			log.Problemf(at, "%s has no bus %v in service", t.Name, plant["bus"])
		case !ok:
			log.Problemf(at, "the availability has %d hours, and the case needs hour %d", len(shape), hours[len(hours)-1]+1)
		case slices.ContainsFunc(t.Renewables, func(other grid.Renewable) bool { return other.ID == w.ID }):
			log.Problemf(at, "the id %s is taken", w.ID)
		default:
			capacities[w.ID] = plant["capacity_mw"].(float64)
			for _, a := range availability {
				w.MaxMW = append(w.MaxMW, a*capacities[w.ID])
			}
			t.Renewables = append(t.Renewables, w)
		}
	}
	return capacities
}

// windPlants returns the listed plants, or those of the short form. These are equal, and
// stand at the buses with the most generation, where the network can take their power.
func (s Settings) windPlants(c *grid.Case) []fields {
	short, ok := s.get("wind").(fields)
	if !ok {
		return elements[fields](s.get("wind"))
	}
	t := c.Transmission
	generation, buses := make([]float64, len(t.Buses)), make([]int, len(t.Buses))
	for _, u := range t.Units {
		generation[u.Bus] += max(0, u.PMaxMW)
	}
	for b := range buses {
		buses[b] = b
	}
	slices.SortFunc(buses, func(a, b int) int {
		return cmp.Or(cmp.Compare(generation[b], generation[a]), cmp.Compare(t.Buses[a].ID, t.Buses[b].ID))
	})
	plants := make([]fields, short["count"].(int))
	for i := range plants {
		plants[i] = fields{
			"bus": t.Buses[buses[i%len(buses)]].ID, "availability": short["availability"],
			"capacity_mw": tidy(short["share"].(float64) * max(0, c.LoadMW()) / float64(len(plants))),
		}
	}
	return plants
}

// inHours returns a plant's availability in the given hours of the profile. One number, or
// a day's, repeats. It returns false if there are too few.
func inHours(shape []float64, hours []int) ([]float64, bool) {
	if len(shape) != 1 && len(shape) != hoursInDay && len(shape) <= hours[len(hours)-1] {
		return nil, false
	}
	availability := make([]float64, len(hours))
	for n, h := range hours {
		availability[n] = shape[h%len(shape)]
	}
	return availability, true
}
