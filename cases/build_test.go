package cases

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

func TestIllustrative(t *testing.T) {
	s, _ := Preset("illustrative")
	if err := s.Set("load_scale", 0.5, ""); err != nil {
		t.Fatal(err)
	}
	c, err := s.Build()
	if err != nil {
		t.Fatal(err)
	}
	same(t, "name", c.Name, "illustrative")
	same(t, "buses", c.Transmission.Buses, []grid.Bus{{ID: 1, LoadMW: 50, Reference: true}, {ID: 2, LoadMW: 100}})
	same(t, "curves", c.Curves, [][]grid.CostPoint{curve(5, 80, 75, 1200), curve(5, 30, 15, 90)})
	same(t, "hosts", hosts(c), []int{1, 2})
	for i, want := range []grid.DG{{ID: "G3", PMinMW: 10, PMaxMW: 120, Price: 6}, {ID: "G4", PMinMW: 10, PMaxMW: 120, Price: 4}} {
		d := c.DSOs[i]
		same(t, "DG", d.Feeder.DG, []grid.DG{want})
		same(t, "replaced load, own load and interface", []float64{d.ReplacedMW, totalLoadMW(d.Feeder), d.Feeder.InterfaceMW}, []float64{0, 10, 120})
	}
}

func TestIEEE(t *testing.T) {
	c := build(t, "dsos", 91, "load_scale", 2, "line_limit_scale", 0.4)
	tn := c.Transmission
	same(t, "name", c.Name, "ieee118-34")
	same(t, "sizes", []int{len(tn.Buses), len(tn.Lines), len(tn.Units)}, []int{118, 186, 54})
	same(t, "first limit", tn.Lines[0].LimitMW, 70.0)
	same(t, "warnings", c.Warnings, []string(nil))
	if !tn.Buses[68].Reference {
		t.Error("bus 69 is not the reference")
	}
	var replaced float64
	ids := hosts(c)
	for i, d := range c.DSOs {
		replaced += d.ReplacedMW
		if tn.Buses[d.Bus].LoadMW != 0 {
			t.Errorf("bus %d keeps its load", ids[i])
		}
		if i > 0 && (d.ReplacedMW > c.DSOs[i-1].ReplacedMW || d.ReplacedMW == c.DSOs[i-1].ReplacedMW && ids[i] < ids[i-1]) {
			t.Errorf("bus %d comes after bus %d", ids[i], ids[i-1])
		}
	}
	near(t, "replaced load", replaced, 2*3733.07, 1e-9)
}

func TestRandomPlacement(t *testing.T) {
	// Worked out from the definition in the manual by a separate program. Published
	// results depend on these staying as they are.
	same(t, "seed 1", hosts(build(t, "placement", "random", "dsos", 5)), []int{98, 67, 107, 66, 28})
	same(t, "seed 2", hosts(build(t, "placement", "random", "seed", 2, "dsos", 5)), []int{108, 42, 28, 20, 83})
	same(t, "fewer", hosts(build(t, "placement", "random", "dsos", 2)), []int{98, 67, 107, 66, 28}[:2])
}

func TestListedPlacement(t *testing.T) {
	same(t, "all", hosts(build(t, "placement", list{80, 1, 59})), []int{80, 1, 59})
	same(t, "the first", hosts(build(t, "dsos", 2, "placement", list{80, 1, 59})), []int{80, 1})
	same(t, "added where no load is", hosts(build(t, "placement", 5, "attachment", "add")), []int{5})
	same(t, "none", hosts(build(t, "dsos", 0, "load_scale", 0)), []int(nil))
}

func TestCostCurve(t *testing.T) {
	quadratic := grid.Unit{PMinMW: 10, PMaxMW: 30, NoLoadCost: 5, Price: 2, QuadraticCost: 0.1}
	points := curve(10, 100, 20, 200, 30, 400)
	for name, test := range map[string]struct {
		unit   grid.Unit
		linear bool
		want   []grid.CostPoint
	}{
		"chords":           {quadratic, false, curve(10, 35, 20, 85, 30, 155)},
		"linear":           {quadratic, true, curve(10, 20, 30, 60)},
		"no quadratic":     {grid.Unit{PMinMW: -5, PMaxMW: 5, NoLoadCost: 1, Price: 2}, false, curve(-5, -9, 5, 11)},
		"fixed output":     {grid.Unit{PMinMW: 5, PMaxMW: 5, QuadraticCost: 1}, false, curve(5, 25)},
		"extended":         {grid.Unit{PMaxMW: 40, Points: points}, false, curve(0, 0, 20, 200, 40, 600)},
		"cut":              {grid.Unit{PMinMW: 20, PMaxMW: 25, Points: points}, false, curve(20, 200, 25, 300)},
		"piecewise linear": {grid.Unit{PMinMW: 10, PMaxMW: 30, Points: points}, true, curve(10, 150, 30, 450)},
	} {
		if test.linear {
			linearise(&test.unit)
		}
		same(t, name, costCurve(test.unit, chords{test.unit.PMinMW, test.unit.PMaxMW, 2}), test.want)
	}
}

