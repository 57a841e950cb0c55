package runner

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/experiments"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/sweep/spec"
	"github.com/tdbench/tdbench/internal/sweep/store"
)

func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == WorkerCommand {
		if err := Work(context.Background(), os.Stdin, os.Stdout); err != nil {
			panic(err)
		}
		return
	}
	m.Run()
}

func planned(t testing.TB, text string) (*session, []run) {
	t.Helper()
	e, err := spec.Parse("e.yaml", text, ".", nil)
	must(t, err)
	solver, err := engine.Select(engine.Embedded)
	must(t, err)
	s := &session{experiment: e, solver: solver, log: io.Discard}
	s.recorder = recorder{job{Dir: e.Dir, Solver: solver.Name, Threads: 1}, store.Folder(t.TempDir())}
	must(t, s.folder.Create())
	runs, err := plan(e, solver)
	must(t, err)
	return s, runs
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sweep is an experiment of n tiny cases, n being a multiple of 100.
func sweep(n int) string {
	count := func(n int) string {
		var values []string
		for i := range n {
			values = append(values, fmt.Sprint(0.5+float64(i)/4096))
		}
		return strings.Join(values, ", ")
	}
	return fmt.Sprintf("case: illustrative\nmethods: [central]\nsweep: {load_scale: [%s], dg_price_scale: [%s]}", count(n/100), count(100))
}

func TestAnOrderGivesThePlannedRun(t *testing.T) {
	texts := []string{"case: {placement: random, seed: 9007199254740991}\nmethods: [{mine: {command: go, n: 9007199254740993, x: [[0.1, {a: -0.0}]]}}]"}
	for _, name := range experiments.Names() {
		text, _ := experiments.Source(name)
		texts = append(texts, text)
	}
	for _, text := range texts {
		s, runs := planned(t, text)
		for _, r := range runs {
			data, err := json.Marshal(s.order(r))
			must(t, err)
			var o order
			must(t, json.Unmarshal(data, &o))
			settings, err := o.settings()
			must(t, err)
			id, err := identify(settings)
			must(t, err)
			code, err := o.Method.Code()
			must(t, err)
			if got, err := key(s.solver, id, o.Method, code, o.Repeat); err != nil || got != r.Key {
				t.Fatalf("%s changed on its way to the worker (%v): %s", o.Name, err, data)
			}
		}
	}
}

func TestABatchIsFinishedOnlyWithEveryRecord(t *testing.T) {
	s, runs := planned(t, "case: illustrative\nmethods: [central]\nrepeats: 10")
	for n := 1; n <= len(runs); n++ {
		b := &batch{Runs: runs[:n], dir: t.TempDir()}
		must(t, s.writeOrders(b))
		book, err := openOrders(b.dir)
		must(t, err)
		defer book.close()
		if _, o, err := book.read(n - 1); err != nil || o.Key != runs[n-1].Key {
			t.Errorf("the last of %d orders is %v, %v", n, o, err)
		}
		for from := range n {
			if book.finished(s.folder, from) {
				t.Errorf("task %d of %d missed that a record is absent", from, n)
			}
		}
		must(t, s.folder.Put(result.Record{Key: runs[n-1].Key}))
		if !book.finished(s.folder, 0) {
			t.Errorf("%d records do not finish %d runs", n, n)
		}
	}
}

func TestALongLogKeepsItsEnds(t *testing.T) {
	var l runLog
	l.add([]byte("first"))
	for range 1000 {
		l.add(make([]byte, 4096))
	}
	l.add([]byte("last"))
	got := l.take()
	note := fmt.Sprintf("[%d bytes are left out]", 9+1000*4096-logHead-logTail)
	if !bytes.HasPrefix(got, []byte("first")) || !bytes.HasSuffix(got, []byte("last")) || !bytes.Contains(got, []byte(note)) {
		t.Errorf("the log of %d bytes lacks an end or %q", len(got), note)
	}
	if next := l.take(); len(next) > 0 {
		t.Errorf("the next log starts with %d bytes", len(next))
	}
}

// BenchmarkSweep times one run, and one whole Slurm task, in sweeps of several
// sizes. Neither should grow with the size.
func BenchmarkSweep(b *testing.B) {
	for _, size := range []int{1000, 16_000, spec.MaxRuns} {
		s, runs := planned(b, sweep(size))
		b.Run(fmt.Sprint("run/cases=", size), func(b *testing.B) {
			todo := make([]run, b.N)
			for i := range todo {
				todo[i] = runs[i%size]
			}
			must(b, s.runHere(b.Context(), todo, 1))
		})
		must(b, s.folder.PutManifest(s.manifest(runs, nil, nil)))
		batch, err := s.newBatch(runs, 1001, "")
		must(b, err)
		b.Run(fmt.Sprint("task/cases=", size), func(b *testing.B) {
			b.Chdir(batch.dir)
			for b.Loop() {
				must(b, s.folder.Delete(runs[size-1].Key))
				must(b, Task(b.Context(), strconv.Itoa(size-1), io.Discard))
			}
		})
	}
}
