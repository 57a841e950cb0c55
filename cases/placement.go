package cases

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/splitmix"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// place deals the feeders out to their buses, and takes the loads that they
// replace out of the transmission network.
func (s Settings) place(t *grid.Transmission, feeders []*grid.Feeder) ([]grid.DSO, error) {
	n, replace := s.dsos(), s.text("attachment") == "replace"
	if n == 0 {
		return nil, nil
	}
	if replace && s.number("load_scale") == 0 {
		return nil, errors.New("load_scale: 0 leaves no load for a DSO to replace; set dsos to 0, or attachment to add")
	}
	var hosts []int
	var err error
	if ids := elements[int](s.get("placement")); ids != nil {
		hosts, err = listedHosts(t, ids, n, replace)
	} else {
		hosts, err = s.rankedHosts(t, n)
	}
	if err != nil {
		return nil, err
	}
	dsos := make([]grid.DSO, n)
	for i, bus := range hosts {
		dsos[i] = grid.DSO{Bus: bus, Feeder: feeders[i%len(feeders)]}
		if replace {
			// A negative load is taken for a feeder of that size behind twice
			// as much generation, so the TSO still sees the load it had.
			dsos[i].ReplacedMW = math.Abs(t.Buses[bus].LoadMW)
			t.Buses[bus].LoadMW -= dsos[i].ReplacedMW
			t.Buses[bus].LoadMvar = 0
		}
	}
	return dsos, nil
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
