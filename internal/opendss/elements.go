package opendss

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// ownPrefix begins the names of the elements that we add to a circuit.
const ownPrefix = "tdbench_"

// A node is a place where conductors meet: a bus, by its index, and a number at
// that bus.
type node struct{ bus, number int }

var (
	ground   = node{-1, 0}
	openWire = node{-1, -1} // where a conductor ends at an open switch
)

// An element is a part of the circuit that is in service.
type element struct {
	class, name string
	phases      int
	buses       []int    // by terminal
	ends        [][]node // by terminal and conductor
}

// A winding is a side of a transformer, or a source.
type winding struct {
	bus  int
	ends []node // a wye's star point is the last; a single phase has two
	wye  bool   // of several phases

	kV      float64 // zero if unknown
	earthed bool    // whether the star point has an earthing impedance of its own
}

func (w winding) single() bool { return !w.wye && len(w.ends) == 2 }
func (w winding) last() node   { return w.ends[len(w.ends)-1] }

type load struct {
	element
	mva   complex128
	fixed bool // its status is fixed or exempt, so LoadMult leaves it alone
}

// parts is the circuit that the engine holds, as it was last solved.
type parts struct {
	buses []string
	nodes []node // by bus, in the engine's order
	volts map[node]complex128

	sources      []winding
	series       []element // which join their terminals conductor by conductor
	transformers [][]winding
	loads        []load
	branches     int // elements between two buses
}

func readParts() parts {
	p := parts{buses: texts(c.busNames), volts: map[node]complex128{}}
	index := map[string]int{}
	for i, name := range p.buses {
		index[name] = i
	}
	volts := voltages()
	for i, name := range texts(c.nodeNames) {
		bus, number, _ := strings.Cut(name, ".")
		n := node{bus: index[bus]}
		n.number, _ = strconv.Atoi(number) // the engine wrote it
		p.nodes, p.volts[n] = append(p.nodes, n), volts[i]
	}
	for more := c.firstSource(); more > 0; more = c.nextSource() {
		p.sources = append(p.sources, activeSource(activeElement(index)))
	}
	for more := c.firstBranch(); more > 0; more = c.nextBranch() {
		e := activeElement(index)
		if len(e.buses) < 2 || strings.HasPrefix(e.name, ownPrefix) {
			continue
		}
		if e.buses[0] != e.buses[1] {
			p.branches++
		}
		switch e.class {
		case "transformer":
		case "autotrans":
			p.transformers = append(p.transformers, autoWindings(e))
		default:
			p.series = append(p.series, e)
		}
	}
	for _, class := range []string{"fault", "upfc", "gicline", "gicsource"} { // which the engine does not list as branches
		each(class, func() { p.series = append(p.series, activeElement(index)) })
	}
	for more := c.firstTransformer(); more > 0; more = c.nextTransformer() {
		p.transformers = append(p.transformers, activeWindings(activeElement(index)))
	}
	for more := c.firstLoad(); more > 0; more = c.nextLoad() {
		p.loads = append(p.loads, load{activeElement(index), complex(c.loadKW()/1e3, c.loadKvar()/1e3), c.loadStatus() != 0})
	}
	return p
}

// each calls f with each element of a class that is in service as the active one.
func each(class string, f func()) {
	c.selectClass(class)
	for more := c.first(); more > 0; more = c.next() {
		if c.enabled() != 0 {
			f()
		}
	}
}

func activeElement(busIndex map[string]int) element {
	e := element{phases: int(c.phases())}
	e.class, e.name, _ = strings.Cut(strings.ToLower(c.name()), ".")
	order, n := numbers(c.nodeOrder, c.freeInts), int(c.conductors())
	for t, terminal := range texts(c.terminals) {
		name, _, _ := strings.Cut(terminal, ".")
		bus, ends := busIndex[strings.ToLower(name)], make([]node, n)
		anyOpen := c.isOpen(int32(t+1), 0) != 0
		for k := range ends {
			switch number := int(order[t*n+k]); {
			case anyOpen && c.isOpen(int32(t+1), int32(k+1)) != 0:
				ends[k] = openWire
			case number == 0:
				ends[k] = ground
			default:
				ends[k] = node{bus, number}
			}
		}
		e.buses, e.ends = append(e.buses, bus), append(e.ends, ends)
	}
	return e
}

func activeSource(e element) winding {
	w := winding{bus: e.buses[0], ends: slices.Concat(e.ends[0], e.ends[1]), kV: c.sourceKV()}
	// One that is in series between two buses has no star point.
	w.wye = e.phases > 1 && !slices.ContainsFunc(e.ends[1], func(n node) bool { return n != w.last() })
	if w.wye {
		w.ends = w.ends[:e.phases+1]
	}
	return w
}

func activeWindings(e element) (windings []winding) {
	for t, ends := range e.ends {
		c.selectWinding(int32(t + 1))
		// The nodes of a single phase say how it is connected, whatever it is called.
		w := winding{bus: e.buses[t], ends: ends, wye: e.phases > 1 && c.isDelta() == 0, kV: c.windingKV()}
		w.earthed = c.isDelta() == 0 && c.neutralOhms() >= 0
		if !w.wye && e.phases > 2 {
			w.ends = ends[:e.phases] // a delta leaves its last conductor unused
		}
		windings = append(windings, w)
	}
	return windings
}

// autoWindings takes each side of an autotransformer for a grounded wye.
func autoWindings(e element) (windings []winding) {
	for t, ends := range e.ends {
		windings = append(windings, winding{bus: e.buses[t], ends: append(slices.Clone(ends[:e.phases]), ground), wye: e.phases > 1})
	}
	return windings
}

// lineKV returns the voltage between phases that a winding is rated for.
func (w winding) lineKV() float64 {
	if w.single() && slices.ContainsFunc(w.ends, func(n node) bool { return n == ground || n.number > 3 }) {
		return w.kV * math.Sqrt(3)
	}
	return w.kV
}

func nodeName(bus string, number int) string { return fmt.Sprintf("%s.%d", bus, number) }

// nodeIndex returns the index of each node in the result of voltages.
func nodeIndex() map[string]int {
	index := map[string]int{}
	for i, name := range texts(c.nodeNames) {
		index[name] = i
	}
	return index
}

// voltages returns the voltage of every node to ground, in volts.
func voltages() []complex128 {
	halves := numbers(c.volts, c.freeFloats)
	volts := make([]complex128, len(halves)/2)
	for i := range volts {
		volts[i] = complex(halves[2*i], halves[2*i+1])
	}
	return volts
}
