// Package seq groups, filters and summarises slices.
package seq

import (
	"math"
	"slices"
)

// A Spread summarises repeated measurements. All is NaN if there are none.
type Spread struct{ Median, Min, Max float64 }

// SpreadOf summarises the values that are not NaN.
func SpreadOf(values []float64) Spread {
	v := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(v) == 0 {
		return Spread{math.NaN(), math.NaN(), math.NaN()}
	}
	slices.Sort(v)
	return Spread{(v[(len(v)-1)/2] + v[len(v)/2]) / 2, v[0], v[len(v)-1]}
}

// Between describes the range of a spread, as in "0.45 to 5.45".
func (v Spread) Between(format func(float64) string) string {
	if format(v.Min) == format(v.Max) {
		return format(v.Min)
	}
	return format(v.Min) + " to " + format(v.Max)
}

// Sample returns at most n evenly spaced items, the first and last included.
func Sample[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	out := make([]T, n)
	for i := range out {
		out[i] = items[i*(len(items)-1)/max(1, n-1)]
	}
	return out
}

// Filter returns the items that pass keep.
func Filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(v T) bool { return !keep(v) })
}

// GroupBy splits items by key, in the order in which the keys first appear.
func GroupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	index := map[K]int{}
	var groups [][]T
	for _, v := range items {
		k := key(v)
		if _, ok := index[k]; !ok {
			index[k] = len(groups)
			groups = append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], v)
	}
	return groups
}

// Map returns f of each item.
func Map[S, T any](in []S, f func(S) T) []T {
	out := make([]T, len(in))
	for i, v := range in {
		out[i] = f(v)
	}
	return out
}

// If returns a if first is true, and otherwise b. Both are evaluated.
func If[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

// SpreadBy summarises one figure of each item.
func SpreadBy[T any](items []T, f func(T) float64) Spread { return SpreadOf(Map(items, f)) }

// SumBy adds up one figure of each item.
func SumBy[T any](items []T, f func(T) float64) (total float64) {
	for _, v := range items {
		total += f(v)
	}
	return total
}

// FlatMap joins the slices that f gives for the items.
func FlatMap[S, T any](in []S, f func(S) []T) []T { return slices.Concat(Map(in, f)...) }

// When returns the items if the condition holds, and otherwise none.
func When[T any](condition bool, items ...T) []T { return If(condition, items, nil) }

// Count returns how many items pass the test.
func Count[T any](items []T, test func(T) bool) int { return len(Filter(items, test)) }

// Find returns the first item that passes the test, or the zero value.
func Find[T any](items []T, test func(T) bool) (found T) {
	if i := slices.IndexFunc(items, test); i >= 0 {
		found = items[i]
	}
	return found
}

// Distinct returns the items' keys, each once, in the order in which they first appear.
func Distinct[T any, K comparable](items []T, key func(T) K) []K {
	return Map(GroupBy(items, key), func(alike []T) K { return key(alike[0]) })
}

// Rank sorts rivals by their criteria, and returns their places. The less of a criterion
// the better, one that is not finite is the worst, and a later one breaks ties. Rivals
// that tie in all share a place.
func Rank[T any](rivals []T, criteria func(T) []float64) (places []int) {
	last := func(v float64) float64 { return If(math.IsNaN(v) || math.IsInf(v, 0), math.Inf(1), v) }
	order := func(a, b T) int { return slices.Compare(Map(criteria(a), last), Map(criteria(b), last)) }
	slices.SortStableFunc(rivals, order)
	for i := range rivals {
		places = append(places, i+1)
		if i > 0 && order(rivals[i-1], rivals[i]) == 0 {
			places[i] = places[i-1]
		}
	}
	return places
}

// SortedBy returns the items as Rank would order them by one figure.
func SortedBy[T any](items []T, f func(T) float64) []T {
	items = slices.Clone(items)
	Rank(items, func(v T) []float64 { return []float64{f(v)} })
	return items
}

// Least returns the first item of SortedBy. There must be one.
func Least[T any](items []T, f func(T) float64) T { return SortedBy(items, f)[0] }
