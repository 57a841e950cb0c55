package main

import (
	"context"
	"fmt"
	"os"
	"regexp"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/methods"
)

// submissionName is safe in a file's name.
var submissionName = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)

// submit stores an outside method's runs beside those of the built-in ones. Its label
// names its folder in library/submissions.
func submit(_ context.Context, dir string) error {
	board, references, err := wholeTier(dir)
	if err != nil {
		return err
	}
	name := board.Runs[0].Label
	for _, r := range board.Runs {
		switch on := r.Swept[result.InstanceKey]; {
		case r.Label != name || r.Repeat > 0:
			return fmt.Errorf("%s must hold one run of one method on each instance, with no grid and no repeats", dir)
		case r.Outcome.Status == result.Failed:
			return fmt.Errorf("%s failed on %s: %s", name, on, r.Outcome.Message)
		case r.Concurrent:
			return fmt.Errorf("%s shared the machine on %s; run it without --jobs", name, on)
		}
	}
	if _, err := methods.Lookup(name); err == nil || !submissionName.MatchString(name) {
		return fmt.Errorf("the label %q must be of lower-case letters, digits, - and _, and no built-in method's", name)
	}
	files := os.DirFS(folder)
	stored, err := library.Stored(files, board.Tier)
	if err != nil {
		return err
	} else if stored.Solver != "" && stored.Solver != board.Solver {
		return fmt.Errorf("%s was run with the solver %s, and its rivals with %s", name, board.Solver, stored.Solver)
	}
	s, err := library.ReadSubmission(files, name)
	if err != nil {
		return err
	}
	s.Version = board.Version
	board.Submissions = []result.Submission{s}
	return writeBoard(library.StoredFile(board.Tier, name), board, references)
}
