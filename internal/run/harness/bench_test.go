package harness_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// BenchmarkMethods reports each method's median total time to a gap of 1e-6.
// The methods take turns, so that a slow spell hits them alike.
func BenchmarkMethods(b *testing.B) {
	paper := func(dsos int) *grid.Case { return fixture.Case(b, "ieee118-34", fixture.Settings{"dsos": dsos}) }
	// With a feeder each, the DSOs cannot share a symbolic factorisation.
	apart := paper(64)
	for i, d := range apart.DSOs {
		apart.DSOs[i].Feeder = new(*d.Feeder)
	}
	params := map[string]map[string]any{"benders-plain": {"lossless": false}}
	for _, c := range []struct {
		name    string
		c       *grid.Case
		methods []string
	}{
		{"dsos=8", paper(8), []string{"central", "benders", "slr"}},
		{"dsos=64", paper(64), []string{"central", "benders", "benders-plain", "slr"}},
		{"dsos=64/apart", apart, []string{"central", "benders", "slr"}},
		{"dsos=64/congested", fixture.Case(b, "ieee118-34", fixture.Congested(64)), []string{"central", "benders", "benders-plain"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			bench, ms := harness.New(c.c, fixture.Engine(b, engine.Auto)), map[string][]float64{}
			for b.Loop() {
				for _, name := range c.methods {
					o := convergeWith(b, bench, strings.TrimSuffix(name, "-plain"), params[name], 1e-6, 400)
					ms[name] = append(ms[name], 1e3**o.TotalS)
				}
			}
			for name, times := range ms {
				slices.Sort(times)
				b.ReportMetric(times[len(times)/2], name+"-ms")
			}
		})
	}
}
