package draft

import (
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// edge is a branch between two buses, by index, that turns the voltage back by an angle.
type edge struct {
	from, to int
	shiftRad float64
}

// loopShifts returns for each edge the sum of the shifts round the loop that it closes in a
// spanning forest. It is zero for the edges of that forest.
func loopShifts(buses int, edges []edge) []float64 {
	parts, tree := grid.NewPartition(buses), make([][]edge, buses)
	var chords []int
	for k, e := range edges {
		if parts.Join(e.from, e.to) {
			tree[e.from], tree[e.to] = append(tree[e.from], e), append(tree[e.to], edge{e.to, e.from, -e.shiftRad})
		} else {
			chords = append(chords, k)
		}
	}
	angle, reached := make([]float64, buses), make([]bool, buses)
	for start := range buses {
		for stack := []int{start}; len(stack) > 0; {
			bus := stack[len(stack)-1]
			stack, reached[bus] = stack[:len(stack)-1], true
			for _, e := range tree[bus] {
				if !reached[e.to] {
					angle[e.to], stack = angle[bus]-e.shiftRad, append(stack, e.to)
				}
			}
		}
	}
	sums := make([]float64, len(edges))
	for _, k := range chords {
		e := edges[k]
		sums[k] = e.shiftRad - (angle[e.from] - angle[e.to])
	}
	return sums
}

// wholeTurns returns the multiple of a full turn that is nearest to an angle, or zero for half a turn.
func wholeTurns(rad float64) float64 { return 2 * math.Pi * math.RoundToEven(rad/(2*math.Pi)) }

// unwindShifts takes the full turns out of the phase shifts. To a voltage 330° is −30°, but
// the models add angles up round a loop, where a turn would drive a great flow.
func unwindShifts(t *grid.Transmission) {
	edges := make([]edge, len(t.Lines))
	for k := range t.Lines {
		l := &t.Lines[k]
		middle := (l.AngleMinRad + l.AngleMaxRad) / 2
		if math.IsInf(l.AngleMinRad, 0) || math.IsInf(l.AngleMaxRad, 0) {
			middle = 0
		}
		l.ShiftRad -= wholeTurns(l.ShiftRad - middle)
		edges[k] = edge{l.From, l.To, l.ShiftRad}
	}
	for k, sum := range loopShifts(len(t.Buses), edges) {
		l, turns := &t.Lines[k], wholeTurns(sum)
		l.ShiftRad, l.AngleMinRad, l.AngleMaxRad = l.ShiftRad-turns, l.AngleMinRad-turns, l.AngleMaxRad-turns
	}
}
