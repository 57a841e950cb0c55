package kinds

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/layout"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/plots"
)

// A graph is a network that has been placed in the plane.
type graph[K comparable] struct {
	index map[K]int
	at    []complex128
}

// newGraph places the buses, and after them a node for each hub, which is joined to its buses.
func newGraph[K comparable](buses []K, lines [][2]K, hubs [][]K) graph[K] {
	g := graph[K]{index: map[K]int{}}
	for i, bus := range buses {
		g.index[bus] = i
	}
	edges := seq.Map(lines, func(ends [2]K) [2]int { return [2]int{g.index[ends[0]], g.index[ends[1]]} })
	for k, hub := range hubs {
		edges = append(edges, seq.Map(hub, func(bus K) [2]int { return [2]int{len(buses) + k, g.index[bus]} })...)
	}
	g.at = layout.Place(len(buses)+len(hubs), edges)
	return g
}

func (g graph[K]) place(bus K) complex128 { return g.at[g.index[bus]] }

// symbolSize is smaller for more buses.
func (g graph[K]) symbolSize() float64 { return min(1.3, 14/math.Sqrt(float64(len(g.at)))) }

func drawNode(series *plots.Series, at complex128, hollow bool) {
	chart.Add(series, real(at), imag(at), hollow)
}

func drawEdge(series *plots.Series, from, to complex128) {
	chart.Span(series, real(from), imag(from), real(to), imag(to))
	chart.Add(series, cell.Absent, cell.Absent, false) // lifts the pen
}

// mapPanel leaves out the series that are empty.
func mapPanel(title string, series ...plots.Series) plots.Panel {
	return plots.Panel{Title: title, Map: true, Series: seq.Filter(series, func(s plots.Series) bool { return len(s.X) > 0 })}
}

// bandColors darken from low to high, so that they keep their order in grey.
var bandColors = []uint32{0xF2D93B, 0x8FD14F, 0x35B779, 0x26828E, 0x3E4A89, 0x440154}

// bands colours the buses by a value, in bands of about equal numbers, so that one extreme
// value does not leave all others alike. Values that format writes alike share a band.
func (g graph[K]) bands(buses []K, value func(K) float64, format func(float64) string, unit string) []plots.Series {
	shown := func(bus K) float64 { v, _ := cell.ParseNumber(format(value(bus))); return v }
	values := slices.Sorted(slices.Values(seq.Map(buses, shown)))
	band := func(bus K) int {
		below, _ := slices.BinarySearch(values, shown(bus))
		return below * len(bandColors) / len(values)
	}
	groups := seq.SortedBy(seq.GroupBy(buses, band), func(group []K) float64 { return shown(group[0]) })
	colors := seq.If(len(groups) == 1, bandColors[3:], seq.Sample(bandColors, len(groups)))
	all := make([]plots.Series, len(groups))
	for i, group := range groups {
		all[i] = plots.Series{Name: seq.SpreadBy(group, value).Between(format) + " " + unit, Mark: plots.Points, Color: chart.RGB(colors[i])}
		for _, bus := range group {
			drawNode(&all[i], g.place(bus), false)
			all[i].Sizes = append(all[i].Sizes, g.symbolSize())
		}
	}
	return all
}
