package kinds

import (
	"cmp"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
)

// rank is how every report ranks. It sorts rivals by their criteria, and returns
// their places. The less of a criterion the better, an absent one is the worst, and
// a later one breaks ties. Rivals that tie in all share a place.
func rank[T any](rivals []T, criteria func(T) []float64) (places []int) {
	last := func(v float64) float64 { return seq.If(cell.Exists(v), v, math.Inf(1)) }
	order := func(a, b T) int {
		return slices.CompareFunc(criteria(a), criteria(b), func(x, y float64) int { return cmp.Compare(last(x), last(y)) })
	}
	slices.SortStableFunc(rivals, order)
	for i := range rivals {
		if places = append(places, i+1); i > 0 && order(rivals[i-1], rivals[i]) == 0 {
			places[i] = places[i-1]
		}
	}
	return places
}
