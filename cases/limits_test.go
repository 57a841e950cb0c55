package cases

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/solve/engine"
)

func TestInterfaceLimitThatCannotBind(t *testing.T) {
	of := func(pairs ...any) list {
		return append(list{"transmission", "awkward/twobus.m", "feeder", "awkward/nolimit.m", "dg", fields{"share": 0.1}, "commitment", "on"}, pairs...)
	}
	want := build(t, of()...)
	for _, limit := range []float64{10, 9999, 1e9, 1e12} {
		same(t, fmt.Sprint("the case at ", limit), build(t, of("interface_mw", limit)...), want)
	}
	same(t, "a limit that can bind", feederOf(t, of("interface_mw", 3.5)...).InterfaceMW, 3.5)

	// G2 makes its minimum for 100 + 30·20 and G1 the rest for 500 + 10·80. The DG is dearer.
	for _, method := range []string{"benders", "admm", "bundle"} {
		near(t, method, *converge(t, want, engine.Auto, method).SystemCost, 2000, 3e-3)
	}
}

func TestBuiltInLimitsStay(t *testing.T) {
	for feeder, want := range map[string]float64{"ieee34": 2.5, "radial-50": 10} {
		same(t, feeder, feederOf(t, "feeder", feeder, "dg", "none", "dsos", 91).InterfaceMW, want)
	}
}

// With the DG unlimited, only the voltage band holds back its export.
func TestCapsLeaveTheOptimum(t *testing.T) {
	export := func(limit float64) float64 {
		dg := list{fields{"bus": 3, "p_max_mw": limit, "price": 1}}
		c := build(t, "transmission", "awkward/twobus.m", "feeder", "awkward/nolimit.m", "attachment", "add", "dg", dg)
		if f := c.DSOs[0].Feeder; f.InterfaceMW > 1000 || f.DG[0].PMaxMW > 5000 || c.Warnings != nil {
			t.Errorf("a limit of %g MW leaves %g and %g MW; %q", limit, f.InterfaceMW, f.DG[0].PMaxMW, c.Warnings)
		}
		return -central(t, c).Exchanges[0].ImportMW[0]
	}
	want := export(150)
	if want < 15 {
		t.Fatalf("the export of %g MW is not far beyond the feeder's load", want)
	}
	for _, limit := range []float64{9999, 1e9} {
		near(t, "export", export(limit), want, 1e-3)
	}
}

func TestUnitLimitThatCannotBind(t *testing.T) {
	for _, limit := range []string{"9999", "1e9", "Inf"} {
		out := central(t, build(t, "transmission", edited(t, "awkward/wide.m", "9999", limit), "dsos", 0, "commitment", "on"))
		near(t, "cost at "+limit, *out.SystemCost, 0.02*100*100+10*100, 1e-3)
		near(t, "LMP at "+limit, out.LMPs[0].Price[0], 14, 0.2501) // the slope of either chord
	}
	// A unit this large could otherwise run while its binary is within tolerance of off.
	free := build(t, "transmission", edited(t, "awkward/twobus.m", "200 20", "1e9 0", "0.1 0 0", "0.1 0 1e9"), "dsos", 0)
	near(t, "cost with commitment", *central(t, free).SystemCost, 1500, 1e-3)
	same(t, "line limit", free.Transmission.Lines[0].LimitMW, inf)

	both := build(t, "transmission", edited(t, "awkward/twobus.m", "200 20", "1e9 -1e9", "200 20", "1e9 -1e9", "0.1 0 0", "0.1 0 500"), "dsos", 0)
	wantMessage(t, both.Warnings, "may bind")
	near(t, "cost of trading up to the line's limit", *central(t, both).SystemCost, 600+10*500-30*400, 1e-2)
}

func TestSizeLimit(t *testing.T) {
	year := slices.Repeat(list{1}, 8784)
	for _, pairs := range []list{
		{"dsos", 90, "feeder", "radial-20000", "periods", 24},
		{"dsos", 0, "profile", year, "periods", 1000, "costs", "full", "cost_segments", 1000},
		{"profile", year, "periods", 8784, "pv", fields{"share": 0.1, "count": 10000}},
	} {
		_, err := with(t, pairs...).Build()
		wantError(t, err, "The limit is 5000000")
	}
	_, err := with(t, "feeder", "radial-20000", "test_scenarios", fields{"count": 8784}).Build()
	wantError(t, err, "too large under test_scenarios")
	large := build(t, "transmission", "synthetic-1000", "dsos", 700, "profile", year[:48], "periods", 48)
	wantMessage(t, large.Warnings, "GB of memory")
}
