// Package runner carries out experiments: it plans the runs, finds those that
// a result folder lacks, has them solved here or on a cluster, and writes the
// reports.
//
// Runs are solved in worker processes, which are this program started with
// [WorkerCommand]. So each run's CPU time is its own, and a method that crashes
// the process or never returns fails one run and not the sweep.
package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"slices"
	"time"

	"github.com/tdbench/tdbench/internal/data/native"
	"github.com/tdbench/tdbench/internal/data/provenance"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/sweep/progress"
	"github.com/tdbench/tdbench/internal/sweep/slurm"
	"github.com/tdbench/tdbench/internal/sweep/spec"
	"github.com/tdbench/tdbench/internal/sweep/store"
)

// Options say where and how an experiment runs. None of them changes a number
// other than a timing.
type Options struct {
	Out     string // the result folder goes inside this one
	Jobs    int    // runs at once; 0 means 1
	Threads int    // of each run; 0 shares out the machine's
	Force   bool   // discard the records of the planned runs first
	Prune   bool   // discard all other records
	Shard   Shard
	Figures []string // formats beside PNG

	Slurm  *slurm.Options // nil to run here
	Detach bool           // submit to Slurm and do not wait

	Log io.Writer // for progress and warnings
}

// Summary is the state of a result folder after Run.
type Summary struct {
	Folder   store.Folder
	Manifest result.Manifest
	store.Contents

	// Files lists the reports. They are written only when no run is missing.
	Files []string

	// Failed counts the failed and infeasible runs of this shard.
	Failed int
}

// session is an experiment with what it takes to run and record it.
type session struct {
	recorder
	experiment *spec.Experiment
	solver     engine.Engine
	log        io.Writer
}

// recorder has orders carried out, and keeps their records.
type recorder struct {
	job
	folder store.Folder
}

// Run solves the runs of e that its result folder lacks, and writes the
// reports. A run that fails is a record, not an error. Whenever Run is
// stopped, the runs that have finished are kept.
func Run(ctx context.Context, e *spec.Experiment, solver engine.Engine, o Options) (Summary, error) {
	s := &session{experiment: e, solver: solver, log: o.Log}
	s.recorder = recorder{job{Dir: e.Dir, Solver: solver.Name, Env: native.Environment()}, store.For(o.Out, e.Name)}
	sum := Summary{Folder: s.folder}
	if err := e.MeasureDraws(ctx, solver, func(c spec.Case) { s.printf("working out the reference values of %s", c) }); err != nil {
		return sum, err
	}
	runs, err := plan(e, solver)
	if err != nil {
		return sum, err
	}
	if err := s.folder.Create(); err != nil {
		return sum, err
	}
	unlock, err := s.folder.Lock(ctx, o.Shard.Count > 0, func() {
		s.printf("waiting for another tdbench that is working in %s", s.folder)
	})
	if err != nil {
		return sum, err
	}
	defer unlock()

	mine := o.Shard.of(distinct(runs))
	st, err := s.takeStock(distinct(runs), mine, o.Force)
	if err != nil {
		return sum, err
	}
	jobs := s.share(o, len(st.todo))
	// The manifest goes first, so that whatever finishes can be reported.
	sum.Manifest = s.manifest(runs, st.reused, o.Figures)
	if err := s.folder.PutManifest(sum.Manifest); err != nil {
		return sum, err
	}
	if o.Prune {
		n, err := s.folder.Prune(sum.Manifest)
		if err != nil {
			return sum, err
		}
		s.printf("%s: removed %d records of other plans", e.Name, n)
	}
	s.printf("%s: %d to run, %d reused, solver %s", e.Name, len(st.todo), len(mine)-len(st.todo), solver.Name)

	if o.Slurm != nil {
		err = s.onSlurm(ctx, st, *o.Slurm, o.Detach)
	} else {
		err = s.runHere(ctx, st.todo, jobs)
	}
	if err != nil {
		return sum, err
	}

	sum.Contents = s.folder.Load(sum.Manifest)
	sum.Failed = countFailed(sum.Runs, mine)
	if sum.Complete() {
		sum.Files, err = Publish(ctx, s.folder, sum.Manifest, sum.Runs)
	} else if o.Shard.Count == 0 && !o.Detach {
		err = errors.Join(append(sum.Damaged, fmt.Errorf("records in %s were lost while the experiment ran; run it again", s.folder))...)
	}
	return sum, err
}

