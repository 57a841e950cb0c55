package grid

import "testing"

func TestWhatCanMoveInAnHour(t *testing.T) {
	inHour := func(f *Feeder, hour, hours int) []DG { return (&Case{Load: make([]float64, hours)}).AsDG(f, hour).DG }
	battery := func(start, end *float64) Battery {
		return Battery{EnergyMWh: 10, ChargeMW: 2, DischargeMW: 3, Efficiency: 0.5, StartMWh: start, EndMWh: end}
	}
	for name, c := range map[string]struct {
		Battery
		hour, hours int
		least, most float64
	}{
		"a cycle of one hour":       {battery(nil, nil), 0, 1, 0, 0},
		"two hours give back 2 MWh": {battery(nil, nil), 1, 3, -2, 1},
		"empty at first":            {battery(new(0.0), new(0.0)), 0, 3, -2, 0},
		"after an hour's charging":  {battery(new(0.0), new(0.0)), 1, 3, -2, 0.5},
		"it must charge throughout": {battery(new(0.0), new(3.0)), 1, 3, -2, -2},
	} {
		g := inHour(&Feeder{Batteries: []Battery{c.Battery}}, c.hour, c.hours)[0]
		if least, most := g.PMinMW, g.PMaxMW; least != c.least || most != c.most {
			t.Errorf("%s: %v to %v MW, want %v to %v", name, least, most, c.least, c.most)
		}
	}
	// It can be 1 MWh ahead before hour 2, and make up 0.5 MWh after it.
	x := Flexible{UpMW: []float64{2, 2, 0.5}, DownMW: []float64{0, 5, 0.25}, AheadMWh: []float64{1, 1, 1}, BehindMWh: []float64{3, 3, 3}}
	if g := inHour(&Feeder{Flexible: []Flexible{x}}, 1, 3); g[0].PMinMW != -0.25 || g[1].PMaxMW != 1.5 {
		t.Errorf("a flexible load gives %v to %v MW, want -0.25 to 1.5", g[0].PMinMW, g[1].PMaxMW)
	}
}
