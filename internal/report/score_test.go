package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/kinds"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

// reaching returns a label's runs on four instances, on which it goes from an error
// of 10% to none in the given rounds. Each has a duality gap of 1%.
func reaching(label string, rounds [4]int, edits ...func(*result.Record)) (runs []result.Record) {
	for i, k := range rounds {
		runs = append(runs, scored(label, fmt.Sprint("i", i), 0.01, k, 1, append([]func(*result.Record){func(r *result.Record) {
			r.Outcome.Progress = &result.Progress{Curve: []result.Bounds{{Round: 1, Cost: 1100, Lower: 990}, {Round: k, Cost: 1000, Lower: 990}}}
		}}, edits...)...))
	}
	return runs
}

func scoredManifest(stored ...[]result.Record) result.Manifest {
	lib := &result.Library{BestCosts: map[string]float64{}, References: map[string]result.Reference{}, Leaderboard: &result.Leaderboard{
		Tier: "quick", Instances: 4, Protocol: result.Protocol{Gap: 1e-3, Rounds: 200, Seconds: 15}, Runs: slices.Concat(stored...),
	}}
	for i := range 4 {
		name := fmt.Sprint("i", i)
		lib.BestCosts[name] = 1000
		lib.References[name] = result.Reference{Family: fmt.Sprint(i / 2), BestCost: 1000, BestBound: 1000, DualBound: 990, DualCeiling: 990}
	}
	return result.Manifest{Reports: []string{kinds.Leaderboard}, Library: lib}
}

func TestRankingByScore(t *testing.T) {
	never := func(r *result.Record) { r.Outcome.NumbersExchanged = 0 }
	token := func(r *result.Record) { r.Outcome.Progress.Guesses = *r.Outcome.Rounds - 1 }
	cut := func(r *result.Record) {
		r.Outcome.Progress.TimedOut, r.Outcome.Progress.Agreed = r.Swept[result.InstanceKey] == "i0", 7
	}
	m := scoredManifest(
		reaching("slr", [4]int{1, 1, 20, 20}), reaching("admm", [4]int{20, 20, 1, 20}, cut), reaching("hgd", [4]int{201, 201, 201, 201}),
		reaching("blind", [4]int{20, 20, 20, 20}, never), reaching("benders", [4]int{1, 1, 1, 1}, never, sees(result.AccessData)))
	got := sectionFiles(t, m, reaching("token", [4]int{20, 20, 20, 201}, token))
	wantColumns(t, got["leaderboard.csv"], "label|rank|score|score_low|score_high|apart_from_next|incomplete|agreed|agreement_round|dual_error|solved",
		"slr|1|75|50|100|false|false|0||0|0", "admm|2|62.5|50|87.5|true|true|4|7|0|0", "hgd|3|0|0|0||false|0||0|0",
		"blind||50|50|50||false|0||0|0", "token||37.5|12.5|50||false|0||0|0", "benders|1|100|100|100||false|0||0|0")
	wantText(t, got["leaderboard.md"], "| 1≈ | slr | 75.0 | 50–100 |", "62.5§", "| hgd¶ |", "¶ hgd was written from", "| TSO MILPs |", "With only 2 of those", "it scores 50.0, which beats 1 of the 3")
	wantText(t, got["findings"], "apart: slr and admm.", "not shown to beat blind, which never asks a DSO: slr; admm; hgd.", "admm (1 of 4)")
	wantText(t, got["leaderboard-instances.tex"], `i2 & 6 & 50 & \textbf{100} & 0 &`)
	if strings.Contains(got["leaderboard.tex"], "--local") || strings.Contains(got["leaderboard.tex"], "Solved") {
		t.Error("the table gives advice on commands, or calls a run unsolved that was stopped")
	}
}

func TestTheFigureOfErrors(t *testing.T) {
	var stored [][]result.Record
	for i, name := range []string{"slr", "admm", "atc", "hgd", "bundle", "bids"} {
		stored = append(stored, reaching(name, [4]int{30 - i, 30, 30, 30}))
	}
	m := scoredManifest(stored...)
	draw := func() []plots.Panel {
		sections, err := kinds.Sections(study.New(m, reaching("mine", [4]int{2, 2, 9, 9})))
		if err != nil {
			t.Fatal(err)
		}
		return sections[0].Pictures[0].Pages[0].(plots.Figure).Panels
	}
	legend := func(p plots.Panel) string {
		return strings.Join(seq.Map(p.Series, func(s plots.Series) string { return s.Name + seq.If(s.Bold, "!", "") }), " ")
	}
	p := draw()
	if got := legend(p[0]); got != "bids bundle hgd¶ mine!" {
		t.Error(got)
	}
	// In round 2 half the costs are off by 10%, and half by the floor of 1e-6.
	if cost, floor := p[0].Series[3].Y[1], p[1].Series[0].Y[0]; math.Abs(cost/math.Sqrt(1e-7)-1) > 1e-9 || math.Abs(floor-0.01) > 1e-12 {
		t.Errorf("the cost's error is %v, and the duality gap %v", cost, floor)
	}
	m.Show = []result.Shown{{Label: "mine", Name: "Ours", Color: "#010203"}, {Label: "slr"}}
	p = draw()
	if legend(p[0]) != "slr Ours!" || fmt.Sprint(p[0].Series[1].Color) != "{1 2 3 255}" {
		t.Error(legend(p[0]), p[0].Series[1].Color)
	}
}

func TestTheFigureOfDisclosure(t *testing.T) {
	counting := func(r *result.Record) {
		r.Outcome.Periods = 2
		curve := r.Outcome.Progress.Curve
		curve[0].RoundTrips, curve[0].Disclosed, curve[1].RoundTrips, curve[1].Disclosed = 1, 4, 2, 80
	}
	sections, err := kinds.Sections(study.New(scoredManifest(reaching("slr", [4]int{9, 9, 9, 9})), reaching("mine", [4]int{20, 20, 20, 20}, counting)))
	if err != nil {
		t.Fatal(err)
	}
	p := sections[0].Pictures[2].Pages[0].(plots.Figure).Panels
	numbers, trips := p[0].Series, p[1].Series
	if len(numbers) != 1 || !slices.Equal(numbers[0].X, []float64{2, 40}) || !slices.Equal(trips[0].X, []float64{1, 2}) || math.Abs(trips[0].Y[0]-0.1) > 1e-9 {
		t.Errorf("against the numbers %+v, and against the round trips %+v", numbers, trips)
	}
}
