package cases

import (
	"testing"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

func TestNegativeLoadsHostDSOsLastAndKeepTheirNetValue(t *testing.T) {
	loads := []float64{-30, 10, 0, 20}
	for _, placement := range []string{"largest-load", "random"} {
		s, err := Preset("ieee118-34")
		if err != nil {
			t.Fatal(err)
		}
		for key, value := range map[string]any{"dsos": 3, "placement": placement} {
			if err := s.Set(key, value, ""); err != nil {
				t.Fatal(err)
			}
		}
		net := &grid.Transmission{}
		for i, mw := range loads {
			net.Buses = append(net.Buses, grid.Bus{ID: i + 1, LoadMW: mw})
		}
		c := &grid.Case{Transmission: net}
		if err := s.place(&draft.Log{}, c, []*grid.Feeder{{}}); err != nil {
			t.Fatal(err)
		}
		dsos := c.DSOs
		if last := dsos[2]; last.Bus != 0 || last.ReplacedMW != 30 {
			t.Errorf("%s: the last DSO is %+v", placement, last)
		}
		for _, d := range dsos {
			if got := net.Buses[d.Bus].LoadMW + d.ReplacedMW; got != loads[d.Bus] {
				t.Errorf("%s: bus %d draws %v MW, want %v", placement, d.Bus+1, got, loads[d.Bus])
			}
		}
	}
}
