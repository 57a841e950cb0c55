package cases

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
)

var mixedDG = list{
	fields{"bus": 890, "p_max_mw": 0.4, "p_min_mw": 0.3, "price": 11, "min_output": 0.5, "startup_cost": 3, "min_up_h": 3},
	fields{"bus": 840, "p_max_mw": 0.2, "p_min_mw": 0.1, "price": 12, "quadratic_cost": 10},
}

func TestCommitment(t *testing.T) {
	dg := feederOf(t, "dg_capacity_scale", 2, "dg_price_scale", 3, "dg_commitment", fields{"min_output": 0.8, "no_load_cost": 1}).DG
	for _, g := range dg {
		same(t, g.ID, list{g.PMaxMW, g.Commitment}, list{0.08845, &grid.Commitment{MinOutput: 0.8, NoLoadCost: 1, MinUpH: 1, MinDownH: 1}})
	}
	dg = feederOf(t, "dg", mixedDG, "dg_price_scale", 2).DG
	same(t, "the committed unit", list{dg[0].PMinMW, dg[0].Commitment}, list{0.0, &grid.Commitment{MinOutput: 0.75, StartupCost: 3, MinUpH: 3, MinDownH: 1}})
	same(t, "the other", list{dg[1].PMinMW, dg[1].QuadraticCost, dg[1].Commitment == nil}, list{0.1, 20.0, true})

	same(t, "convex under none", build(t, "dg", mixedDG, "dg_commitment", "none").Convex(), true)
	same(t, "convex if idling is free", build(t, "dg_commitment", fields{"min_up_h": 4}).Convex(), true)
	wantMessage(t, build(t, "dg", mixedDG, "dg_commitment", fields{}).Warnings, "replaces the units' own")
}

func TestCommitmentInCSV(t *testing.T) {
	dir := t.TempDir()
	if err := with(t, "dg", mixedDG).Export(dir); err != nil {
		t.Fatal(err)
	}
	folder := filepath.Join(dir, "feeder")
	same(t, "DG", feederOf(t, "feeder", folder).DG, feederOf(t, "dg", mixedDG).DG)

	for cells, want := range map[string]string{
		"1,0,1.2,,,": "generators.csv:2: min_output is a share of p_max_mw, so 1.2 puts the minimum of DG1 above its maximum",
		"1,0,-1,,,":  "min_output must be from 0 to 1",
		"1,2,0.5,,,": "the minimum 2 is above the maximum 1",
		"1,0,,-1,,":  "startup_cost must be zero or more",
		"1,0,,,-2,":  "minimum up and down times",
		"1,0,,,,-1":  "quadratic_cost must be zero or more",
		"1,-1,0,,,":  "makes it a load",
		"inf,0,1,,,": "it has none",
	} {
		table := "p_max_mw,p_min_mw,min_output,startup_cost,min_up_h,quadratic_cost,bus,price\n" + cells + ",890,10\n"
		if err := os.WriteFile(filepath.Join(folder, "generators.csv"), []byte(table), 0o666); err != nil {
			t.Fatal(err)
		}
		wantMessage(t, check(t, folder).Problems, want)
	}
	_, err := trySet("dg_commitment", fields{"min_output": 1.2})
	wantError(t, err, "min_output must be a number from 0 to 1")
}

func TestQuadraticDGFromMatpower(t *testing.T) {
	file := edited(t, "lateral.m", "2  0  0  2  20  0;", "2 0 0 3 0 20 0;", "2  0  0  2  15  0;", "2 0 0 3 4 15 0;")
	mean, exact := feederOf(t, "feeder", file).DG[0], feederOf(t, "feeder", file, "dg_costs", "quadratic").DG[0]
	same(t, "costs", list{mean.Price, mean.QuadraticCost, exact.Price, exact.QuadraticCost}, list{17.0, 0.0, 15.0, 4.0})
}

func TestVariety(t *testing.T) {
	varied := func(dsos int) *grid.Case {
		return build(t, "dsos", dsos, "variety", 0.5, "seed", 7, "periods", 3, "profile", list{0.6, 0.8, 1, 0.7},
			"pv", list{fields{"bus": 890, "capacity_mw": 0.4}}, "batteries", list{fields{"bus": 890, "power_mw": 0.1, "energy_mwh": 0.2}})
	}
	few, many := varied(2), varied(5)
	same(t, "the first DSOs", many.DSOs[:2], few.DSOs)

	// The figures are from a Python program written from the manual's description.
	f := few.DSOs[1].Feeder
	same(t, "load", few.FeederLoad(f), []float64{0.7038705758162138, 0.6121904066939081, 0.7999248323392398})
	same(t, "equipment", list{f.PV[0].CapacityMW, f.Batteries[0].EnergyMWh, f.DG[1].PMaxMW, f.DG[1].Price},
		list{0.41809019905146716, 0.23513511465789994, 0.03701365769538045, 15.115133337672727})
}

func TestCostVariety(t *testing.T) {
	c := build(t, "transmission", "day.json", "dsos", 0, "cost_variety", 0.5, "seed", 7)
	// The factors are from a separate program, by the rule in the manual.
	base, peak := 1.0384281536677942, 0.9644441613741611
	same(t, "costs", list{c.Curves[0][0].Cost, c.Transmission.Units[0].StartupCost, c.Transmission.Units[1].ColdStarts[0].Cost},
		list{200 * base, 500 * base, 120 * peak})
}
