package cases

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solve/dso"
)

// One line of 0.02 + 0.03j pu feeds 1 MW and 0.5 Mvar, within a band from 0.98 pu.
const sagging = `function mpc = sag
mpc.version = '2';
mpc.baseMVA = 1;
mpc.bus = [1 3 0 0 0 0 1 1 0 10 1 1 1; 2 1 1 0.5 0 0 1 1 0 10 1 1.05 0.98];
mpc.gen = [1 0 0 10 -10 1 1 1 10 0];
mpc.branch = [1 2 0.02 0.03 0 0 0 0 0 0 1 -360 360];
`

func TestNoWorseOnABalancedFeeder(t *testing.T) {
	voltage := func(mw, mvar float64) float64 {
		half := 0.5 - 0.02*mw - 0.03*mvar
		return math.Sqrt(half + math.Sqrt(half*half-0.0013*(mw*mw+mvar*mvar)))
	}
	settings := list{
		"feeder", writeText(t, filepath.Join(t.TempDir(), "sag.m"), sagging), "attachment", "add", "transmission", "mesh.m", "periods", 2, "profile", list{1, 0.5},
		"dg", list{map[string]any{"id": "pump", "bus": 2, "p_min_mw": -1, "p_max_mw": 0.1, "price": 1000}},
	}
	_, err := dso.LeastImport(t.Context(), feederOf(t, settings...), feeder.Conditions{Steps: []feeder.Step{feeder.NominalStep()}, Passive: true})
	wantError(t, err, "voltage_limits: no-worse")

	// The pump draws all that it may: nothing at full load, where the bus is already
	// too low, and at half load what takes it to its own limit.
	c := build(t, append(settings, "voltage_limits", "no-worse")...)
	wantMessage(t, c.Warnings, "bus 2 at 0.9635 pu")
	out := central(t, c)
	pump := out.Dispatch[len(out.Dispatch)-1]
	near(t, "the voltage at full load", voltage(1-pump.MW[0], 0.5), voltage(1, 0.5), 1e-4)
	near(t, "the voltage at half load", voltage(0.5-pump.MW[1], 0.25), 0.98, 1e-6)

	if build(t).Digest() == build(t, "voltage_limits", "no-worse").Digest() || build(t).Digest() != build(t, "voltage_limits", "strict").Digest() {
		t.Error("the digest must change with no-worse, and only then")
	}
}

// LinDistFlow has v = 1 + 2·0.02·2 at the bus that exports 2 MW, which is above the exact voltage.
func TestNoWorseHoldsInTheModelToo(t *testing.T) {
	of := func(branches, load string) string {
		return folder(t, "system", "key,value\nbase_mva,1\n", "branches", "from,to,r_pu,x_pu\n1,2,0.02,0.03\n"+branches,
			"buses", "bus,load_mw,load_mvar,v_min,v_max\n1,0,0,1,1\n2,"+load+",0.99,1.01\n3,0,0,0.9,1.1\n")
	}
	settings := list{"attachment", "add", "transmission", "mesh.m", "voltage_limits", "no-worse"}
	c := build(t, append(settings, "feeder", of("2,3,0.01,0.01\n", "-2,0"), "feeder_model", "linear")...)
	near(t, "the base voltage", c.DSOs[0].Feeder.Buses[1].BaseV[0], math.Sqrt(1.08), 1e-7)
	central(t, c)
	for _, load := range []string{"-4,1", "4,1"} {
		if out := central(t, build(t, append(settings, "feeder", of("2,3,0.1,0.01\n1,3,0.01,0.1\n", load))...)); out.ACFeasibleCost == nil {
			t.Errorf("no plan holds in a loop with the load %s: %q", load, out.Warnings)
		}
	}
}
