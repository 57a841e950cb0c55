package physics

import (
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
)

func TestRulesOfADatedNetwork(t *testing.T) {
	type network = *grid.Transmission
	for want, change := range map[string]func(network){
		"":                         func(network) {},
		"the spinning reserve":     func(n network) { n.ReserveMW[2] = 11 },
		"the output of unit 2_win": func(n network) { n.Renewables[0].MinMW[0] = 21 },
		"the status of unit 2_pea": func(n network) { n.Units[1].MustRun = true },
		"2_peak last switched":     func(n network) { n.Units[1].MinDownH = 4 },
		"2_peak as it starts":      func(n network) { n.Units[1].Ramps.StartMW = 9 },
		"2_peak before it stops":   func(n network) { n.Units[1].Ramps.StopMW = 34 },
		"hour 3, transmission: the ramp of unit 2_peak": func(n network) { n.Units[1].Ramps.UpMW = 24 },
		"hour 4, transmission: the ramp of unit 2_peak": func(n network) { n.Units[1].Ramps.DownMW = 14 },
		"hour 1, transmission: the ramp of unit 1_base": func(n network) { n.Units[0].Before.MW = 51 },
	} {
		c := fixture.Case(t, "ieee118-34", fixture.Settings{"transmission": "../../../cases/testdata/day.json", "dsos": 0})
		var p grid.Point
		for _, hour := range [][4]float64{{20, 0, 0, 20}, {40, 10, 0, 10}, {60, 25, 10, 5}, {30, 0, 0, 20}} {
			p.Transmission = append(p.Transmission, grid.TransmissionState{
				On: []bool{true, hour[1] > 0}, OutputMW: hour[:2], ReserveMW: []float64{0, hour[2]}, RenewableMW: hour[3:],
			})
		}
		change(c.Transmission)
		f := Check(c, p)
		if got := strings.Join(f.ranked().Violations, "\n"); !strings.Contains(got, want) || want == "" && (got != "" || f.TSOCost != 2875) {
			t.Errorf("want %q, got %q at a cost of %g", want, got, f.TSOCost)
		}
	}
}
