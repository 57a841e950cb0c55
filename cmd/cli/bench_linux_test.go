package cli_test

import (
	"context"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/fixture/public"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/highs"
)

// benchSolve times whole commands, and reports the method's share of that time, its gap and the
// peak memory.
func benchSolve(b *testing.B, name, flags string, settings ...string) {
	b.Run(name, func(b *testing.B) {
		args := strings.Fields("solve --json " + flags)
		for _, set := range settings {
			args = append(args, "--set", set)
		}
		own := 0.0
		for b.Loop() {
			cmd := exec.CommandContext(b.Context(), "tdbench", args...)
			out, err := cmd.Output()
			if err != nil {
				b.Fatal(err)
			}
			var o result.Outcome
			if err := json.Unmarshal(out, &o); err != nil || o.Gap == nil {
				b.Fatal(err, o.Message)
			}
			own += *o.TotalS
			b.ReportMetric(*o.Gap*1e3, "gap-permille")
			b.ReportMetric(float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)/1024, "peak-MB")
		}
		b.ReportMetric(own/float64(b.N), "method-s")
		b.ReportMetric(b.Elapsed().Seconds()/own, "command/method")
	})
}

// crossover is the largest case of that experiment.
var crossover = []string{
	"dsos=64", "periods=24", "load_scale=1.6", "costs=full", "cost_segments=3", "variety=1", "dg_capacity_scale=4", "dg_price_scale=0.8",
	"dg_commitment={min_output: 0.6, no_load_cost: 1, startup_cost: 3, min_up_h: 3, min_down_h: 2}", "pv={share: 0.1}", "batteries={share: 0.1}",
}

// BenchmarkReferee has 64 DSOs with batteries over 24 hours.
func BenchmarkReferee(b *testing.B) {
	settings := []string{"dsos=64", "periods=24", "load_scale=1.6", "costs=full", "cost_segments=3", "batteries={share: 0.1}"}
	benchSolve(b, "central", "--method central --gap 1e-3", settings...)
	benchSolve(b, "slr-level", "--method slr-level --gap 2e-3 --time 90s", settings...)
}

func BenchmarkWaiting(b *testing.B) {
	benchSolve(b, "settled", "--method benders --gap 1e-3", crossover...)
	benchSolve(b, "unsettled", "--method benders --gap 1e-3 --no-settlement", crossover...)
}

func BenchmarkAC(b *testing.B) {
	pglib := func(name string) string {
		return "transmission=" + filepath.Join(public.Dir(b, "TDBENCH_MATPOWER_DIR"), "pglib_opf_case"+name+".m")
	}
	benchSolve(b, "all-on", "--method central --dsos 64", "network=ac", pglib("118_ieee"), "commitment=on")
	benchSolve(b, "hour", "--method central --dsos 64 --gap 1e-3", "network=ac", "costs=full")
	benchSolve(b, "day", "--method central --dsos 8 --gap 5e-3", "network=ac", pglib("24_ieee_rts"), "periods=24")
}

func BenchmarkScenarios(b *testing.B) {
	windy := func(hours, count string) []string {
		return []string{"costs=full", "wind={share: 0.2}", "periods=" + hours, "scenarios={count: " + count + "}"}
	}
	benchSolve(b, "alone", "--method central --gap 1e-3 --dsos 0", windy("24", "10")...)
	for _, method := range []string{"benders", "central"} {
		flags := "--method " + method + " --gap 1e-3 --dsos 8"
		benchSolve(b, "day/"+method, flags, windy("24", "10")...)
		benchSolve(b, "five/"+method, flags+" --no-settlement", windy("6", "5")...)
		benchSolve(b, "fifty/"+method, flags+" --no-settlement", windy("6", "50")...)
		benchSolve(b, "crossover/"+method, "--method "+method+" --gap 2e-3 --no-settlement", slices.Concat(crossover, windy("24", "10"))...)
	}
}

// BenchmarkHiGHSOnScenarios gives HiGHS two minutes for the program that is exported of the
// case "alone" above.
func BenchmarkHiGHSOnScenarios(b *testing.B) {
	fixture.Engine(b, engine.HiGHS)
	p, _, err := harness.Joint(b.Context(), fixture.Case(b, "ieee118-34", fixture.Settings{
		"dsos": 0, "costs": "full", "periods": 24, "wind": map[string]any{"share": 0.2}, "scenarios": map[string]any{"count": 10},
	}))
	if err != nil {
		b.Fatal(err)
	}
	const cost = 8e5 // or a little less
	for b.Loop() {
		ctx, cancel := context.WithTimeout(b.Context(), 2*time.Minute)
		m := highs.New(p)
		sol, err := m.Solve(ctx, solver.Options{AbsGap: 1e-3 * cost})
		if err != nil && ctx.Err() == nil {
			b.Fatal(err)
		}
		b.ReportMetric(1e3*(sol.Objective-sol.Bound)/cost, "gap-permille")
		cancel()
		m.Close()
	}
}
