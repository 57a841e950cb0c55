package layout

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func TestALatticeComesOutAsOne(t *testing.T) {
	const columns, rows = 7, 4
	var edges [][2]int
	for i := range columns * rows {
		if i%columns > 0 {
			edges = append(edges, [2]int{i, i - 1})
		}
		if i >= columns {
			edges = append(edges, [2]int{i, i - columns})
		}
	}
	at := Place(columns*rows, edges)
	for i := range at {
		for j := range i {
			want := math.Hypot(float64(i%columns-j%columns), float64(i/columns-j/columns))
			if ratio := cmplx.Abs(at[i]-at[j]) / want; !(ratio > 0.9 && ratio < 1.5) {
				t.Fatalf("nodes %d and %d are %v times as far apart as in the lattice", i, j, ratio)
			}
		}
	}
	if side := at[columns-1] - at[0]; math.Abs(imag(side)) > 0.1 {
		t.Errorf("the long side runs along %v", side)
	}
}

func TestTwinsAndIslandsStayApart(t *testing.T) {
	at := Place(6, [][2]int{{0, 1}, {0, 2}, {0, 3}, {0, 3}, {4, 4}})
	for i := range at {
		for j := range i {
			if !(cmplx.Abs(at[i]-at[j]) > 0.5) {
				t.Errorf("nodes %d and %d are at %v and %v", i, j, at[i], at[j])
			}
		}
	}
}

func TestOnLoops(t *testing.T) {
	// A triangle, a bridge, two parallel edges, a spur, and an island.
	edges := [][2]int{{0, 1}, {2, 1}, {2, 0}, {2, 3}, {3, 4}, {4, 3}, {4, 5}, {6, 7}}
	if got, want := OnLoops(8, edges), []bool{true, true, true, false, true, true, false, false}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
