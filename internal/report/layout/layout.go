// Package layout places the buses of a network in the plane, since case files give
// no coordinates.
//
// It uses stress majorization (Gansner, Koren and North, 2004), which makes the
// distance between two buses about the number of lines between them. Nothing is
// random, so a network always looks the same.
package layout

import (
	"math"
	"math/cmplx"
	"slices"
)

// MostNodes bounds the work, which grows with the square of the nodes.
const MostNodes = 3000

// sweeps is enough for the grids of the library to stop moving visibly.
const sweeps = 80

// Place returns a point for each of n nodes, with the longer extent along the real axis.
func Place(n int, edges [][2]int) []complex128 {
	if n == 0 {
		return nil
	}
	hops := distances(n, edges)
	at := start(hops)
	for range sweeps {
		for i := range at {
			var sum complex128
			var weights float64
			for j, h := range hops[i] {
				if j == i {
					continue
				}
				away, d := at[i]-at[j], float64(h)
				stretch := d / max(math.Sqrt(real(away)*real(away)+imag(away)*imag(away)), 1e-9)
				sum, weights = sum+scale(at[j]+scale(away, stretch), 1/(d*d)), weights+1/(d*d)
			}
			if weights > 0 {
				at[i] = scale(sum, 1/weights)
			}
		}
	}
	return level(at)
}

func scale(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// distances counts the edges between all nodes. Islands are a little further apart
// than any nodes that are connected.
func distances(n int, edges [][2]int) [][]int16 {
	next := make([][]int, n)
	for _, e := range edges {
		next[e[0]], next[e[1]] = append(next[e[0]], e[1]), append(next[e[1]], e[0])
	}
	hops, longest := make([][]int16, n), int16(0)
	for i := range hops {
		hops[i] = slices.Repeat([]int16{-1}, n)
		hops[i][i] = 0
		for queue := []int{i}; len(queue) > 0; queue = queue[1:] {
			for _, j := range next[queue[0]] {
				if hops[i][j] < 0 {
					hops[i][j], queue = hops[i][queue[0]]+1, append(queue, j)
				}
			}
		}
		longest = max(longest, slices.Max(hops[i]))
	}
	for _, row := range hops {
		for j, h := range row {
			if h < 0 {
				row[j] = longest + 1
			}
		}
	}
	return hops
}

// start takes its axes from two pairs of nodes that are far apart, which unfolds the
// network. A small spiral parts the nodes that would coincide.
func start(hops [][]int16) []complex128 {
	farthest := func(from ...int) (best int) {
		nearest := func(i int) int16 {
			h := hops[from[0]][i]
			for _, f := range from {
				h = min(h, hops[f][i])
			}
			return h
		}
		for i := range hops {
			if nearest(i) > nearest(best) {
				best = i
			}
		}
		return best
	}
	a := farthest(0)
	b := farthest(a)
	c := farthest(a, b)
	d := farthest(a, b, c)
	at := make([]complex128, len(hops))
	for i := range at {
		at[i] = complex(float64(hops[a][i]-hops[b][i])/2, float64(hops[c][i]-hops[d][i])/2) + cmplx.Rect(0.3, float64(i))
	}
	return at
}

// level centres the points, and turns their principal axis onto the real one.
func level(at []complex128) []complex128 {
	var mean, moment complex128
	for _, z := range at {
		mean += scale(z, 1/float64(len(at)))
	}
	for _, z := range at {
		moment += (z - mean) * (z - mean)
	}
	turn := cmplx.Rect(1, -cmplx.Phase(moment)/2)
	for i, z := range at {
		at[i] = (z - mean) * turn
	}
	return at
}
