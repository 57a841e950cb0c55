package cases

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// lopsidedCase draws a small case whose limits differ by orders of magnitude, but are all finite.
func lopsidedCase(t *testing.T, r *rand.Rand) Settings {
	t.Helper()
	size := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }
	pick := func(choices ...any) any { return choices[r.IntN(len(choices))] }
	network := folder(t,
		"loads", fmt.Sprintf("bus,load_mw,load_mvar,shunt_mw,v_min,v_max\n1,%g,%g,0,0.95,1.05\n2,%g,%g,%v,%v,1.1\n",
			size(0.1, 50), size(0.1, 50), size(0.1, 50), size(0.1, 50), pick(0, 5), pick(0.9, 1.06)),
		"branches", fmt.Sprintf("from,to,r_pu,x_pu,limit_mw\n1,2,%g,0.05,%v\n", size(0.001, 0.1), pick(0, 30, 5e5)),
		"generators", fmt.Sprintf("bus,p_min_mw,p_max_mw,price,no_load_cost,q_min_mvar,q_max_mvar\n1,0,%g,%v,0,-5,5\n1,0,3000,50,1000,-900,900\n2,%v,%g,30,0,-%[5]g,%[5]g\n",
			size(10, 3000), pick(10, 20, -5), pick(0, -500), size(1, 3000), size(1, 2000)))
	feeder := folder(t, "system", fmt.Sprintf("key,value\nbase_mva,10\ninterface_mw,%g\n", size(3, 1000)),
		"buses", fmt.Sprintf("bus,load_mw,load_mvar,shunt_mw,shunt_mvar,v_min,v_max\n1,0,0,0,0,%[1]v,%[1]v\n2,%g,0.01,%v,%v,0.9,1.1\n3,%g,0,0,0,%v,1.1\n",
			pick(1, 0.93), size(0.01, 2), pick(0, 2), pick(0, 3), size(0.01, 2), pick(0.5, 0.95)),
		"branches", fmt.Sprintf("from,to,r_pu,x_pu,ratio_min,ratio_max\n1,2,%g,%g,%v\n2,3,%g,%g,1,1\n",
			size(1e-3, 0.05), size(1e-3, 0.05), pick("1,1", "0.9,1.1"), size(1e-3, 0.05), size(1e-3, 0.05)),
		"generators", fmt.Sprintf("bus,p_min_mw,p_max_mw,price,q_min_mvar,q_max_mvar\n3,0,%g,%v,-%[3]g,%[3]g\n%v,%v,1,40,-%[6]g,%[6]g\n",
			size(0.1, 500), pick(5, 25, -20), size(0.1, 500), pick(1, 2), pick(0, -200), size(0.1, 500)))
	pairs := list{"transmission", network, "feeder", feeder, "network", pick("dc", "ac"), "attachment", pick("add", "replace"), "placement", pick(1, 2)}
	switch r.IntN(4) {
	case 0:
		pairs = append(pairs, "scenarios", fields{"count": 2}, "imbalance_price", pick(3, 35, 1000))
	case 1:
		pairs = append(pairs, "reserve", 0.5, "dso_reserve", true)
	}
	return with(t, pairs...)
}

// uncapped is Build with every limit as it is written.
func uncapped(t *testing.T, s Settings) *grid.Case {
	t.Helper()
	var log draft.Log
	f, err := s.forecast(&log)
	if err != nil {
		t.Fatal(err)
	}
	c := f.under(s.scenarios(&log, "scenarios", f), f.ImbalancePrice)
	for _, u := range c.Transmission.Units {
		c.Curves = append(c.Curves, costCurve(u, chords{}))
	}
	return c
}

func TestNoCapCutsOffAPlan(t *testing.T) {
	const n = 60
	compared := 0
	for seed := range n {
		s := lopsidedCase(t, rand.New(rand.NewPCG(uint64(seed), 1)))
		capped, err := s.Build()
		if err != nil {
			t.Fatal(err)
		}
		free := run(t, uncapped(t, s), engine.Auto, "central")
		if free.ACFeasibleCost == nil {
			continue
		}
		compared++
		want := *free.ACFeasibleCost
		if got := run(t, capped, engine.Auto, "central"); got.LowerBound == nil {
			t.Errorf("seed %d: %s %s, but without caps a plan costs %g", seed, got.Status, got.Message, want)
		} else if *got.LowerBound > want+1e-4*(1+math.Abs(want)) {
			t.Errorf("seed %d: the bound is %g, but without caps a plan costs %g", seed, *got.LowerBound, want)
		}
	}
	if compared < n/4 {
		t.Errorf("only %d of %d cases have a plan", compared, n)
	}
}
