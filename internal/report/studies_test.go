package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
)

func TestAblation(t *testing.T) {
	setting := func(label, rule string, c float64, dsos int, finalGap float64) result.Record {
		return record(label, dsos, finalGap, func(r *result.Record) {
			r.Method, r.Params = "slr", map[string]any{"rule": rule, "c": c, "m": 10, "step": map[string]int{"contraction": 12, "diminishing": 14}[rule]}
		})
	}
	runs := []result.Record{
		setting("all", "contraction", 0.01, 1, 1e-7), setting("all", "contraction", 0.01, 8, 1e-7),
		setting("no penalty", "contraction", 0, 1, 1e-7), setting("no penalty", "contraction", 0, 8, 1e-4),
		setting("neither", "diminishing", 0, 1, 1e-2), setting("neither", "diminishing", 0, 8, 1e-4),
	}
	got := files(t, "ablation", runs...)
	wantColumns(t, got["ablation.csv"], "dsos|label|reached|gap|rounds",
		"1|all|true|1e-07|10", "1|neither|false|0.01|11", "1|no penalty|true|1e-07|10",
		"8|all|true|1e-07|10", "8|neither|false|0.0001|11", "8|no penalty|false|0.0001|11")
	wantText(t, got["ablation.md"], "| Method | c | rule | step |", "| no penalty | 0 | contraction | 12 | prices | 1/2 | 1.0e-4 | 0 | 21 |")
	// "all" and "neither" differ in two parameters, so they are never compared.
	// The step changes only with the rule, so the two are one ingredient.
	wantText(t, printed(t, manifest("ablation"), runs...),
		"c=0 reaches the target in 1 of 2 runs (mean gap 1.0e-5, 21 rounds), and c=0.01 reaches the target in 2 of 2 runs (mean gap 1.0e-6, 20 rounds)",
		"rule=contraction step=12 reaches the target in 1 of 2 runs (mean gap 1.0e-5, 21 rounds), and rule=diminishing step=14 reaches the target in 0 of 2 runs (mean gap 1.0e-3, 22 rounds)")
	if s := panels(t, "ablation", runs...)[1].Series[1]; s.Name != "8 DSOs" || !slices.Equal(s.X, []float64{10, 11, 11}) || !slices.Equal(s.Hollow, []bool{false, true, true}) {
		t.Errorf("%s: rounds %v, hollow %v", s.Name, s.X, s.Hollow)
	}
}

func TestAblationOfAGrid(t *testing.T) {
	point := func(m, c string) result.Record {
		return record("slr m="+m+" c="+c, 1, 0, func(r *result.Record) { r.Params = map[string]any{"m": m, "c": c, "r": 1} })
	}
	rows := panels(t, "ablation", point("5", "0"), point("5", "1"), point("10", "0"))[0].Y
	if want := []string{"5 · 0", "5 · 1", "10 · 0"}; rows.Label != "m · c" || !slices.Equal(rows.Names, want) {
		t.Errorf("the rows of %q are %q, want %q", rows.Label, rows.Names, want)
	}
}

