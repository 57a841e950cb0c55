package report

import (
	"io"
	"math"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
)

func TestRegionFigure(t *testing.T) {
	at := func(mw, mvar float64) result.Import { return result.Import{ImportMW: mw, ImportMvar: mvar} }
	r := result.Region{
		Feeder: "f", DSO: 1, Hour: 3, Passive: new(at(2, 1)), Model: []result.Import{at(0, 0), at(5, 0), at(5, 3), at(0, 2)},
		Points: []result.RegionPoint{
			{Import: at(0, 0), Limit: "equipment"}, {Import: at(2, 0), Limit: "equipment"}, {Import: at(2, 2), Limit: "voltage at bus 9"}, {Import: at(0, 2), Limit: "equipment"},
		},
		Contours: []result.Contour{{Cost: 25, Points: []result.Import{at(1, 0.1), at(2, 0), at(2, 2), at(1.1, 2)}}},
	}
	f := RegionFigure(r)
	if e := named(f.Panels[1].Series, "voltage"); !slices.Equal(e.X[:3], []float64{2, 2, 1}) || !slices.Equal(e.Y[:3], []float64{1, 2, 2}) || !math.IsNaN(e.X[3]) {
		t.Errorf("the voltage binds along %v, %v", e.X, e.Y)
	}
	wantText(t, f.Title+texts(f.Panels[1]), "f, DSO 1, hour 3", "25.0")

	for _, points := range [][]result.RegionPoint{nil, r.Points[:1], r.Points[:2]} {
		if err := RegionFigure(result.Region{Points: points}).Write(io.Discard, "svg"); err != nil {
			t.Errorf("%d points: %v", len(points), err)
		}
	}
}
