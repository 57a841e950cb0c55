package cases

import (
	"math"
	"testing"
)

// twoRoots has a load of 1 MW at bus 3 and at bus 4, and its roots at buses 2 and 1.
func twoRoots(t *testing.T, branches string) string {
	t.Helper()
	return folder(t, "system", "key,value\nbase_mva,1\n", "roots", "bus,interface_mw\n2,6\n1,\n", "branches", "from,to,r_pu,x_pu,shift_deg\n"+branches,
		"buses", "bus,load_mw,load_mvar,v_min,v_max\n1,0,0,1,1\n2,0,0,1,1\n3,1,0,0.9,1.1\n4,1,0,0.9,1.1\n")
}

const (
	twoTrees = "1,3,0.01,0,150\n4,2,0.01,0,-150\n"
	joined   = twoTrees + "3,4,0.01,0.01,0\n"
)

func TestCheckOfLoopsAndRoots(t *testing.T) {
	// A resistance r to a load of 1 pu has the current i, with i − r·i² = 1.
	imports := func(r float64) float64 { return (1 - math.Sqrt(1-4*r)) / (2 * r) }
	for _, branches := range []string{twoTrees, joined} { // the tie carries nothing, by symmetry
		near(t, "import at two roots", *check(t, twoRoots(t, branches)).ImportMW, 2*imports(0.01), 1e-9)
	}
	loop := folder(t, "system", "key,value\nbase_mva,1\n", "branches", "from,to,r_pu,x_pu\n1,2,0.02,0\n1,3,0.01,0\n2,3,0.02,0\n",
		"buses", "bus,load_mw,load_mvar,v_min,v_max\n1,0,0,1,1\n2,1,0,0.9,1.1\n3,0,0,0.9,1.1\n")
	near(t, "import through a loop", *check(t, loop).ImportMW, imports(0.02*0.03/0.05), 1e-9)
	wantMessage(t, check(t, twoRoots(t, "1,3,0.01,0,150\n4,2,0.01,0,0\n3,4,0.01,0.01,0\n")).Problems, "add up to 150°")
}

func TestPlacementOfRoots(t *testing.T) {
	network := folder(t, "generators", "bus,p_max_mw,price,q_min_mvar,q_max_mvar\n1,500,10,-99,99\n4,50,10,-99,99\n", "branches", noLines+"1,2,0.1,0,\n2,3,0.1,0,\n",
		"loads", "bus,load_mw,load_mvar,v_min,v_max\n1,0,0,0.9,1.1\n2,30,0,0.95,1.05\n3,50,0,0.9,1.1\n4,5,0,0.9,1.1\n")
	of := func(branches string, pairs ...any) Settings {
		return with(t, append(pairs, "transmission", network, "feeder", list{twoRoots(t, branches), "ieee34"})...)
	}
	c, err := of(joined, "placement", list{list{3, 2}, 3}).Build()
	if err != nil {
		t.Fatal(err)
	}
	same(t, "buses and loads", list{c.DSOs[0].Buses(), c.DSOs[0].ReplacedMW, c.DSOs[1].ReplacedMW, c.LoadMW()}, list{[]int{2, 1}, 55.0, 25.0, 85.0})
	f := c.DSOs[0].Feeder
	same(t, "roots", list{f.Buses[0].ID, f.InterfaceMW, f.Buses[f.OtherRoots[0].Bus].ID, f.FirstRoot(1)}, list{2, 6.0, 1, 0})
	if limit := f.OtherRoots[0].InterfaceMW; limit < 6+2 || math.IsInf(limit, 0) {
		t.Errorf("the second root cannot supply the loads and the first with %g MW", limit)
	}

	_, err = of(joined, "placement", list{list{3, 4}}).Build()
	wantError(t, err, "different islands")
	_, err = of(joined, "network", "ac").Build()
	wantError(t, err, "the relaxation has none")
	c, err = of(twoTrees, "network", "ac").Build()
	if err != nil {
		t.Fatal(err)
	}
	same(t, "the substation at the second largest load", c.DSOs[0].Feeder.OtherRoots[0].Substation.VMin, 0.95)

	sameAfterExport(t, of(joined, "placement", list{list{3, 2}, 3}, "feeder_model", "linear"))
	sameAfterExport(t, of(twoTrees, "network", "ac", "variety", 1))
}
