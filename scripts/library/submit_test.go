package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/sweep/store"
)

const tier = "reserve" // the smallest

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// inClone moves the test to a folder with a library that has the submission "mine".
func inClone(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"instances.yaml": "", "values.json": "{}", library.StoredFile(tier, ""): `{"solver": "highs", "runs": []}`,
		"submissions/mine/citation.txt": "A paper\non it.\n", "submissions/mine/experiment.yaml": "", "submissions/mine/mine.py": "pass\n",
	} {
		path := filepath.Join(folder, name)
		check(t, os.MkdirAll(filepath.Dir(path), 0o777))
		check(t, os.WriteFile(path, []byte(text), 0o666))
	}
}

// leaderboard writes the result folders "runs" and "runs-draw", in which "mine" ends every
// instance in round 20, after an edit of each record.
func leaderboard(t *testing.T, edit func(*result.Manifest, *result.Record)) result.Manifest {
	writeRuns(t, "runs"+drawSuffix, library.LeastRandomDraw, edit)
	return writeRuns(t, "runs", 0, edit)
}

func writeRuns(t *testing.T, dir store.Folder, draw int, edit func(*result.Manifest, *result.Record)) result.Manifest {
	instances := fixture.Must(library.Select(tier))
	m := result.Manifest{
		Format: result.Format, Version: "9.9", Solver: "highs", SweptKeys: []string{result.InstanceKey}, Reports: []string{report.LeaderboardKind},
		Library: &result.Library{BestCosts: map[string]float64{}, References: map[string]result.Reference{}, Leaderboard: fixture.Must(library.Leaderboard(instances))},
	}
	check(t, dir.Create())
	for i, in := range instances {
		ref := result.Reference{Family: in.Name, BestCost: 100, BestBound: 100, DualBound: 100, DualCeiling: 100}
		m.Library.BestCosts[in.Name], m.Library.References[result.ReferenceKey(in.Name, draw)] = ref.BestCost, ref
		r := result.Record{Format: result.Format, Key: fmt.Sprintf("%016x", i), Method: "mine", Label: "mine", Swept: map[string]string{result.InstanceKey: in.Name}}
		r.Outcome = result.Outcome{
			Status: result.Converged, SystemCost: &ref.BestCost, LowerBound: &ref.BestBound, Access: result.AccessPrices, Effort: result.Effort{Rounds: new(20)},
			Progress: &result.Progress{Curve: []result.Bounds{{Round: 20, Cost: 100, Lower: 100}}},
		}
		if draw > 0 {
			r.Swept[result.DrawKey] = fmt.Sprint(draw)
		}
		edit(&m, &r)
		check(t, dir.Put(r))
		m.Runs = append(m.Runs, result.Entry{Key: r.Key, Label: r.Label, Swept: r.Swept})
	}
	check(t, dir.PutManifest(m))
	return m
}

func TestSubmissionReachesTheTable(t *testing.T) {
	inClone(t)
	m := leaderboard(t, func(*result.Manifest, *result.Record) {})
	check(t, submit(t.Context(), "runs"))

	stored := fixture.Must(library.Stored(os.DirFS(folder), tier))
	m.Runs, m.Library.Leaderboard.Runs, m.Library.Leaderboard.Submissions = nil, stored.Runs, stored.Submissions
	var table strings.Builder
	check(t, report.Print(&table, 0, m, nil))
	for _, want := range []string{"50.0", "mine is an outside method, run in tdbench 9.9", "library/submissions/mine", "Cite: A paper on it."} {
		if !strings.Contains(strings.Join(strings.Fields(table.String()), " "), want) {
			t.Errorf("the leaderboard lacks %q:\n%s", want, &table)
		}
	}

	// Storing the built-in methods again neither drops the submission nor copies it.
	leaderboard(t, func(m *result.Manifest, r *result.Record) {
		r.Label, m.Library.Leaderboard.Submissions = "slr", stored.Submissions
	})
	check(t, storeRuns(t.Context(), "runs"))
	if again := fixture.Must(library.Stored(os.DirFS(folder), tier)); len(again.Submissions) != 1 || len(again.Runs) != 2*len(stored.Runs) {
		t.Errorf("there are %d submissions and %d runs", len(again.Submissions), len(again.Runs))
	}

	check(t, os.WriteFile(filepath.Join(folder, "submissions/mine/mine.py"), []byte("edited\n"), 0o666))
	if now := fixture.Must(library.ReadSubmission(os.DirFS(folder), "mine")); now.Source == stored.Submissions[0].Source {
		t.Error("an edit of the source does not show")
	}
}

func TestSubmissionsThatAreRefused(t *testing.T) {
	without := func(file string) func(*result.Manifest, *result.Record) {
		return func(*result.Manifest, *result.Record) {
			check(t, os.RemoveAll(filepath.Join(folder, "submissions/mine", file)))
		}
	}
	for want, edit := range map[string]func(*result.Manifest, *result.Record){
		"citation.txt":        without("citation.txt"),
		"experiment.yaml":     without("experiment.yaml"),
		"the method's source": without("mine.py"),
		"no grid":             func(_ *result.Manifest, r *result.Record) { r.Label += r.Key },
		"no built-in":         func(_ *result.Manifest, r *result.Record) { r.Label = "slr" },
		"lower-case":          func(_ *result.Manifest, r *result.Record) { r.Label = "../mine" },
		"failed on":           func(_ *result.Manifest, r *result.Record) { r.Outcome.Status = result.Failed },
		"without --jobs":      func(_ *result.Manifest, r *result.Record) { r.Concurrent = true },
		"solver embedded":     func(m *result.Manifest, _ *result.Record) { m.Solver = "embedded" },
		"starts from zero":    func(m *result.Manifest, _ *result.Record) { m.Library.Leaderboard.Start = "zero" },
		"the recovery own":    func(m *result.Manifest, _ *result.Record) { m.Library.Leaderboard.Recovery = result.RecoveryOwn },
		"did not choose":      func(_ *result.Manifest, r *result.Record) { delete(r.Swept, result.DrawKey) },
		"scores 50.0 on the instances, but 11.6": func(_ *result.Manifest, r *result.Record) {
			if r.Swept[result.DrawKey] != "" {
				r.Outcome.Progress.Curve = nil // only its final bounds count, as of round 200
			}
		},
		"lacks runs": func(m *result.Manifest, _ *result.Record) { clear(m.Library.BestCosts) },
	} {
		inClone(t)
		leaderboard(t, edit)
		if err := submit(t.Context(), "runs"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if stored := fixture.Must(library.Stored(os.DirFS(folder), tier)); len(stored.Runs) > 0 {
			t.Errorf("%s: runs were stored", want)
		}
	}
}

// A submission's stored runs must be those of the source that is published.
func TestStoredSubmissionsHaveTheirSource(t *testing.T) {
	files := os.DirFS(filepath.Join("../..", folder))
	for _, tier := range library.Tiers {
		for _, s := range fixture.Must(library.Stored(files, tier)).Submissions {
			if now, err := library.ReadSubmission(files, s.Name); err != nil || now.Source != s.Source {
				t.Errorf("%s has changed since its runs on %s were stored; run make submission NAME=%[1]s (%[3]v)", s.Name, tier, err)
			}
		}
	}
}
