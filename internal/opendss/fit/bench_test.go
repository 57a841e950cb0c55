package fit_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// The DG of each benchmark. The larger meets the voltage limits.
var loadings = []struct{ name, settings string }{
	{"dg=0.1", `{"dg": {"share": 0.1}}`},
	{"dg=1", `{"dg": {"share": 1}, "v_max": 1.06}`},
}

// BenchmarkBuild builds a case of one period, from reading the script on.
func BenchmarkBuild(b *testing.B) {
	for _, name := range []string{"123Bus/IEEE123Master.dss", "8500-Node/Master.dss"} {
		for _, l := range loadings {
			b.Run(filepath.Dir(name)+"/"+l.name, func(b *testing.B) {
				script := fmt.Appendf(nil, "Redirect \"%s\"", fixture.PublicCircuit(b, name))
				for b.Loop() {
					path := filepath.Join(b.TempDir(), "new.dss") // so that no reading is remembered
					if err := os.WriteFile(path, script, 0o666); err != nil {
						b.Fatal(err)
					}
					build(b, path, l.settings)
				}
			})
		}
	}
}

// BenchmarkAnswer solves IEEE 123 at a new price. A DSO's cache of its earlier
// answers has no part in it.
func BenchmarkAnswer(b *testing.B) {
	for _, l := range loadings {
		b.Run(l.name, func(b *testing.B) {
			c, p := build(b, fixture.PublicCircuit(b, "123Bus/IEEE123Master.dss"), l.settings), &solver.Program{}
			fd := feeder.Add(p, c.DSOs[0].Feeder, feeder.Conditions{Steps: steps(c), CostScale: 1})
			m, random := conic.New(p), rand.New(rand.NewPCG(1, 1))
			for b.Loop() {
				p.Cost[fd.Hours[0].Ports[0].Var] = 10 + 15*random.Float64()
				sol, err := m.Solve(b.Context(), solver.Options{})
				if err := solver.Check("the feeder", sol, err); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
