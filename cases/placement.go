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
	var hosts []int
	if ids := elements[int](s.get("placement")); ids != nil {
		hosts, err = listedHosts(t, ids, n, replace)
	} else {
		hosts, err = s.rankedHosts(t, n)
	}
	if err != nil {
		return err
	}
	var unused []int
	for j, bus := range hosts {
		d := grid.DSO{Bus: bus, Feeder: feeders[j%len(feeders)]}
		if copies != nil {
			d.Copies = copies[j%len(copies)]
		}
		if replace {
			b := &t.Buses[bus]
			if b.Series != nil && b.LoadMW > 0 {
				unused = append(unused, b.ID)
			}
			d.ReplacedMW = takeLoad(b, c.Load)
		}
		c.DSOs = append(c.DSOs, d)
	}
	if unused != nil {
		log.Warnf(draft.Pos{File: t.Name}, "DSOs replace the loads of these buses, series and all, and draw what their feeders' data say: %s", draft.List(unused))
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

// rankedHosts returns the first n load buses in an order that depends on
// neither n nor the order of the file, so a sweep over n only adds DSOs.
// Negative loads come last.
func (s Settings) rankedHosts(t *grid.Transmission, n int) ([]int, error) {
	var hosts []int
	for i, b := range t.Buses {
		if b.LoadMW != 0 {
			hosts = append(hosts, i)
		}
	}
	if n > len(hosts) {
		return nil, fmt.Errorf("dsos: %d DSOs need %d buses with a load, and %s has %d loads", n, n, t.Name, len(hosts))
	}
	random, seed := s.text("placement") == "random", uint64(s.whole("seed"))
	slices.SortFunc(hosts, func(i, j int) int {
		a, b := t.Buses[i], t.Buses[j]
		if random && (a.LoadMW > 0) == (b.LoadMW > 0) {
			return cmp.Compare(splitmix.At(seed, uint64(a.ID)), splitmix.At(seed, uint64(b.ID)))
		}
		return cmp.Or(cmp.Compare(b.LoadMW, a.LoadMW), cmp.Compare(a.ID, b.ID))
	})
	return hosts[:n], nil
}

// listedHosts returns the first n of the listed buses.
func listedHosts(t *grid.Transmission, ids []int, n int, needLoad bool) ([]int, error) {
	if n > len(ids) {
		return nil, fmt.Errorf("dsos: %d DSOs need %d buses, and placement lists %d", n, n, len(ids))
	}
	index := make(map[int]int, len(t.Buses))
	for i, b := range t.Buses {
		index[b.ID] = i
	}
	var hosts []int
	taken := map[int]bool{}
	for _, id := range ids {
		i, ok := index[id]
		switch {
		case !ok:
			return nil, fmt.Errorf("placement: %s has no bus %d in service", t.Name, id)
		case taken[id]:
			return nil, fmt.Errorf("placement: bus %d is listed twice, and a bus takes one DSO", id)
		case needLoad && t.Buses[i].LoadMW == 0:
			return nil, fmt.Errorf("placement: bus %d has no load for a DSO to replace", id)
		}
		hosts, taken[id] = append(hosts, i), true
	}
	return hosts[:n], nil
}
