package tune

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestAGridWithinTheBudgetIsTriedWhole(t *testing.T) {
	axes := []Axis{{Name: "a", Values: []any{1, 2}}, {Name: "b", Values: []any{"x", "y"}}, {Name: "c", Values: []any{true}}}
	if got := fmt.Sprint(Design(axes, 4, true)); got != "[map[a:1 b:x c:true] map[a:1 b:y c:true] map[a:2 b:x c:true] map[a:2 b:y c:true]]" {
		t.Error(got)
	}
	if got := Design(axes, 3, true); len(got) != 3 || fmt.Sprint(got[0]) != "map[c:true]" || fmt.Sprint(got[1]) == fmt.Sprint(got[2]) {
		t.Error(got)
	}
}

func TestRangesAreCoveredEvenly(t *testing.T) {
	axes := []Axis{{Name: "step", Low: 1e-3, High: 1e3}, {Name: "shift", Low: -3, High: 3}}
	var decades, units []float64
	for _, s := range Design(axes, 6, false) {
		decades, units = append(decades, math.Floor(math.Log10(s["step"].(float64)))), append(units, math.Floor(s["shift"].(float64)))
	}
	for _, strata := range [][]float64{decades, units} {
		slices.Sort(strata)
		if !slices.Equal(strata, []float64{-3, -2, -1, 0, 1, 2}) {
			t.Error(strata)
		}
	}
	if got := Design([]Axis{{Name: "n", Low: 1, High: 3, Whole: true}}, 10, false); len(got) != 3 {
		t.Error(got)
	}
}

func TestParseRange(t *testing.T) {
	for text, want := range map[string]string{
		"0.1..10": "0.1 10 true false", "-1 .. 1e2": "-1 100 true false", "3": "0 0 false false", "../prices.txt": "0 0 false false",
		"2..1": "0 0 false true", "1..inf": "0 0 false true", "nan..1": "0 0 false true", "0...5": "0 0 false true",
	} {
		low, high, ok, err := ParseRange(text)
		if got := fmt.Sprint(low, high, ok, err != nil); got != want {
			t.Errorf("%s: %s, want %s", text, got, want)
		}
	}
}
