package draft

import "github.com/tdbench/tdbench/internal/data/grid"

// busIndex maps bus numbers to their rows.
type busIndex map[int]int

func indexBuses[T any](log *Log, source Pos, rows []Row[T], id func(T) int) busIndex {
	switch {
	case len(rows) == 0:
		log.Problemf(source, "the network has no bus in service")
		return nil
	case len(rows) > MaxBuses:
		log.Problemf(source, "%d buses are more than the limit of %d", len(rows), MaxBuses)
		return nil
	}
	index := make(busIndex, len(rows))
	for i, r := range rows {
		if first, ok := index[id(r.Item)]; ok {
			log.Problemf(r.At, "bus %d is already defined on line %d", id(r.Item), rows[first].At.Line)
			continue
		}
		index[id(r.Item)] = i
	}
	return index
}

func (x busIndex) find(log *Log, at Pos, id int) int {
	i, ok := x[id]
	if !ok {
		log.Problemf(at, "there is no bus %d", id)
	}
	return i
}

func (x busIndex) ends(log *Log, at Pos, from, to int) (int, int) {
	if from == to {
		log.Problemf(at, "the branch joins bus %d to itself", from)
	}
	return x.find(log, at, from), x.find(log, at, to)
}

// names makes sure that results can tell pieces of equipment apart.
type names map[string]Pos

func (n names) claim(log *Log, at Pos, id string) {
	if first, ok := n[id]; ok {
		log.Problemf(at, "the id %q is already used at %s", id, first)
	}
	n[id] = at
}

// IsTree reports whether the branches connect all buses, with none to spare but parallel ones.
func (d *Feeder) IsTree() bool {
	index := busIndex{}
	for i, r := range d.Buses {
		index[r.Item.ID] = i
	}
	parts, joined := grid.NewPartition(len(d.Buses)), map[pair]bool{}
	for _, r := range d.Branches {
		i, hasFrom := index[r.Item.From]
		j, hasTo := index[r.Item.To]
		// A mistyped bus is a fault in a tree, and no sign of a mesh.
		ends := pairOf(r.Item.From, r.Item.To)
		if hasFrom && hasTo && i != j && !joined[ends] && !parts.Join(i, j) {
			return false
		}
		joined[ends] = true
	}
	return len(joined) == len(d.Buses)-1
}
