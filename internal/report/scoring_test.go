package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/plots"
)

// shortcut converges in one iteration and a millisecond, at the given charges.
func shortcut(label string, access result.Access, solves, rounds int, totalS float64) result.Record {
	return record(label, 1, 1e-7, func(r *result.Record) {
		o := &r.Outcome
		o.Iterations, o.SubproblemSolves, o.WallS, o.Access = 1, solves, 0.001, access
		o.Effort = result.Effort{Rounds: &rounds, TotalS: &totalS, TotalSolves: new(solves + 2)}
		o.Trace = []result.Step{{Iteration: 1, Gap: o.Gap, SubproblemSolves: solves, WallS: o.WallS, Effort: o.Effort}}
		o.FlatPrice, o.FlatPriceGap = new(12.8875), new(3e-7)
	})
}

func TestShortcutsLookNoBetterThanTheyAre(t *testing.T) {
	runs := []result.Record{
		record("slr", 1, 1e-7), // reaches 1e-6 at iteration 9, and 1e-3 at iteration 5
		shortcut("guess", result.AccessPrices, 0, 2, 0.5),
		shortcut("scan", result.AccessPrices, 0, 101, 0.5),
		shortcut("hide", result.AccessPrices, 600, 300, 19),
		shortcut("onelp", result.AccessData, 1, 2, 38),
		shortcut("joint", result.AccessJoint, 1, 1, 4.75),
	}
	league := files(t, "league", runs...)
	wantColumns(t, league["league.csv"], "access|rank|label|rounds|total_solves|total_s|iterations",
		"prices|1|slr|10|20|9.5|10", "prices|2|hide|300|602|19|1", "prices|3|guess|2|2|0.5|1", "prices|4|scan|101|2|0.5|1",
		"data|1|onelp|2|3|38|1", "joint|1|joint|1|3|4.75|1")
	wantText(t, league["league.tex"], "prices, no solves & 3 & guess", "One flat price certifies this case")

	wantText(t, files(t, "profile", runs...)["profile.csv"], "1e-06,rounds,1,hide,hide,true,300,150,prices", "1e-06,total_s,1,slr,slr,true,9.5,2,prices")
	names := func(p plots.Panel) []string { return seq.Map(p.Series, func(s plots.Series) string { return s.Name }) }
	profiles := panels(t, "profile", runs...)
	if got, want := names(profiles[0]), []string{"slr [prices]", "hide [prices]", "onelp [data]"}; !slices.Equal(got, want) {
		t.Errorf("%s: %q, want %q", profiles[0].Title, got, want)
	}
	for _, s := range panels(t, "convergence", runs...)[1].Series {
		if strings.HasPrefix(s.Name, "joint") || strings.HasPrefix(s.Name, "hide") && s.X[0] != 300 {
			t.Errorf("%s is drawn at %v rounds", s.Name, s.X)
		}
	}
	wantText(t, printed(t, manifest("league", "convergence"), runs...),
		"with prices access, slr ranks first at a gap of 1e-6", "their guesses: guess; scan.", "1 DSO at $12.89/MWh, to a gap of 3.0e-7",
		"Rounds to a gap of 1e-6: slr [prices] 10; hide [prices] 300; onelp [data] 2.")
}

func TestOneJointSolveSetsTheClass(t *testing.T) {
	got := files(t, "league", record("mine", 1, 0, sees(result.AccessJoint)), record("mine", 2, 0), record("slr", 1, 0.1), record("slr", 2, 0.1))
	wantColumns(t, got["league.csv"], "label|access|rank", "slr|prices|1", "mine|joint|1")
}

func TestJointSolvesRankByTime(t *testing.T) {
	got := files(t, "league", shortcut("central", result.AccessJoint, 2, 2, 1), shortcut("mine", result.AccessJoint, 1, 1, 30))
	wantColumns(t, got["league.csv"], "label|rank", "central|1", "mine|2")
}

func TestLeagueRanksAtOneTarget(t *testing.T) {
	loose := func(r *result.Record) { r.TargetGap, r.Outcome.Status = 2e-3, result.Converged }
	// admm misses its own target, but passes slr's at iteration 6.
	got := files(t, "league", record("slr", 1, 1.5e-3, loose), record("admm", 1, 1e-5))
	wantColumns(t, got["league.csv"], "label|target_gap|reached|floored_gap|rounds|total_s|solved|mean_gap|wall_s",
		"admm|0.002|1|0.002|7|6.5|0|1e-05|10", "slr|0.002|1|0.002|11|10.5|1|0.002|10")
	wantText(t, got["league.md"], "League table at a gap of 2e-3")
	wantText(t, files(t, "profile", record("slr", 1, 1.5e-3, loose), record("admm", 1, 1e-5))["profile.csv"], "0.002,rounds,1,slr,slr,true,11,")
}

func TestPrimalGapAndResidual(t *testing.T) {
	runs := []result.Record{
		record("central", 1, 0, func(r *result.Record) { r.Outcome.ResidualMW = nil }),
		record("slr", 1, 0.5, costs(1250)),
		record("subgradient", 1, 0.01),
		record("admm", 1, 0, func(r *result.Record) { r.Outcome.ResidualMW = new(22.0) }),
		record("mine", 1, 0, costs(1), func(r *result.Record) { r.Outcome.Status = result.Failed }),
	}
	wantColumns(t, files(t, "dispatch", runs...)["runs.csv"], "label|access|primal_gap|residual_mw|rounds|recovery_s|total_s|total_solves",
		"central|joint|0||11|0.5|10.5|22", "slr|prices|0.2|0.1|11|0.5|10.5|22", "subgradient|prices|0|0.1|11|0.5|10.5|22",
		"admm|prices|0|22|11|0.5|10.5|22", "mine|prices||0.1|11|0.5|10.5|22")
	wantText(t, printed(t, manifest(), runs...), "In 1 converged run", "22.00 MW of 110.00 (admm on 1 DSO)",
		"did not prove it: subgradient on 1 DSO (gap 1.0e-2, primal gap 0).")
}

func TestUnchargedRecordsShowNoCharges(t *testing.T) {
	runs := []result.Record{record("slr", 1, 1e-7, uncharged), record("admm", 1, 1e-12, uncharged)}
	got := files(t, "league", runs...)
	wantColumns(t, got["runs.csv"], "rounds|recovery_s|total_s|total_solves|access|residual_mw", "|||||", "|||||")
	wantColumns(t, got["league.csv"], "rank|label|access|rounds|total_s", "1|admm|||", "2|slr|||")
	wantText(t, got["league.md"], "| Iterations |", "These records have no rounds")
}

func TestPricesAndCutsAreOneClass(t *testing.T) {
	runs := []result.Record{record("slr", 1, 0.1), record("benders", 1, 0, sees(result.AccessCuts)), record("mine", 1, 0.5, sees(result.AccessData))}
	wantColumns(t, files(t, "league", runs...)["league.csv"], "label|access|rank", "benders|cuts|1", "slr|prices|2", "mine|data|1")
	wantText(t, printed(t, manifest("league"), runs...), "with prices or cuts access, benders ranks first")
}

func TestARunWithoutAPlanSaysWhy(t *testing.T) {
	wantText(t, printed(t, manifest(), record("admm", 1, 0, ended(result.RoundLimit, "the TSO refused 9 proposals"))), "No plan: the TSO refused 9 proposals (admm on 1 DSO)")
}
