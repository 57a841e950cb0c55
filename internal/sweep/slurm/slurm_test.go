package slurm

import (
	"strings"
	"testing"
)

// The commands are tested against fakes and against Slurm itself, in cmd/cli.

func TestTimeLimit(t *testing.T) {
	for text, want := range map[string]string{
		"30": "30", "2:00:00": "2:00:00", "1-12": "1-12", "UNLIMITED": "UNLIMITED", "1h30m": "90", "61s": "2",
		"soon": "", "-5m": "", "1.5": "", "1:2:3:4": "",
	} {
		if got, err := TimeLimit(text); got != want || (err != nil) != (want == "") {
			t.Errorf("TimeLimit(%q) = %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestCause(t *testing.T) {
	for notice, killed := range map[string]bool{
		"slurmstepd: error: *** JOB 7 ON n1 CANCELLED AT 2024-01-01T10:00:00 DUE TO TIME LIMIT ***":                      true,
		"slurmstepd-n1: error: *** JOB 7 ON n1 CANCELLED AT 2024-01-01T10:00:00 ***":                                     true,
		"[2025-07-01T10:00:00.003] error: *** JOB 7 ON n1 CANCELLED AT 2025-07-01T10:00:00 DUE TO TIME LIMIT ***":        true,
		"error: *** JOB 7 ON n1 CANCELLED AT 2025-07-01T10:00:00 DUE TO NODE FAILURE, SEE SLURMCTLD LOG FOR DETAILS ***": true,
		"error: Detected 1 oom_kill event in StepId=7.batch. Some of the step tasks have been OOM Killed.":               true,
		"slurmstepd: error: Exceeded job memory limit":                                                                   true,
		"slurmstepd: error: Unable to create TMPDIR":                                                                     false,
	} {
		want := notice
		if !killed {
			want = "tdbench: interrupted"
		}
		if line, got := Cause("slr: iteration 3\n" + notice + "\ntdbench: interrupted\n"); line != want || got != killed {
			t.Errorf("%q gave %q, %v", notice, line, got)
		}
	}
}

func TestClusters(t *testing.T) {
	t.Setenv("SLURM_CLUSTERS", "")
	t.Setenv("SBATCH_CLUSTERS", "far")
	for args, want := range map[string]string{
		"": "far", "--cluster-constraint=x": "far", "-Ma": "a", "-M a": "a", "--clusters=a,b": "a,b", "--cluster a -A x": "a",
	} {
		if got := (Options{Extra: strings.Fields(args)}).Clusters(); got != want {
			t.Errorf("%q gave %q, want %q", args, got, want)
		}
	}
}
