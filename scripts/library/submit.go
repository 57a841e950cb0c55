package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/sweep/store"
	"github.com/tdbench/tdbench/methods"
)

// submissionName is safe in a file's name.
var submissionName = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)

// submit stores an outside method's runs beside those of the built-in ones. Its label
// names its folder in library/submissions. Its runs on a random draw must be in the
// folder DIR-draw.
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
		case r.Outcome.Access == result.AccessAgents && !r.Outcome.AgentsIsolated:
			return fmt.Errorf("the agents of %s shared its process; run it with --set isolate_agents=true", name)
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
	s.Draw, s.DrawScore, err = checkOnDraw(filepath.Clean(dir)+drawSuffix, board, references)
	if err != nil {
		return err
	}
	board.Submissions = []result.Submission{s}
	return writeBoard(library.StoredFile(board.Tier, name), board, references)
}

// drawSuffix ends the name of the folder with a submission's runs on a random draw.
const drawSuffix = "-draw"

// mostLoss is the points by which a submission may score less on a random draw. The
// built-in methods' scores differ by up to half of this from draw to draw.
const mostLoss = 15

// checkOnDraw returns the draw in a result folder and the score there, or an error if a method
// does so much worse there that it must know the instances by heart.
func checkOnDraw(dir string, board result.Leaderboard, references *result.Library) (draw int, drawScore float64, err error) {
	m, err := store.Folder(dir).Manifest()
	if err != nil {
		return 0, 0, fmt.Errorf("a submission is checked with --draw random: %w", err)
	}
	contents := store.Folder(dir).Load(m)
	if m.Library == nil || m.Library.Leaderboard == nil || m.Library.Leaderboard.Protocol != board.Protocol ||
		!contents.Complete() || len(contents.Runs) != len(board.Runs) {
		return 0, 0, fmt.Errorf("%s must hold the same runs on one draw", dir)
	}
	draw, _ = strconv.Atoi(contents.Runs[0].Swept[result.DrawKey]) // without the key it is the instance itself
	if draw < library.LeastRandomDraw {
		return 0, 0, fmt.Errorf("%s is of draw %d, which --draw random did not choose", dir, draw)
	}
	stored, drawScore := scoreOf(board.Runs, references), scoreOf(contents.Runs, m.Library)
	if stored-drawScore > mostLoss {
		return 0, 0, fmt.Errorf("the method scores %.1f on the instances, but %.1f on their draw %d", stored, drawScore, draw)
	}
	return draw, drawScore, nil
}

// scoreOf returns the score of one method's runs, or 0 if their instances have no targets.
func scoreOf(runs []result.Record, references *result.Library) float64 {
	var sum score.Tally
	for _, r := range runs {
		sum = score.Sum(sum, score.Of(references.Reference(r.Swept), score.Curve(&r.Outcome)))
	}
	if sum.Targets == 0 {
		return 0
	}
	return sum.Score()
}
