package cli_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/tdbench/tdbench/internal/result"
)

// outcomeOf runs a command that prints an outcome as JSON.
func outcomeOf(b *testing.B, args []string) (o result.Outcome, process *os.ProcessState) {
	b.Helper()
	cmd := exec.CommandContext(b.Context(), "tdbench", args...)
	out, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(out, &o)
	}
	if err != nil {
		b.Fatal(err)
	}
	return o, cmd.ProcessState
}

// BenchmarkReferee runs whole commands on 64 DSOs with batteries over 24 hours,
// and reports the referee's time as a share of the method's, and the peak memory.
func BenchmarkReferee(b *testing.B) {
	for name, flags := range map[string]string{"central": "--gap 1e-3", "slr-level": "--gap 2e-3 --time 90s"} {
		b.Run(name, func(b *testing.B) {
			args := strings.Fields("solve --json --dsos 64 --set periods=24 --set load_scale=1.6 --set costs=full --set cost_segments=3 --method " + name + " " + flags)
			for b.Loop() {
				o, process := outcomeOf(b, append(args, "--set", "batteries={share: 0.1}"))
				b.ReportMetric(o.WallS, "method-s")
				b.ReportMetric(o.RefereeS/o.WallS, "referee/method")
				b.ReportMetric(*o.Gap, "gap")
				b.ReportMetric(float64(process.SysUsage().(*syscall.Rusage).Maxrss)/1024, "peak-MB")
			}
		})
	}
}

// BenchmarkWaiting runs benders on the crossover's largest case, and reports the whole
// command's time over the method's total_s.
func BenchmarkWaiting(b *testing.B) {
	args := strings.Fields("solve --json --method benders --gap 1e-3 --dsos 64")
	for _, set := range []string{
		"periods=24", "load_scale=1.6", "costs=full", "cost_segments=3", "variety=1", "dg_capacity_scale=4", "dg_price_scale=0.8",
		"dg_commitment={min_output: 0.6, no_load_cost: 1, startup_cost: 3, min_up_h: 3, min_down_h: 2}", "pv={share: 0.1}", "batteries={share: 0.1}",
	} {
		args = append(args, "--set", set)
	}
	for name, flags := range map[string][]string{"settled": nil, "unsettled": {"--no-settlement"}} {
		b.Run(name, func(b *testing.B) {
			own := 0.0
			for b.Loop() {
				o, _ := outcomeOf(b, slices.Concat(args, flags))
				own += *o.TotalS
			}
			b.ReportMetric(own/float64(b.N), "method-s")
			b.ReportMetric(b.Elapsed().Seconds()/own, "command/method")
		})
	}
}