// stock is what a folder held of a plan at the start.
type stock struct {
	todo           []run           // of this shard
	reused, absent map[string]bool // by key
}

// takeStock also deletes the records that are to be replaced, so that from here
// on a record of mine is either reused or fresh.
func (s *session) takeStock(all, mine []run, force bool) (stock, error) {
	own := keys(mine)
	st := stock{reused: map[string]bool{}, absent: map[string]bool{}}
	for _, r := range all {
		record, err := s.folder.Get(r.Key)
		usable := err == nil && record.Outcome.Status != result.Failed
		if !own[r.Key] || usable && !force {
			st.reused[r.Key] = usable
			continue
		}
		st.absent[r.Key] = errors.Is(err, fs.ErrNotExist)
		if err != nil && !st.absent[r.Key] {
			s.printf("warning: %v; that run is done again", err)
		}
		if err := s.folder.Delete(r.Key); err != nil {
			return st, err
		}
		st.todo = append(st.todo, r)
	}
	return st, nil
}

// share decides the threads of each run and returns how many run at once.
func (s *session) share(o Options, todo int) (jobs int) {
	jobs = max(1, min(o.Jobs, todo))
	s.Threads = o.Threads
	s.Concurrent = jobs > 1 || o.Shard.Count > 1
	if o.Slurm != nil {
		s.Concurrent = s.Concurrent || o.Slurm.SharesNodes()
		if s.Threads == 0 {
			s.Threads = max(1, o.Slurm.CPUs)
		}
	}
	if s.Threads == 0 {
		s.Threads = max(1, runtime.GOMAXPROCS(0)/jobs)
	}
	return jobs
}

func keys(runs []run) map[string]bool {
	set := make(map[string]bool, len(runs))
	for _, r := range runs {
		set[r.Key] = true
	}
	return set
}

func countFailed(records []result.Record, among []run) int {
	n, own := 0, keys(among)
	for _, r := range records {
		if own[r.Key] && Unsuccessful(r.Outcome) {
			n++
		}
	}
	return n
}

// Unsuccessful reports whether an outcome calls for exit code 1. Reaching a
// limit is a result.
func Unsuccessful(o result.Outcome) bool {
	return o.Status == result.Failed || o.Status == result.Infeasible
}

// Publish writes a folder's tables and figures, all or none, and returns their
// names.
func Publish(ctx context.Context, f store.Folder, m result.Manifest, runs []result.Record) ([]string, error) {
	formats := slices.Compact(slices.Sorted(slices.Values(append([]string{"png"}, m.Figures...))))
	return f.Publish(ctx, func(dir string) error {
		if err := report.Write(dir, m, runs, formats); err != nil {
			return fmt.Errorf("reports of %s: %w", f, err)
		}
		return nil
	})
}

// record stores the outcome of a run, and what it printed.
func (r *recorder) record(o order, outcome result.Outcome, log []byte) error {
	if err := r.folder.PutLog(o.Key, log); err != nil {
		return err
	}
	m := o.Method
	return r.folder.Put(result.Record{
		Format: result.Format, Key: o.Key, Method: m.Name, Label: m.Label, Params: m.Params,
		Settings: spec.Portable(o.Settings, r.Dir), Swept: o.Swept, Repeat: o.Repeat, TargetGap: m.Stop.Gap,
		Start:      spec.PortableStart(m.Start, r.Dir),
		Concurrent: r.Concurrent, Finished: time.Now().UTC().Truncate(time.Millisecond),
		Machine: provenance.Machine(r.Threads), Outcome: outcome,
	})
}

func (j job) failure(format string, args ...any) result.Outcome {
	return result.Outcome{Solver: j.Solver, Status: result.Failed, Message: fmt.Sprintf(format, args...)}
}

// describe words a finished run for the progress display.
func describe(name string, o result.Outcome) string {
	line := fmt.Sprintf("%s: %s", name, o.Status)
	if Unsuccessful(o) {
		return line + ": " + o.Message
	}
	if o.Gap != nil {
		line += fmt.Sprintf(", gap %.1e", *o.Gap)
	}
	return line + fmt.Sprintf(" at iteration %d, %.2f s", o.Iterations, o.WallS+o.RefereeS)
}

func (s *session) printf(format string, args ...any) {
	fmt.Fprintln(s.log, progress.Printable(fmt.Sprintf(format, args...)))
}

// sleep waits for d, or returns the error of ctx if that ends first.
func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
