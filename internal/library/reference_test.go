package library_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/pricefile"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

func TestStoredPrices(t *testing.T) {
	e := fixture.Engine(t, engine.HiGHS)
	for _, in := range fixture.Must(library.Select("quick", "standard", "core", "core-tuning", "coupled", "coupled-tuning", "day", "reserve", "uncertain", "ac", "real", "real-day")) {
		r := in.Reference()
		if !(r.DualBound != 0 && r.DualBound <= r.BestBound && r.DualBound <= r.DualCeiling && r.DualCeiling <= r.BestCost) {
			t.Errorf("%s has the values %+v", in.Name, r)
		}
		if in.NeedsCoordinating() && (!r.Supports(1e-5) || min(*in.BlindError, *in.OtherBlindError) < library.LeastBlindError) {
			t.Errorf("%s is unsure by %g, or has the blind errors %g and %g", in.Name, r.Uncertainty(), *in.BlindError, *in.OtherBlindError)
		}
		f, err := pricefile.Read(filepath.Join("../../library/prices", in.Name+".json"))
		if err != nil || f.Instance != in.Name || f.Note != in.DualBoundHow {
			t.Errorf("%s has the prices of %q, found by %q: %v", in.Name, f.Instance, f.Note, err)
		}
		if !in.NeedsCoordinating() && in.Periods > 1 || in.Tier == "standard" {
			continue // each proof takes up to seconds
		}
		if bound := fixture.Must(in.Recipe.Prove(t.Context(), build(t, in, 0), e, f)); math.Abs(bound-r.DualBound) > 1e-6*r.BestCost {
			t.Errorf("the prices of %s prove %v, not %v", in.Name, bound, r.DualBound)
		}
	}
}

func TestBlind(t *testing.T) {
	for name, solves := range map[string]bool{"paper-64": true, "congested-8": true, "pockets-21a": false} {
		in := fixture.Must(library.Lookup(name))
		bench := harness.New(build(t, in, 0), fixture.Engine(t, engine.Auto))
		bench.NoSettlement = true
		o := fixture.Must(bench.Run(t.Context(), fixture.Method(t, "blind", nil), harness.Limits{Gap: 1e-3, Iterations: 30}, nil))
		if *o.DSOAnswers != 0 || (*o.Gap <= 1e-3) != solves {
			t.Errorf("%s: a gap of %g, with %d answers of the DSOs", name, *o.Gap, *o.DSOAnswers)
		}
	}
}

func TestFamilies(t *testing.T) {
	names := func(set string) (all []string) {
		for _, in := range fixture.Must(library.Select(set)) {
			all = append(all, in.Name)
		}
		return all
	}
	if got := names("pockets-21"); !slices.Equal(got, []string{"pockets-21a", "pockets-21b", "pockets-21c"}) {
		t.Errorf("the family has %v", got)
	}
	if got := names("tuning"); !slices.Equal(got, []string{"paper-64", "congested-8", "congested-64", "committed-4"}) {
		t.Errorf("the set tuning has changed to %v", got)
	}
	if got := names("loops-4"); !slices.Equal(got, []string{"loops-4a", "loops-4b", "loops-4c"}) {
		t.Errorf("the family has %v", got)
	}
	for tier, want := range map[string]string{"coupled": "coupled-tuning", "coupled-tuning": "coupled-tuning", "day": "core-tuning", "quick": "tuning"} {
		if got := library.TuningFor(tier); got != want {
			t.Errorf("%s is tuned on %s", tier, got)
		}
	}
	digests, families := map[string]bool{}, map[string]bool{}
	for _, in := range fixture.Must(library.Select(library.TuningFor("core"), library.TuningFor("coupled"))) {
		digests[in.Digest], families[in.Family] = true, in.Tuning
	}
	for _, in := range fixture.Must(library.Select("core", "coupled")) {
		if digests[in.Digest] || in.Tuning || !families[in.Family] {
			t.Errorf("%s is not a draw of its own, or its family has none for tuning", in.Name)
		}
		digests[in.Digest] = true
	}
}

func TestDrawReference(t *testing.T) {
	dir := t.TempDir()
	t.Setenv(library.DirVariable, dir)
	in, e := fixture.Must(library.Lookup("pockets-21a")), fixture.Engine(t, engine.Auto)
	worked := 0
	count := func() { worked++ }
	first := fixture.Must(in.DrawReference(t.Context(), 1, e, count))
	if !first.Supports(1e-5) || first.Family != "pockets-21" || first.BestCost == in.BestCost {
		t.Errorf("draw 1 has the values %+v", first)
	}
	if again := fixture.Must(in.DrawReference(t.Context(), 1, e, count)); again != first || worked != 1 {
		t.Errorf("worked out %d times, and kept as %+v", worked, again)
	}
	path := fixture.Must(filepath.Glob(filepath.Join(dir, "references", "*.json")))[0]
	for n, damaged := range []string{"", "{}", `{"format": 1, "family": "pockets-21", "best_cost": 1, "dual_bound": 2}`} {
		if err := os.WriteFile(path, []byte(damaged), 0o666); err != nil {
			t.Fatal(err)
		}
		if again := fixture.Must(in.DrawReference(t.Context(), 1, e, count)); again != first || worked != 2+n {
			t.Errorf("the file %q gave %+v", damaged, again)
		}
	}
	if other := fixture.Must(in.DrawReference(t.Context(), 2, e, count)); other == first {
		t.Error("draw 2 has the values of draw 1")
	}
}

func TestSiblingsOfCoupledCanBeScored(t *testing.T) {
	t.Setenv(library.DirVariable, t.TempDir())
	for _, in := range fixture.Must(library.Select("bridges-4a", "mvar-6a")) {
		r := fixture.Must(in.DrawReference(t.Context(), 1, fixture.Engine(t, engine.Auto), func() {}))
		if !r.Supports(1e-5) || r.BestCost == in.BestCost {
			t.Errorf("draw 1 of %s has the values %+v", in.Name, r)
		}
	}
}

func TestCompareBound(t *testing.T) {
	v := library.Values{BestCost: 1e6, DualBound: new(0.99e6), DualCeiling: new(0.995e6)}
	for bound, want := range map[float64]library.Standing{
		0.99e6 - 11: library.Worse, 0.99e6 - 9: library.Equal, 0.99e6 + 9: library.Equal,
		0.99e6 + 11: library.Better, 0.995e6 + 9: library.Better, 0.995e6 + 11: library.AboveCeiling,
	} {
		if got := v.CompareBound(bound); got != want {
			t.Errorf("%v: got %s", bound, got)
		}
	}
}
