package store

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tdbench/tdbench/internal/data/result"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newFolder(t *testing.T) Folder {
	f := Folder(t.TempDir())
	must(t, f.Create())
	return f
}

func record(digit string) result.Record {
	return result.Record{
		Format: result.Format, Key: strings.Repeat(digit, 32), Method: "central", Label: `,"sha256":" <&>`,
		Outcome: result.Outcome{Status: result.Converged, SystemCost: new(2330.0)},
	}
}

func TestEveryDamageIsCaught(t *testing.T) {
	f, want := newFolder(t), record("a")
	must(t, f.Put(want))
	path := f.recordPath(want.Key)
	whole, err := os.ReadFile(path)
	must(t, err)
	get := func(data []byte) (result.Record, error) {
		must(t, os.WriteFile(path, data, 0o666))
		return f.Get(want.Key)
	}
	for i := range len(whole) - 1 {
		flipped := bytes.Clone(whole)
		flipped[i] ^= 1
		for _, data := range [][]byte{flipped, whole[:i]} {
			if _, err := get(data); err == nil || errors.Is(err, fs.ErrNotExist) {
				t.Fatalf("error is %v for %s", err, data)
			}
		}
	}
	// What an editor or git does to a file is no damage.
	got, err := get(append([]byte("\ufeff"), bytes.ReplaceAll(whole, []byte("null,"), []byte("null,\r\n  "))...))
	must(t, err)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}

	other := record("b").Key
	must(t, os.Rename(path, f.recordPath(other)))
	if _, err := f.Get(other); err == nil {
		t.Error("a record was accepted under another key")
	}
}

func TestNewerFormatIsNamed(t *testing.T) {
	f := newFolder(t)
	must(t, f.PutManifest(result.Manifest{Format: result.Format + 1}))
	if _, err := f.Manifest(); err == nil || !strings.Contains(err.Error(), "newer tdbench") {
		t.Errorf("error is %v", err)
	}
}

func TestManifestCannotPointOutside(t *testing.T) {
	f := newFolder(t)
	must(t, f.PutManifest(result.Manifest{Format: result.Format, Runs: []result.Entry{{Key: "../../x"}}}))
	if _, err := f.Manifest(); err == nil {
		t.Error("a path was accepted as a key")
	}
}

func TestLoadFollowsThePlan(t *testing.T) {
	f := newFolder(t)
	a, b, stale := record("a"), record("b"), record("c")
	must(t, errors.Join(f.Put(a), f.Put(b), f.Put(stale), os.WriteFile(f.recordPath(record("d").Key), nil, 0o666)))
	m := result.Manifest{Runs: []result.Entry{
		{Key: b.Key, Label: "first", Reused: true}, {Key: a.Key, Label: "second"}, {Key: b.Key, Label: "third"},
		{Key: record("d").Key}, {Key: record("e").Key},
	}}
	c := f.Load(m)
	var got []string
	for _, r := range c.Runs {
		got = append(got, r.Key[:1]+" "+r.Label)
	}
	if !slices.Equal(got, []string{"b first", "a second", "b third"}) || !c.Runs[0].Reused || c.Runs[2].Reused ||
		c.Missing != 1 || len(c.Damaged) != 1 {
		t.Errorf("loaded %v, with %d missing and damage %v", got, c.Missing, c.Damaged)
	}
	if n, err := f.Prune(m); n != 1 || err != nil || f.Has(stale.Key) || !f.Has(a.Key) {
		t.Errorf("pruned %d: %v", n, err)
	}
}

func TestPublishIsAllOrNothing(t *testing.T) {
	f := newFolder(t)
	publish := func(text string, fail error, names ...string) error {
		_, err := f.Publish(t.Context(), func(dir string) error {
			for _, name := range names {
				must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
			}
			return fail
		})
		return err
	}
	read := func(name string) string {
		data, _ := os.ReadFile(f.path(name))
		return string(data)
	}
	abandoned := f.path(recordsDir, ".tdbench-tmp-X")
	must(t, errors.Join(os.WriteFile(f.path("notes.txt"), []byte("mine"), 0o666), os.WriteFile(abandoned, nil, 0o666),
		os.Chtimes(abandoned, time.Time{}, time.Now().Add(-2*time.Hour))))

	must(t, publish("1", nil, "runs.csv", "old.png"))
	if err := publish("2", syscall.ENOSPC, "runs.csv"); !errors.Is(err, syscall.ENOSPC) || read("runs.csv")+read("old.png") != "11" {
		t.Errorf("a failed publication (%v) changed the files", err)
	}
	must(t, publish("3", nil, "runs.csv"))
	if got := read("runs.csv") + "," + read("old.png") + "," + read("notes.txt"); got != "3,,mine" {
		t.Errorf("new, stale and user's files hold %q", got)
	}
	if _, err := os.Stat(abandoned); err == nil {
		t.Error("an abandoned temporary file was kept")
	}
}

func TestLockWaitsUnlessShared(t *testing.T) {
	f := newFolder(t)
	unlock, err := f.Lock(t.Context(), true, nil)
	must(t, err)
	second, err := f.Lock(t.Context(), true, func() { t.Fatal("one shard waits for another") })
	must(t, err)
	second()

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := f.Lock(ctx, false, cancel); !errors.Is(err, context.Canceled) {
		t.Fatalf("a whole run did not wait for a shard: %v", err)
	}
	last, err := f.Lock(t.Context(), false, unlock)
	must(t, err)
	last()
}

func TestNamesStayInside(t *testing.T) {
	seen := map[Folder]bool{}
	for _, name := range []string{"..", ".", "../x", "/etc", `..\x`, "a/b", "a_b", "a:b", "<script>", "nul", ".git", strings.Repeat("é", 200)} {
		f := For("out", name)
		base := filepath.Base(string(f))
		if filepath.Dir(string(f)) != "out" || base[0] == '.' || len(base) > 120 || seen[f] {
			t.Errorf("%q gives %q", name, f)
		}
		seen[f] = true
	}
	for _, name := range []string{"table1", "a_b & c", "=1+1", "größe 1.5"} {
		if f := For("out", name); string(f) != filepath.Join("out", name) {
			t.Errorf("%q gives %q", name, f)
		}
	}
}
