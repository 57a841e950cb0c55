package opendss

import (
	"fmt"
	"math/cmplx"
	"slices"
)

// A wire is the nodes that conductors join, short of the ground.
type wire struct {
	volts   float64 // the highest, to ground
	earthed bool
	neutral bool
	fed     bool // whether it is a phase with a path to a source
}

// A zone is the buses of one voltage level that lines join.
type zone struct {
	volts   float64   // the highest, to ground
	feeding []winding // the sources, and the windings that face away from them

	// earthed is set if the zone has a fixed voltage to ground, and earthReturn if
	// it is also built for current to return through the ground.
	earthed, earthReturn bool
}

// wiring says what each node of a circuit is for. Its number does not tell: any
// may be a neutral, and a wire that nothing feeds has an induced voltage.
type wiring struct {
	parts
	wires map[node]*wire
	zones []*zone // by bus
}

// neutralShare is the most that a neutral has of the highest voltage in its zone.
// The lower legs of a four-wire delta have 0.58.
const neutralShare = 0.3

func traceWiring() wiring {
	w := wiring{parts: readParts()}
	w.findWires()
	w.findZones()
	w.findNeutrals()
	w.findFed()
	return w
}

// sets is a union-find structure, in which each item starts alone.
type sets[T comparable] map[T]T

func (s sets[T]) find(item T) T {
	root := item
	for parent, ok := s[root]; ok; parent, ok = s[root] {
		root = parent
	}
	for item != root {
		item, s[item] = s[item], root
	}
	return root
}

func (s sets[T]) join(a, b T) {
	a, b = s.find(a), s.find(b)
	if a != b {
		s[a] = b
	}
}

// conductors calls f with the ends of each closed conductor of the series elements.
func (p parts) conductors(f func(e element, a, b node)) {
	for _, e := range p.series {
		for k, a := range e.ends[0] {
			if b := e.ends[1][k]; a != openWire && b != openWire {
				f(e, a, b)
			}
		}
	}
}

func (w *wiring) findWires() {
	joined := sets[node]{}
	w.conductors(func(e element, a, b node) {
		// Within a bus, all but a line are shunts.
		if a != ground && b != ground && (a.bus != b.bus || e.class == "line") {
			joined.join(a, b)
		}
	})
	w.wires = map[node]*wire{ground: {earthed: true}, openWire: {}}
	for _, n := range w.nodes {
		root := joined.find(n)
		if w.wires[root] == nil {
			w.wires[root] = &wire{}
		}
		w.wires[n] = w.wires[root]
		if v := cmplx.Abs(w.volts[n]); v > w.wires[n].volts {
			w.wires[n].volts = v
		}
	}
	w.conductors(func(e element, a, b node) {
		if e.class != "capacitor" && (a == ground || b == ground) {
			w.wires[a].earthed, w.wires[b].earthed = true, true
		}
	})
}

func (w *wiring) findZones() {
	joined := sets[int]{}
	w.conductors(func(e element, a, b node) {
		// An earth grid may be shared by the two sides of a transformer.
		if a != ground && b != ground && (e.class == "line" || e.phases > 1 || !w.wires[a].earthed) {
			joined.join(a.bus, b.bus)
		}
	})
	w.zones = make([]*zone, len(w.buses))
	for b := range w.buses {
		root := joined.find(b)
		if w.zones[root] == nil {
			w.zones[root] = &zone{}
		}
		w.zones[b] = w.zones[root]
	}
	for _, n := range w.nodes {
		w.zones[n.bus].volts = max(w.zones[n.bus].volts, w.wires[n].volts)
	}

	touching := map[*zone][][]winding{}
	for _, t := range w.transformers {
		for _, side := range t {
			touching[w.zones[side.bus]] = append(touching[w.zones[side.bus]], t)
		}
	}
	var queue []*zone
	depth := map[*zone]int{}
	feed := func(by winding, at int) {
		z := w.zones[by.bus]
		if depth[z] == 0 {
			depth[z], queue = at, append(queue, z)
		}
		if depth[z] == at {
			z.feeding = append(z.feeding, by)
		}
	}
	for _, s := range w.sources {
		feed(s, 1)
	}
	for i := 0; i < len(queue); i++ {
		for _, t := range touching[queue[i]] {
			for _, side := range t {
				feed(side, depth[queue[i]]+1)
			}
		}
	}
}

