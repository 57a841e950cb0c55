package cases

import (
	"errors"
	"math"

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
	return csvdir.OpenFS(data, "data/ieee118", "data/ieee118/ac")
}

// addSubstations puts each feeder behind a substation, if the network is AC. DSOs go on
// sharing a feeder if their buses have the same voltage limits.
func (s Settings) addSubstations(c *grid.Case) {
	if !s.ac() {
		return
	}
	type key struct {
		*grid.Feeder
		grid.Substation
	}
	behind := map[key]*grid.Feeder{}
	for j, d := range c.DSOs {
		bus := c.Transmission.Buses[d.Bus]
		k := key{d.Feeder, grid.Substation{Tap: s.number("substation_tap"), VMin: bus.VMin, VMax: bus.VMax}}
		if behind[k] == nil {
			behind[k] = d.Feeder.CloneEquipment()
			behind[k].Substation, behind[k].RootReactive = &k.Substation, true
		}
		c.DSOs[j].Feeder = behind[k]
	}
}

// capReactive makes the units' reactive limits finite, given all the power that the
// network's loads can take. Holding a voltage can take several times that.
func capReactive(t *grid.Transmission, power float64) {
	for _, b := range t.Buses {
		power += math.Abs(b.LoadMvar) + math.Abs(b.ShuntMvar)
	}
	for _, l := range t.Lines {
		power += math.Abs(l.B) * t.BaseMVA
	}
	most := 10 * max(power, t.BaseMVA)
	for i := range t.Units {
		u := &t.Units[i]
		u.QMaxMvar = min(u.QMaxMvar, max(most, u.QMinMvar))
		u.QMinMvar = max(u.QMinMvar, min(-most, u.QMaxMvar))
	}
}
