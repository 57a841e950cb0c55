package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/library/tune"
	"github.com/tdbench/tdbench/internal/sweep/store"
)

// storeRuns replaces a tier's stored runs by those of `tdbench leaderboard --local`.
func storeRuns(_ context.Context, dir string) error {
	board, references, err := wholeTier(dir)
	if err != nil {
		return err
	}
	return writeBoard(library.StoredFile(board.Tier, ""), board, references)
}

// wholeTier returns the leaderboard of a result folder with the folder's own runs in place
// of the stored ones. They must cover their tier, from its start.
func wholeTier(dir string) (board result.Leaderboard, references *result.Library, err error) {
	m, err := store.Folder(dir).Manifest()
	if err != nil {
		return board, nil, err
	}
	contents := store.Folder(dir).Load(m)
	if m.Library == nil || m.Library.Leaderboard == nil || slices.Contains(m.SweptKeys, result.DrawKey) {
		return board, nil, fmt.Errorf("%s is no leaderboard of the instances themselves", dir)
	}
	board = *m.Library.Leaderboard
	instances, err := library.Select(board.Tier)
	if err != nil {
		return board, nil, err
	}
	stored, err := library.Leaderboard(instances)
	switch {
	case err != nil:
		return board, nil, err
	case board.Start != stored.Start:
		return board, nil, fmt.Errorf("%s starts from %s, and its tier from %s", dir, board.Start, stored.Start)
	case board.Recovery != stored.Recovery:
		return board, nil, fmt.Errorf("%s has the recovery %s, and its tier the common one", dir, board.Recovery)
	case len(m.Library.BestCosts) < board.Instances || !contents.Complete() || len(contents.Runs) == 0:
		return board, nil, fmt.Errorf("%s lacks runs of its tier", dir)
	}
	board.Version, board.Commit, board.Solver, board.SolverVersion = m.Version, m.Commit, m.Solver, m.SolverVersion
	board.Runs, board.Submissions = contents.Runs, nil
	return board, m.Library, nil
}

// writeBoard stores a leaderboard in a file of the library, and keeps any better bound
// that its runs have proved.
func writeBoard(name string, board result.Leaderboard, references *result.Library) error {
	runs := board.Runs
	board.Runs = []result.Record{}
	head, err := json.Marshal(board)
	if err != nil {
		return err
	}
	// A run has a line of its own, for git's sake.
	text, between := bytes.TrimSuffix(head, []byte("]}")), "\n"
	for _, r := range runs {
		o := &r.Outcome
		if o.Status != result.Failed {
			how := fmt.Sprintf("%s in tdbench %s, in its stored run of the leaderboard", r.Label, board.Version)
			err = errors.Join(err, raiseBound(r.Swept[result.InstanceKey], o.LowerBound, how))
		}
		r.Key, r.Settings, r.Reused = "", nil, false
		compact(o, references.Reference(r.Swept), board.Gap)
		line, failure := json.Marshal(r)
		text, between, err = slices.Concat(text, []byte(between), line), ",\n", errors.Join(err, failure)
	}
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(folder, name), append(text, "\n]}\n"...))
}

// compact cuts an outcome down to what a leaderboard reads. Of the trace, that is the
// step which first certified the tier's gap.
func compact(o *result.Outcome, ref result.Reference, gap float64) {
	trace := o.Trace
	o.Point, o.Trace, o.Warnings, o.BestPrices = nil, nil, nil, nil
	if i := slices.IndexFunc(trace, func(s result.Step) bool { return s.Gap != nil && *s.Gap <= gap }); i >= 0 {
		o.Trace = []result.Step{{Iteration: trace[i].Iteration, Gap: trace[i].Gap, Effort: trace[i].Effort}}
	}
	if o.Progress != nil {
		o.Progress.Curve = score.Thin(ref, o.Progress.Curve)
	}
}

// storeTuned makes the best setting of `tdbench tune` its method's on the leaderboard.
func storeTuned(_ context.Context, dir string) error {
	var best tune.Result
	if err := readJSON(filepath.Join(dir, tune.File), &best); err != nil {
		return err
	} else if !slices.Contains(library.Tiers, best.Tier) || best.Method == "" {
		return fmt.Errorf("%s names no method or no tier", filepath.Join(dir, tune.File))
	}
	path, all := filepath.Join(folder, library.TunedFile(best.Tier)), map[string]tune.Result{}
	if err := readJSON(path, &all); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	all[best.Method] = best
	text, err := json.MarshalIndent(all, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, append(text, '\n'))
}

func readJSON(path string, v any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, v); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