func TestCrossover(t *testing.T) {
	// A final gap of 1e-8 passes 1e-3 after 4.5 s, and one of 1e-16 after 2.5 s.
	lost := []result.Record{record("central", 1, 1e-16), record("slr", 1, 1e-8), shortcut("joint", result.AccessJoint, 1, 1, 0.1), shortcut("guess", result.AccessPrices, 0, 2, 0.1)}
	runs := append(slices.Clone(lost),
		record("central", 2, 1e-8), record("slr", 2, 1e-16),
		record("central", 4, 0.1), record("slr", 4, 1e-8),
		record("central", 8, 0.1), record("slr", 8, 0.1),
		record("central", 16, 1e-8), record("slr", 16, 0, ended(result.Failed, "boom")))
	wantText(t, files(t, "crossover", runs...)["crossover.md"],
		"| 1 | 2.500 | 4.500 | 0.100 | 0.100 | 1.80 |", "| 4 | &gt;10.500 | 4.500 | n/a | n/a | &lt;0.429 |", "| 16 | 4.500 | failed |")
	wantText(t, printed(t, manifest("crossover"), runs...),
		"on 2 of 5 cases, by the most on 4 DSOs (slr [prices] 4.500 s, central >10.500 s); 2 DSOs (", "It loses on 2.", "before it stopped: 8 DSOs.")
	wantText(t, printed(t, manifest("crossover"), lost...), "No decomposition beats central", "The closest is 1 DSO (slr [prices] 4.500 s, central 2.500 s)")

	wantText(t, printed(t, manifest("crossover"), append(lost, shortcut("onelp", result.AccessData, 1, 1, 0.1))...),
		"on 1 of 1 case, by the most on 1 DSO (onelp [data]", "saw only prices or cuts beats it on 0.")

	series := panels(t, "crossover", runs...)[0].Series
	if line, short := series[0], series[1]; !math.IsNaN(line.Y[2]) || line.Y[4] != 4.5 || !slices.Equal(short.X, []float64{4, 8}) || slices.Contains(short.Hollow, false) {
		t.Errorf("central's line is %v, and it stops short at %v", line.Y, short.X)
	}
}

func TestCrossoverAgainstEachCentral(t *testing.T) {
	central := func(label string, decompose bool, finalGap float64) result.Record {
		return record(label, 1, finalGap, sees(result.AccessJoint), func(r *result.Record) { r.Method, r.Params = "central", map[string]any{"decompose": decompose} })
	}
	runs := []result.Record{central("central", true, 1e-16), central("whole", false, 1e-4), record("slr", 1, 1e-8)}
	wantText(t, files(t, "crossover", runs...)["crossover.md"], "| Ratio to central | Ratio to whole |", "| 2.500 | 8.500 | 4.500 | 1.80 | 0.529 |", "whole gives the whole problem to one solver")
	wantText(t, printed(t, manifest("crossover"), runs...), "No decomposition beats central", "Decomposition beats whole in total time")
}

func TestChannel(t *testing.T) {
	var runs []result.Record
	add := func(label, variant string, gaps ...float64) {
		for seed, gap := range gaps {
			r := record(label, 8, gap, swept("variant", variant), swept("seed", string(rune('1'+seed))))
			if gap == 1 {
				ended(result.Failed, "boom")(&r)
			}
			runs = append(runs, r)
		}
	}
	add("slr", "default", 1e-7, 1e-16, 1e-16)
	add("slr", "lossy", 1e-7, 1e-7, 0.1)
	add("admm", "default", 0.01, 0.02, 1)
	add("admm", "lossy", 1, 1, 0.5)
	wantText(t, files(t, "channel", runs...)["channel.md"], "| Method | default | lossy |", "| slr | 5 | 2 of 3 |", "| admm | 2.0e-2 | n/a |")
	wantText(t, printed(t, manifest("channel"), runs...), "slr reaches a gap of 1e-6 under 1 of 2 channels (default), counting", "admm reaches a gap of 1e-6 under no channel, counting")
	var tiles []string
	for _, s := range panels(t, "channel", runs...)[0].Series {
		tiles = append(tiles, s.Name+" = "+strings.Join(s.Texts, ", "))
	}
	if want := []string{"reached 1e-6: rounds = 5", "reached it with some seeds = 2 of 3", "missed it: final gap = 2.0e-2", "failed, or no gap = n/a"}; !slices.Equal(tiles, want) {
		t.Errorf("got %q, want %q", tiles, want)
	}
}

func TestChannelsShareTheBestCost(t *testing.T) {
	got := files(t, "channel", record("slr", 1, 0, swept("channel", "none")), record("slr", 1, 0.5, swept("channel", "loss"), costs(1250)))
	wantColumns(t, got["runs.csv"], "channel|primal_gap", "loss|0.2", "none|0")
}
