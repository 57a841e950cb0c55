package library_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/check/plan"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/fixture/public"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/solve/dso"
)

// build returns an instance's data, which Build holds to its digest. The test is
// skipped if its public files are not installed.
func build(t *testing.T, in *library.Instance, draw int) *grid.Case {
	t.Helper()
	if _, err := in.Settings(0); err != nil && len(in.Files) > 0 && (os.Getenv(library.DirVariable) == "" || in.FromSimBench()) {
		public.Skip(t, "tdbench setup instances has not been run")
	}
	if strings.Contains(fmt.Sprint(in.Case["feeder"]), "unbalanced") {
		fixture.NeedOpenDSS(t)
	}
	c, err := in.Build(draw)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// frozen is a hash of the names and digests of the first so many instances, by which
// one that changes cannot be frozen again in passing. New ones go to the end of
// their tier, and get a line here when they are released.
var frozen = map[string]struct {
	count int
	hash  string
}{
	"quick":     {16, "31abbd78c9ec97c6"},
	"standard":  {11, "b081318194ea674a"},
	"challenge": {4, "9f630ea0ae5b2023"},

	"core":        {21, "159e4de42fcbbdec"},
	"core-tuning": {7, "744e048429cfc618"},
	"day":         {6, "836c9e30d652ee16"},
	"ac":          {6, "64b6898d2ce183f2"},
	"reserve":     {2, "4dc515c5845e584a"},
	"uncertain":   {6, "42f70a8c59904ccf"},

	"real":           {10, "070d84239a99adfc"},
	"real-day":       {2, "2a575c98800261fd"},
	"coupled":        {18, "cce4bbcc3864ae76"},
	"coupled-tuning": {6, "da8276085eb35ed8"},
}

func TestNoInstanceIsFrozenAgain(t *testing.T) {
	for tier, want := range frozen {
		h := sha256.New()
		for _, in := range fixture.Must(library.Select(tier))[:want.count] {
			fmt.Fprintln(h, in.Name, in.Digest)
		}
		if got := fmt.Sprintf("%.8x", h.Sum(nil)); got != want.hash {
			t.Errorf("%s has the hash %s, not %s; a correction gets a new name", tier, got, want.hash)
		}
	}
}

func TestInstances(t *testing.T) {
	for i, in := range library.All() {
		t.Run(in.Name, func(t *testing.T) {
			if slices.Index(library.Names(), in.Name) != i || slices.Contains(library.Sets(), in.Name) || !slices.Contains(library.Tiers, in.Tier) {
				t.Error("its name is taken, or its tier unknown")
			}
			if in.Hard == "" || in.BestCostHow == "" || in.BestBoundHow == "" || in.BestBound > in.BestCost {
				t.Errorf("its description or values are wanting: %+v", in)
			}
			if in.FlatGap <= 1e-3 && !strings.HasPrefix(in.Name, "paper-") && !in.FromSimBench() {
				t.Errorf("a flat price may certify %g", in.FlatGap)
			}
			if gap := (in.BestCost - in.BestBound) / math.Abs(in.BestCost); gap > 1e-4 != (in.Tier == "challenge") {
				t.Errorf("its gap of %g does not suit its tier", gap)
			}
			if in.Tier == "quick" && len(in.Files) > 0 {
				t.Error("it needs public files")
			}

			c := build(t, in, 0)
			if len(c.DSOs) != in.DSOs || c.Periods() != in.Periods {
				t.Errorf("it has %d DSOs and %d hours", len(c.DSOs), c.Periods())
			}
			if v, ok := nearestTie(reflect.ValueOf(c)); ok {
				t.Errorf("the digest may differ between processors, since %v nearly ties in single precision", v)
			}
			checkSizes(t, in, c)
			f, err := plan.Read(filepath.Join("../../library/plans", in.Name+".json.gz"))
			if in.FromSimBench() {
				if err == nil {
					t.Error("its plan is shipped, and with it SimBench's data")
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			v, err := f.Verify(t.Context(), c, in.Copies(c))
			if err != nil || f.Instance != in.Name || len(v.Violations) > 0 || math.Abs(v.Cost()-in.BestCost) > 1e-4+1e-9*in.BestCost {
				t.Errorf("its plan costs %.4f, not %.4f, or fails: %v %.300q", v.Cost(), in.BestCost, err, v.Violations)
			}
			if exact := len(v.Inexact)+len(v.Cycling) == 0; exact != in.Exact {
				t.Errorf("its plan is exact: %v", exact)
			}
		})
	}
}

// checkSizes compares the frozen passive imports with the solver's, for the last
// DSOs, which variety has changed.
func checkSizes(t *testing.T, in *library.Instance, c *grid.Case) {
	t.Helper()
	for j := max(0, len(c.DSOs)-3); j < len(c.DSOs); j++ {
		d := c.DSOs[j]
		if d.ReplacedMW == 0 {
			continue
		}
		if got, want := in.Copies(c)[j], d.ReplacedMW/fixture.Must(dso.PassiveImport(t.Context(), d.Feeder)); math.Abs(got-want) > 1e-7*want {
			t.Errorf("DSO %d has %v feeders, but the solver gives it %v", j+1, got, want)
		}
	}
}

// nearestTie finds a number that 16 units in its last place would round otherwise.
func nearestTie(v reflect.Value) (number float64, found bool) {
	var parts []reflect.Value
	switch v.Kind() {
	case reflect.Float64:
		return v.Float(), float32(v.Float()*(1-0x1p-48)) != float32(v.Float()*(1+0x1p-48))
	case reflect.Pointer:
		parts = append(parts, v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, v.Index(i))
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.Name != "Circuit" {
				parts = append(parts, value)
			}
		}
	}
	for _, part := range parts {
		if number, found = nearestTie(part); found {
			break
		}
	}
	return number, found
}

func TestSiblings(t *testing.T) {
	for _, in := range fixture.Must(library.Select("quick")) {
		one, two := build(t, in, 1), build(t, in, 2)
		if one.Digest() == in.Digest || one.Digest() == two.Digest() || one.Digest() != build(t, in, 1).Digest() || len(one.DSOs) != in.DSOs {
			t.Errorf("the siblings of %s are not fresh, or not repeatable", in.Name)
		}
		checkSizes(t, in, one)
	}
	// Published results depend on the rule for siblings.
	s := fixture.Must(fixture.Must(library.Lookup("congested-8")).Settings(1)).Map()
	if got := fmt.Sprint(s["seed"], s["variety"], s["cost_variety"]); got != "601394745 0.5 1" {
		t.Errorf("draw 1 has the seed and varieties %s", got)
	}
}

func TestCompare(t *testing.T) {
	v := library.Values{BestCost: 1e6, BestBound: 0.999e6}
	for _, test := range []struct {
		cost, doubt float64
		want        library.Standing
	}{
		{1e6 + 11, 0, library.Worse}, {1e6 + 9, 0, library.Equal}, {1e6 - 9, 0, library.Equal},
		{1e6 - 11, 0, library.Better}, {1e6 - 50, 45, library.Equal}, {0.998e6, 0, library.BelowBound},
		{0.999e6 - 1, 0, library.Equal}, {0.999e6 - 11, 50, library.BelowBound},
	} {
		if got := v.Compare(test.cost, test.doubt); got != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
}

func TestStoredRuns(t *testing.T) {
	for _, tier := range []string{"core", "coupled", "day", "ac", "uncertain", "real"} {
		instances := fixture.Must(library.Select(tier))
		board := fixture.Must(library.Leaderboard(instances))
		count := map[string]int{}
		for _, r := range board.Runs {
			in, o := fixture.Must(library.Lookup(r.Swept[result.InstanceKey])), r.Outcome
			count[r.Label]++
			if r.TargetGap > board.Gap || o.Status == result.Failed {
				t.Errorf("%s on %s is not a run under the protocol: %+v", r.Label, in.Name, r)
			}
			if in.NeedsCoordinating() && (o.Progress == nil || o.Progress.TimedOut) {
				t.Errorf("the score of %s on %s is missing, or depends on the clock", r.Label, in.Name)
			}
			if o.SystemCost != nil && in.Compare(*o.SystemCost, 0) != library.Worse && in.Compare(*o.SystemCost, 0) != library.Equal {
				t.Errorf("%s on %s costs %v, below the best known", r.Label, in.Name, *o.SystemCost)
			}
			if o.LowerBound != nil && *o.LowerBound > in.BestBound+library.Tie*math.Abs(in.BestBound) {
				t.Errorf("%s on %s proves %v, above the best bound", r.Label, in.Name, *o.LowerBound)
			}
		}
		stored := study.RankedMethods()
		if tier == "real" {
			stored = []string{"central", "curves", "benders", "dantzig-wolfe", "admm", "slr", "blind"}
		}
		for _, name := range stored {
			if count[name] != len(instances) {
				t.Errorf("%s has %d stored runs on %s", name, count[name], tier)
			}
		}
	}
}

func TestAllNeedsNoPython(t *testing.T) {
	all := fixture.Must(library.Select("all"))
	for _, in := range library.All() {
		built := in.FromSimBench()
		if built != strings.HasPrefix(in.Tier, "real") || built == slices.Contains(all, in) {
			t.Errorf("%s, of the tier %s, is built from SimBench: %v", in.Name, in.Tier, built)
		}
	}
}
