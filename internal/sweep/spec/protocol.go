package spec

import (
	"cmp"
	"slices"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/run/harness"
)

// iterationsPerRound lets the rounds of a protocol end a run before its iterations
// do, and still stops a method that only reports guesses.
const iterationsPerRound = 2

// leaderboard returns the experiment's, or nil.
func (e *Experiment) leaderboard() *result.Leaderboard {
	if e.Library == nil {
		return nil
	}
	return e.Library.Leaderboard
}

// protocol returns the stop rule of an experiment's leaderboard, if it has one.
func (e *Experiment) protocol() (lim harness.Limits, ok bool) {
	p := e.leaderboard()
	if p == nil {
		return DefaultStop, false
	}
	return harness.Limits{
		Gap: p.Gap, Rounds: p.Rounds, Iterations: iterationsPerRound * p.Rounds, Time: time.Duration(p.Seconds * float64(time.Second)),
	}, true
}

// checkProtocol refuses a method that would not be run as the stored ones were.
// The time limit is only a safety net, so any will do.
func (d *decoder) checkProtocol(e *Experiment, root *yamltree.Node, entries []entry) {
	want, ok := e.protocol()
	for _, m := range entries {
		m.Stop.Time = want.Time
		if ok && m.Stop != want {
			d.errorf(cmp.Or(root.Get("stop"), &yamltree.Node{Pos: m.pos}).Pos,
				"every method on the leaderboard of %s stops at %s, so leave all but time out of stop; the report league takes any",
				e.Library.Leaderboard.Tier, stopNode(want, DefaultStop).Flow())
		}
	}
}

// solvedMargin keeps a run going until its error is well within the gap that
// solves an instance, even if the instance supports no target as fine.
const solvedMargin = 10

// On returns m as it runs on a case. For a leaderboard it goes on past the
// protocol's gap, until it has reached the instance's last target.
func (e *Experiment) On(c Case, m Method) Method {
	board := e.leaderboard()
	if board == nil {
		return m
	}
	m.Unsettled = !slices.ContainsFunc(e.Reports, report.NeedsSettlement)
	ref := e.Library.Reference(c.Swept)
	if targets := score.Targets(ref); len(targets) > 0 {
		last := min(slices.Min(targets), board.Gap/solvedMargin)
		m.Stop.Gap, m.Stop.Error, m.Stop.Reference = last, last, &ref
	}
	return m
}
