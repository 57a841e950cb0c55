package cases

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/internal/data/grid"
)

var errNoReactiveLimits = errors.New("network: ac needs the units' reactive limits, and a PGLib-UC instance has none; " +
	"export the case as CSV under network: dc, and add the AC data to its tables")

func (s Settings) ac() bool { return s.text("network") == "ac" }

// openTransmission opens the transmission network. The AC tables of ieee118 lie apart, since
// stored results know the DC ones by their text.
func (s Settings) openTransmission() (source, error) {
	ref := s.text("transmission")
	if ref != "ieee118" || !s.ac() {
		return open(ref)
	}
	return csvdir.OpenFS(data, nil, "data/ieee118", "data/ieee118/ac")
}

// addSubstations puts each feeder behind a substation, if the network is AC. DSOs go on
// sharing a feeder if their buses have the same voltage limits.
func (s Settings) addSubstations(c *grid.Case) {
	if !s.ac() {
		return
	}
	type key struct {
		feeder      *grid.Feeder
		substations string
	}
	behind := map[key]*grid.Feeder{}
	for j, d := range c.DSOs {
		var substations []grid.Substation
		for _, i := range d.Buses() {
			bus := c.Transmission.Buses[i]
			substations = append(substations, grid.Substation{Tap: s.number("substation_tap"), VMin: bus.VMin, VMax: bus.VMax})
		}
		k := key{d.Feeder, fmt.Sprint(substations)}
		if behind[k] == nil {
			f := d.Feeder.CloneEquipment()
			for r, root := range f.Roots() {
				f.SetRoot(r, root.InterfaceMW, &substations[r])
			}
			behind[k], f.RootReactive = f, true
		}
		c.DSOs[j].Feeder = behind[k]
	}
}

// seriesCurrent returns the most current in an AC line's impedance, as MVA at 1 pu. No more
// flows than its ratings allow, or than the voltages at its ends would drive if they were opposed.
func seriesCurrent(t *grid.Transmission, l grid.Line) float64 {
	from, to := t.Buses[l.From], t.Buses[l.To]
	rated := min(l.LimitMW/to.VMin, cmp.Or(l.CurrentMVA, math.Inf(1))) + math.Abs(l.B)/2*to.VMax*t.BaseMVA
	return min(rated, t.BaseMVA*(from.VMax/l.Tap+to.VMax)/math.Hypot(l.R, l.SeriesX))
}

// lineMVA returns a bound on the apparent power, and on the current as MVA at 1 pu, at either
// end of an AC line.
func lineMVA(t *grid.Transmission, l grid.Line) float64 {
	v := max(1, t.Buses[l.From].VMax, t.Buses[l.To].VMax) / min(1, l.Tap)
	return v * (seriesCurrent(t, l) + math.Abs(l.B)/2*v*t.BaseMVA)
}

// lineLosses returns the most that the lines can take, and that negative resistances can give.
func lineLosses(t *grid.Transmission) (r reach) {
	for i := 0; i < len(t.Lines) && t.AC; i++ {
		current := seriesCurrent(t, t.Lines[i])
		r = r.plus(lossIn(t.Lines[i].R, current, t.BaseMVA))
	}
	return r
}

// lossIn returns the reach of a resistance, in per unit, that carries at most so many MVA at 1 pu.
func lossIn(r, current, baseMVA float64) reach {
	return reach{max(0, r), max(0, -r)}.times(current * current / baseMVA)
}

// reactiveNeeds returns for each bus the most Mvar that its loads, its lines and its feeders'
// networks can take or give, and that its units must. Any more would only pass between
// two sources of Mvar, which cost nothing.
func reactiveNeeds(c *grid.Case, capsOf map[*grid.Feeder]*feederCaps) []float64 {
	t := c.Transmission
	needs := make([]float64, len(t.Buses))
	if !t.AC {
		return needs
	}
	peak := slices.Max(c.Load)
	for i, b := range t.Buses {
		_, mvar := peakOf(b.Series, 0, peak*b.LoadMvar)
		needs[i] = mvar + math.Abs(b.ShuntMvar)*b.VMax*b.VMax
	}
	for _, l := range t.Lines {
		needs[l.From] += lineMVA(t, l)
		needs[l.To] += lineMVA(t, l)
	}
	for _, u := range t.Units {
		needs[u.Bus] += forced(u.QMinMvar, u.QMaxMvar)
	}
	for _, d := range c.DSOs {
		f := capsOf[d.Feeder]
		_, most := f.copies(d)
		for r, bus := range d.Buses() {
			needs[bus] += product(most, min(f.Roots()[r].InterfaceMW, f.needMvar))
		}
	}
	return needs
}
