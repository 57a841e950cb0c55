package cases

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/splitmix"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// place deals the feeders out to their buses, and takes the loads that they
// replace out of the transmission network.
func (s Settings) place(log *draft.Log, c *grid.Case, feeders []*grid.Feeder) (err error) {
	t, n, replace := c.Transmission, s.dsos(), s.text("attachment") == "replace"
	copies := elements[float64](s.get("copies"))
	switch {
	case n == 0:
		return nil
	case replace && s.number("load_scale") == 0:
		return errors.New("load_scale: 0 leaves no load for a DSO to replace; set dsos to 0, or attachment to add")
	case len(copies) > 1 && len(copies) < n:
		return fmt.Errorf("copies: the list has %d numbers, and there are %d DSOs; give one number, or one for each", len(copies), n)
	}
	roots := make([]int, n)
	for j := range n {
		c.DSOs = append(c.DSOs, grid.DSO{Feeder: feeders[j%len(feeders)]})
		roots[j] = 1 + len(c.DSOs[j].Feeder.OtherRoots)
		if copies != nil {
			c.DSOs[j].Copies = copies[j%len(copies)]
		}
	}
	var hosts [][]int
	if entries, ok := s.get("placement").([]any); ok {
		hosts, err = listedHosts(t, entries, c.DSOs, replace)
	} else {
		hosts, err = s.rankedHosts(t, roots)
	}
	if err != nil {
		return err
	}
	for j, buses := range hosts {
		c.DSOs[j].Bus, c.DSOs[j].OtherBuses = buses[0], append([]int(nil), buses[1:]...)
	}
	if replace {
		replaceLoads(log, c)
	}
	return checkJoinedRoots(c)
}

// replaceLoads has the DSOs stand in for the loads of their buses. The roots at a bus share its load equally.
func replaceLoads(log *draft.Log, c *grid.Case) {
	t := c.Transmission
	roots, taken := make([]float64, len(t.Buses)), make([]float64, len(t.Buses))
	for _, d := range c.DSOs {
		for _, bus := range d.Buses() {
			roots[bus]++
		}
	}
	var unused []int
	for i := range t.Buses {
		b := &t.Buses[i]
		if roots[i] == 0 || b.LoadMW == 0 {
			continue
		}
		if b.Series != nil && b.LoadMW > 0 {
			unused = append(unused, b.ID)
		}
		taken[i] = takeLoad(b, c.Load)
	}
	for j, d := range c.DSOs {
		for _, bus := range d.Buses() {
			c.DSOs[j].ReplacedMW += taken[bus] / roots[bus]
		}
	}
	if unused != nil {
		log.Warnf(draft.Pos{File: t.Name}, "DSOs replace the loads of these buses, series and all, and draw what their feeders' data say: %s", draft.List(unused))
	}
}

// checkJoinedRoots refuses a feeder that joins two of its roots where the transmission model
// has no angle between their buses.
func checkJoinedRoots(c *grid.Case) error {
	t := c.Transmission
	island, firsts := t.Islands(), map[*grid.Feeder][]int{}
	for j, d := range c.DSOs {
		f, buses := d.Feeder, d.Buses()
		for r := len(firsts[f]); r < len(buses); r++ {
			firsts[f] = append(firsts[f], f.FirstRoot(r))
		}
		for r, first := range firsts[f] {
			switch roots := f.Roots(); {
			case first == r:
			case t.AC:
				return fmt.Errorf("network: ac cannot take feeder %s, which joins its roots at buses %s and %s: the flow through it follows the "+
					"transmission angles, and the relaxation has none. Use network: dc, or open a branch between the roots",
					f.Name, f.BusName(roots[first].Bus), f.BusName(roots[r].Bus))
			case island[buses[first]] != island[buses[r]]:
				return fmt.Errorf("placement: DSO %d would join buses %d and %d, which are in different islands of %s and have no angle in common",
					j+1, t.Buses[buses[first]].ID, t.Buses[buses[r]].ID, t.Name)
			}
		}
	}
	return nil
}

// takeLoad takes a bus's load out for a DSO to stand in for, and returns its size. A negative
// load is taken for a feeder of that size behind twice as much generation, so that the TSO
// still sees the load that it had.
func takeLoad(b *grid.Bus, factors []float64) (mw float64) {
	mw = math.Abs(b.LoadMW)
	if b.Series != nil && b.LoadMW < 0 {
		n := len(factors)
		b.Series = &grid.LoadSeries{MW: floats.AddScaledTo(make([]float64, n), b.Series.MW, -mw, factors), Mvar: make([]float64, n)}
	} else {
		b.Series = nil
	}
	b.LoadMW, b.LoadMvar = b.LoadMW-mw, 0
	return mw
}

// rankedHosts deals the load buses out to DSOs with so many roots, in an order that depends
// on neither their number nor the order of the file, so a sweep over it only adds DSOs.
// Negative loads come last.
func (s Settings) rankedHosts(t *grid.Transmission, roots []int) ([][]int, error) {
	n := 0
	for _, count := range roots {
		n += count
	}
	var hosts []int
	for i, b := range t.Buses {
		if b.LoadMW != 0 {
			hosts = append(hosts, i)
		}
	}
	if n > len(hosts) {
		return nil, fmt.Errorf("dsos: %d DSOs need %d buses with a load, and %s has %d loads", len(roots), n, t.Name, len(hosts))
	}
	random, seed := s.text("placement") == "random", uint64(s.whole("seed"))
	slices.SortFunc(hosts, func(i, j int) int {
		a, b := t.Buses[i], t.Buses[j]
		if random && (a.LoadMW > 0) == (b.LoadMW > 0) {
			return cmp.Compare(splitmix.At(seed, uint64(a.ID)), splitmix.At(seed, uint64(b.ID)))
		}
		return cmp.Or(cmp.Compare(b.LoadMW, a.LoadMW), cmp.Compare(a.ID, b.ID))
	})
	dealt := make([][]int, len(roots))
	for j, count := range roots {
		dealt[j], hosts = hosts[:count], hosts[count:]
	}
	return dealt, nil
}

// listedHosts returns the buses of the DSOs' roots, by the first entries of placement.
func listedHosts(t *grid.Transmission, entries []any, dsos []grid.DSO, needLoad bool) ([][]int, error) {
	if n := len(dsos); n > len(entries) {
		return nil, fmt.Errorf("dsos: %d DSOs need %d buses, and placement lists %d", n, n, len(entries))
	}
	index := make(map[int]int, len(t.Buses))
	for i, b := range t.Buses {
		index[b.ID] = i
	}
	hosts := make([][]int, len(entries))
	for j, entry := range entries {
		ids, loaded := elements[int](entry), false
		if id, ok := entry.(int); ok {
			ids = []int{id}
		}
		for _, id := range ids {
			i, ok := index[id]
			if !ok {
				return nil, fmt.Errorf("placement: %s has no bus %d in service", t.Name, id)
			}
			hosts[j], loaded = append(hosts[j], i), loaded || t.Buses[i].LoadMW != 0
		}
		if needLoad && !loaded {
			return nil, fmt.Errorf("placement: bus %s has no load for a DSO to replace", draft.List(ids))
		}
	}
	for j, d := range dsos {
		if roots := 1 + len(d.Feeder.OtherRoots); roots != len(hosts[j]) {
			return nil, fmt.Errorf("placement: entry %d needs a bus for each root of feeder %s, which has %d, and it has %d; in [[7, 4], 6] the first DSO has two",
				j+1, d.Feeder.Name, roots, len(hosts[j]))
		}
	}
	return hosts[:len(dsos)], nil
}
