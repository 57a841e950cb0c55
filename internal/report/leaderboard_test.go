package report

import (
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/kinds"
	"github.com/tdbench/tdbench/internal/report/study"
)

// scored returns a run on an instance, without a trace.
func scored(label, instance string, gap float64, rounds int, seconds float64, edits ...func(*result.Record)) result.Record {
	return record(label, 1, gap, append([]func(*result.Record){func(r *result.Record) {
		r.Swept, r.Settings, r.TargetGap = map[string]string{result.InstanceKey: instance}, nil, 1e-3
		r.Outcome.Trace, r.Outcome.Rounds, r.Outcome.TotalS = nil, &rounds, &seconds
	}}, edits...)...)
}

// board returns the files of a leaderboard on the instances a and b.
func board(t *testing.T, stored []result.Record, local ...result.Record) map[string]string {
	t.Helper()
	m := result.Manifest{Reports: []string{kinds.Leaderboard}, Library: &result.Library{
		BestCosts:   map[string]float64{"a": 1000, "b": 990},
		Leaderboard: &result.Leaderboard{Tier: "quick", Instances: 2, Protocol: result.Protocol{Gap: 1e-3, Rounds: 150, Seconds: 15}, Runs: stored},
	}}
	return sectionFiles(t, m, local)
}

// sectionFiles returns the files and the findings of a manifest's first report.
func sectionFiles(t *testing.T, m result.Manifest, local []result.Record) map[string]string {
	t.Helper()
	sections, err := kinds.Sections(study.New(m, local))
	if err != nil {
		t.Fatal(err)
	}
	out := map[string]string{"findings": strings.Join(sections[0].Findings, "\n")}
	for _, f := range sections[0].Files {
		var b strings.Builder
		if err := f.Write(&b); err != nil {
			t.Fatal(err)
		}
		out[f.Name] = b.String()
	}
	return out
}

func TestLeaderboard(t *testing.T) {
	stored := []result.Record{
		scored("slr", "a", 1e-4, 10, 1), scored("slr", "b", 1e-4, 70, 7),
		scored("admm", "a", 1e-4, 30, 0), scored("admm", "b", 1e-2, 3, 0), // which gave up
		scored("benders", "a", 0, 6, 3, sees(result.AccessData)), scored("benders", "b", 0, 6, 3, sees(result.AccessData)),
	}
	idle := func(r *result.Record) { r.Outcome.SubproblemSolves = 0 }
	got := board(t, stored,
		scored("mine_1", "a", 1e-4, 15, 0), scored("mine_1", "b", 1e-4, 26, 0, costs(980)),
		scored("guess", "a", 0, 0, 0, idle), scored("guess", "b", 0, 0, 0, idle),
		scored("half", "a", 1e-4, 0, 3), scored("half", "b", 0, 0, 0, ended(result.Failed, "boom")))

	// √((10+10)(70+10)) − 10 = 30 and √((1+1)(7+1)) − 1 = 3. An unsolved instance counts as
	// 150 rounds and 15 s. The times 0 and 7 here take no rank from the stored ones.
	wantColumns(t, got["leaderboard.csv"], "label|access|rank|solved|rounds|total_s|stored_total_s|time_rank|failed",
		"mine_1|prices|1|2|20|0||1|0", "slr|prices|2|2|30||3|1|0", "half|prices|3|1|30|7||2|1", "admm|prices|4|1|70||3|1|0",
		"guess|prices||2|0|0|||0", "benders|data|1|2|6||3||0")
	wantText(t, got["leaderboard.tex"], `mine\_1 & \textbf{2/2} & \textbf{20.0}`, "150 rounds", "15 s", `\label{tab:leaderboard}`)
	wantText(t, got["leaderboard-instances.md"], `| b | 26 | 70 | n/a | 1.0e-2\* |`)
	wantText(t, got["findings"], "mine_1 ranks 1", "half ranks 3", "costs $980.00, less than the best known $990.00")

	// The primal gap is to the library's cost, which no run here has found.
	wantColumns(t, board(t, stored[:2])["leaderboard-runs.csv"], "instance|primal_gap", "a|0", "b|0.01")
}

func TestALocalRunReplacesOnlyTheSameMethod(t *testing.T) {
	stored := []result.Record{scored("slr", "a", 0, 10, 1), scored("admm", "a", 0, 20, 1)}
	tuned := func(r *result.Record) { r.Params = map[string]any{"rho": 2} }
	got := board(t, stored, scored("slr", "a", 0, 11, 1), scored("admm", "a", 0, 20, 1, tuned))
	wantColumns(t, got["leaderboard.csv"], "label|stored|rank", "slr|false|1", "admm|false|2", "admm (stored)|true|2")
}

func TestTimesFromSeveralMachinesHaveNoRank(t *testing.T) {
	elsewhere := func(r *result.Record) { r.Machine.CPU = "another" }
	got := board(t, nil, scored("x", "a", 0, 1, 1), scored("x", "b", 0, 1, 1), scored("y", "a", 0, 2, 2), scored("y", "b", 0, 2, 2),
		scored("z", "a", 0, 3, 0), scored("z", "b", 0, 3, 0, elsewhere))
	wantColumns(t, got["leaderboard.csv"], "label|time_rank", "x|1", "y|2", "z|")
}