// Also for points that are not convex, the curve must be the highest of their
// lines at every output, which is what MATPOWER minimises.
func TestCostCurveIsTheUpperEnvelope(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		points := curve(0, 0)
		for i, slope := range rapid.SliceOfN(rapid.IntRange(-5, 20), 1, 8).Draw(t, "slopes") {
			width := float64(rapid.IntRange(1, 9).Draw(t, "width"))
			points = append(points, grid.CostPoint{MW: points[i].MW + width, Cost: points[i].Cost + width*float64(slope)})
		}
		lo := float64(rapid.IntRange(-10, 30).Draw(t, "minimum"))
		got := costCurve(grid.Unit{PMinMW: lo, PMaxMW: lo + 25, Points: points}, chords{})
		for i, b := range got[1:] {
			a := got[i]
			if b.MW <= a.MW || i > 0 && draft.Slope(a, b) < draft.Slope(got[i-1], a) {
				t.Fatalf("%v is not rising and convex", got)
			}
			highest := math.Inf(-1)
			for j, q := range points[1:] {
				p := points[j]
				highest = max(highest, p.Cost+(q.Cost-p.Cost)/(q.MW-p.MW)*((a.MW+b.MW)/2-p.MW))
			}
			if math.Abs(highest-(a.Cost+b.Cost)/2) > 1e-9 {
				t.Fatalf("segment %d of %v is off the envelope of %v", i, got, points)
			}
		}
	})
}

func TestPeriods(t *testing.T) {
	pv := fields{"share": 0.5, "count": 1}
	c := build(t, "periods", 8, "costs", "full", "pv", pv)
	same(t, "load", c.Load, []float64{0.7, 0.66, 0.58, 0.4, 0.5, 0.6, 0.7, 0.78})
	same(t, "availability", c.DSOs[0].Feeder.PV[0].Availability, []float64{0, 0, 0, 0, 0, 0, 0.13, 0.38})
	u := c.Transmission.Units[3]
	same(t, "unit 4", list{u.MinUpH, u.MinDownH, u.RampMW, u.StartupCost}, list{8, 8, 150.0, 440.0})
	same(t, "start-up under linear costs", build(t).Transmission.Units[3].StartupCost, 0.0)

	c = build(t, "profile", list{0.5, 0.9, 0.7}, "pv", fields{"share": 0.5, "availability": list{0.1, 0.2, 0.3}})
	same(t, "one period", c.Load, []float64{1})
	same(t, "availability at the peak", c.DSOs[0].Feeder.PV[0].Availability, []float64{0.2})
	wantMessage(t, build(t, "pv", pv).Warnings, "hour 21")

	twoDays := feederOf(t, "profile", slices.Repeat(list{1}, 48), "periods", 48, "pv", pv).PV[0].Availability
	same(t, "the second day", twoDays[24:], clearDay)
	same(t, "a profile file", build(t, "profile", "release-1/transmission/profile.csv", "periods", 3).Load, []float64{0.6, 1, 0.8})
}

func TestEquipment(t *testing.T) {
	// The loads are 1.2, 0.8 and 0.5 MW at buses 4, 2 and 3, which have the indices 3, 1 and 2.
	f := feederOf(t, "feeder", "lateral.m",
		"dg", fields{"share": 0.2, "prices": list{10, 30}}, "dg_capacity_scale", 2, "dg_price_scale", 0.5,
		"batteries", fields{"share": 0.4, "hours": 2, "count": 1},
		"pv", list{fields{"id": "roof", "bus": 3, "capacity_mw": 0.7, "availability": 0.5}},
		"v_min", 0.8, "v_max", 1.2, "interface_mw", 3)
	same(t, "DG", f.DG, []grid.DG{{ID: "DG1", Bus: 3, PMaxMW: 0.5, Price: 5}, {ID: "DG2", Bus: 1, PMaxMW: 0.5, Price: 15}})
	same(t, "batteries", f.Batteries, []grid.Battery{{ID: "B1", Bus: 3, ChargeMW: 1, DischargeMW: 1, EnergyMWh: 2, Efficiency: 0.95}})
	same(t, "PV", f.PV, []grid.PV{{ID: "roof", Bus: 2, CapacityMW: 0.7, Availability: []float64{0.5}}})
	same(t, "limits", []float64{f.Buses[0].VMin, f.Buses[0].VMax, f.Buses[1].VMin, f.Buses[1].VMax, f.InterfaceMW}, []float64{1.02, 1.02, 0.8, 1.2, 3})

	f = feederOf(t, "feeder", "release-1/feeder", "dg", "none", "batteries", "none", "pv", "none")
	same(t, "units left", len(f.DG)+len(f.Batteries)+len(f.PV), 0)

	f = feederOf(t, "feeder", "lateral.m", "root_reactive", "none", "dg", list{fields{"bus": 2, "p_max_mw": 1, "price": 9}})
	same(t, "the only reactive supply", f.DG[0].QMaxMvar, math.Hypot(2.5, 0.9))

	c := build(t, "feeder", "illustrative-1", "dg_capacity_scale", 0)
	same(t, "DG scaled to nothing", c.DSOs[0].Feeder.DG, []grid.DG{{ID: "G3", Price: 6}})
	wantMessage(t, c.Warnings, "G3 below its minimum of 10 MW")
}
