package cases

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// withoutAC returns what the DC model sees of an AC network.
func withoutAC(t *grid.Transmission) *grid.Transmission {
	t.AC = false
	for i, b := range t.Buses {
		t.Buses[i] = grid.Bus{ID: b.ID, LoadMW: b.LoadMW, ShuntMW: b.ShuntMW, Reference: b.Reference}
	}
	for i := range t.Lines {
		l := &t.Lines[i]
		l.R, l.SeriesX, l.B, l.Tap = 0, 0, 0, 0
	}
	for i := range t.Units {
		t.Units[i].QMinMvar, t.Units[i].QMaxMvar = 0, 0
	}
	return t
}

func TestACDataOnlyAddToTheDCData(t *testing.T) {
	for _, name := range []string{"ieee118", "synthetic-30-2"} {
		ac := build(t, "transmission", name, "network", "ac", "dsos", 0).Transmission
		if ac.Lines[0].R == 0 || ac.Buses[0].VMin == 0 || ac.Units[0].QMaxMvar == 0 {
			t.Errorf("%s has no AC data", name)
		}
		same(t, name, withoutAC(ac), build(t, "transmission", name, "dsos", 0).Transmission)
	}
}

func TestACDataGoThroughCSV(t *testing.T) {
	for _, name := range []string{"ieee118", "triangle.m"} {
		dir := t.TempDir()
		if err := with(t, "transmission", name).Export(dir); err != nil {
			t.Fatal(err)
		}
		for _, network := range []string{"ac", "dc"} {
			got := build(t, "transmission", filepath.Join(dir, "transmission"), "network", network).Transmission
			want := build(t, "transmission", name, "network", network).Transmission
			got.Name = want.Name
			same(t, name+" under "+network, got, want)
		}
	}
}

func TestDSOsBehindSubstations(t *testing.T) {
	c := build(t, "transmission", "triangle.m", "network", "ac", "load_scale", 2, "placement", 3, "substation_tap", 0.05)
	f := c.DSOs[0].Feeder
	same(t, "substation", *f.Substation, grid.Substation{Tap: 0.05, VMin: 0.92, VMax: 1.08})
	same(t, "reactive loads", []float64{c.Transmission.Buses[1].LoadMvar, c.Transmission.Buses[2].LoadMvar}, []float64{8, 0})
	if lo, hi := f.BandAt(0, 0); lo != 0.9 || hi != 1.05 || !f.RootReactive {
		t.Errorf("the root has %g to %g pu", lo, hi)
	}
}

func TestWhatANetworkLacksIsNamed(t *testing.T) {
	dir := t.TempDir()
	writeText(t, filepath.Join(dir, "loads.csv"), "bus,load_mw,load_mvar,v_min,v_max\n1,5,1,0.9,1.1\n")
	writeText(t, filepath.Join(dir, "branches.csv"), "from,to,r_pu,x_pu,limit_mw\n1,2,0,0.1,\n")
	writeText(t, filepath.Join(dir, "generators.csv"), "bus,p_max_mw,price,q_min_mvar,q_max_mvar\n2,9,1,-1,1\n")
	for network, want := range map[string]string{
		"illustrative": "loads.csv:2: network: ac needs data that the table lacks: load_mvar, v_min, v_max",
		"day.json":     "needs the units' reactive limits",
		dir:            "loads.csv has no row for these buses: 2",
		edited(t, "triangle.m", "0.012 0.1 ", "0 0 "): "branch 1-2 has none",
		edited(t, "triangle.m", "1.08 0.92", "0 0"):   "bus 3 has 0 to 0",
	} {
		_, err := with(t, "transmission", network, "network", "ac", "dsos", 0).Build()
		wantError(t, err, want)
	}
}

func TestCheckWarnsOfFaultyACData(t *testing.T) {
	folder := func(band, branch string) string {
		dir := t.TempDir()
		writeText(t, filepath.Join(dir, "loads.csv"), "bus,load_mw,load_mvar,v_min,v_max\n1,5,1,0.9,1.1\n2,0,0,"+band+"\n")
		writeText(t, filepath.Join(dir, "branches.csv"), "from,to,r_pu,limit_mw,x_pu,x_ac_pu,tap\n1,2,0,,"+branch+"\n")
		writeText(t, filepath.Join(dir, "generators.csv"), "bus,p_max_mw,price,q_min_mvar,q_max_mvar\n2,9,1,-1,1\n")
		return dir
	}
	for network, want := range map[string]string{
		"ieee118":                           "",
		"testdata/triangle.m":               "",
		folder("0.9,1.1", "0.105,0.1,1.05"): "",
		folder("0.9,1.1", "0.1,0.1,1.05"):   "",
		folder("0.9,1.1", "0.2,,1.05"):      "",
		folder("0.9,1.1", "0.2,0.1,1.05"):   "branches.csv:2: x_pu is 0.2, but x_ac_pu times tap is 0.105",
		folder("0.9,1.1", "0.1,,105"):       "branches.csv:2: branch 1-2 has a tap ratio of 105",
		folder("90,110", "0.1,,"):           "bus 2 has 90 to 110 (under network: dc it can be used)",

		edited(t, "triangle.m", "1.08 0.92", "0 0"): "bus 3 has 0 to 0",
	} {
		s := check(t, network)
		if got := strings.Join(s.Warnings, "\n"); len(s.Problems) > 0 || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s has the problems %q and the warnings %q, want a warning %q", network, s.Problems, got, want)
		}
	}
}