// findNeutrals marks the wires that carry current back to a feeding winding,
// directly or through the ground, and finds how each zone is earthed.
func (w *wiring) findNeutrals() {
	low := func(n node) bool { return n.bus >= 0 && w.wires[n].volts < neutralShare*w.zones[n.bus].volts }
	for b, z := range w.zones {
		for _, by := range z.feeding {
			if by.bus != b {
				continue
			}
			for k, n := range by.ends {
				last, wire := k == len(by.ends)-1, w.wires[n]
				if n.bus >= 0 && (by.wye && last || !by.wye && low(n)) {
					wire.neutral, wire.earthed = true, wire.earthed || by.earthed && last
				}
				z.earthed = z.earthed || n == ground || wire.neutral && wire.earthed
				z.earthReturn = z.earthReturn || n == ground
			}
		}
	}
	for _, t := range w.transformers {
		hasDelta := slices.ContainsFunc(t, func(side winding) bool { return !side.wye && !side.single() })
		for _, side := range t {
			if hasDelta && side.wye && (side.earthed || w.wires[side.last()].earthed) { // an earthing transformer
				w.zones[side.bus].earthed = true
			}
		}
	}
	returns := func(bus int, through node, single bool) {
		if z := w.zones[bus]; through == ground {
			z.earthReturn = z.earthReturn || single && z.earthed
		} else if low(through) && w.wires[through].earthed {
			w.wires[through].neutral = true
		}
	}
	for _, l := range w.loads {
		returns(l.buses[0], l.ends[0][len(l.ends[0])-1], l.phases == 1)
	}
	for _, t := range w.transformers {
		for _, side := range t {
			returns(side.bus, side.last(), side.single())
		}
	}
}

func (w *wiring) findFed() {
	joined, source := sets[*wire]{}, &wire{}
	phase := func(n node) bool { return n.bus >= 0 && !w.wires[n].neutral }
	join := func(nodes ...node) {
		nodes = slices.DeleteFunc(slices.Clone(nodes), func(n node) bool { return !phase(n) })
		for _, n := range nodes {
			joined.join(w.wires[n], w.wires[nodes[0]])
		}
	}
	w.conductors(func(_ element, a, b node) { join(a, b) })
	for _, t := range w.transformers {
		var all []node
		for _, side := range t {
			all = append(all, side.ends...)
		}
		if slices.ContainsFunc(t, func(side winding) bool { return !side.wye }) {
			join(all...)
			continue
		}
		for k := range len(t[0].ends) - 1 { // wye windings keep their phases apart
			for _, side := range t {
				join(t[0].ends[k], side.ends[k])
			}
		}
	}
	for _, s := range w.sources {
		for _, n := range s.ends {
			if phase(n) {
				joined.join(w.wires[n], source)
			}
		}
	}
	for _, wire := range w.wires {
		wire.fed = joined.find(wire) == joined.find(source)
	}
}

// tieOhms is the resistance that holds an unfed wire at the ground's voltage. Without
// one the admittance matrix may be singular. It is high enough to change no flow.
const tieOhms = 1e6

func (engine) ties() (tie, untie []string) {
	if finite(voltages()) {
		return nil, nil
	}
	return traceWiring().ties()
}

func (w wiring) ties() (tie, untie []string) {
	tied, elements := map[*wire]bool{}, int(c.elementCount())
	for _, n := range w.nodes {
		if wire := w.wires[n]; !wire.fed && !wire.neutral && !wire.earthed && !tied[wire] {
			name := fmt.Sprintf("reactor.%s%d", ownPrefix, elements+len(tie))
			tie = append(tie, fmt.Sprintf("new %s phases=1 bus1=%s r=%g x=0", name, quote(nodeName(w.buses[n.bus], n.number)), tieOhms))
			untie, tied[wire] = append(untie, "disable "+name), true
		}
	}
	if tie != nil {
		tie = append(tie, "init") // or the next solve would start from the failed one
	}
	return tie, untie
}

func finite(volts []complex128) bool {
	return !slices.ContainsFunc(volts, func(v complex128) bool { return cmplx.IsNaN(v) || cmplx.IsInf(v) })
}
