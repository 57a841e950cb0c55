// Package harness runs a method on a case. It owns the limits, cancellation,
// counting and timing, and has the referee do the scoring.
package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/joint"
	"github.com/tdbench/tdbench/internal/referee/bounds"
	"github.com/tdbench/tdbench/internal/referee/exact"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/strategy"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// ErrInfeasible is wrapped by the errors that prove a case infeasible.
var ErrInfeasible = solver.ErrInfeasible

// Limits says when a run ends, and which plans count toward that. Except for Iterations,
// zero is no limit.
type Limits struct {
	Gap        float64
	Iterations int
	Rounds     int     // of the method itself; the recovery may add some
	Residual   float64 // MW

	// Error, with a Reference, ends the run once its error against those values is
	// at most this.
	Error     float64
	Reference *result.Reference

	// Time covers the method and the scoring of its iterations. The referee's
	// last MILPs, the baseline with the LMPs, and an AC-feasible plan with the stochastic
	// values may each take a quarter as long again.
	Time time.Duration

	// Recovery is the common one unless it is set.
	Recovery result.Recovery
}

// goal returns what the referee is to work toward.
func (l Limits) goal() bounds.Goal {
	return bounds.Goal{Gap: l.Gap, Error: l.Error, Reference: l.Reference, OwnRecovery: l.Recovery == result.RecoveryOwn}
}

// Bench is a case with what all its runs have in common. It is safe for
// concurrent use.
type Bench struct {
	// Detail adds the feeders' voltages, flows and LMPs to each outcome. It must
	// not change during a run.
	Detail bool

	// NoSettlement leaves out all that a ranking does not need: the prices, the savings,
	// the point's description, and the search for an AC-feasible plan. The best plan is
	// still checked.
	NoSettlement bool

	// Start, unless it is empty, gives the first prices that each run offers its method.
	Start methods.Start

	// NoSavings leaves the uncoordinated case unsolved.
	NoSavings bool

	// Salvage has a run whose context ends return its best plan so far, with the
	// status interrupted, beside the error.
	Salvage bool

	// Spent is what building the case has taken of a run's time limit.
	Spent time.Duration

	c      *grid.Case
	engine engine.Engine

	system   cached[*model.System]
	feasible cached[struct{}]

	// shown is set if the bench's one run is another's baseline. It gets that run's plan, or nil.
	shown func(*exact.Baseline)

	baselines sync.Map // by gap, each a *cached[*exact.Baseline]
}

// New returns a bench for the case. It solves nothing yet.
func New(c *grid.Case, e engine.Engine) *Bench { return &Bench{c: c, engine: e} }

// Run runs a method, calling progress, unless it is nil, after each iteration.
// It returns an error only if ctx ends; all else is a status.
func (b *Bench) Run(ctx context.Context, m methods.Method, lim Limits, progress func(result.Step)) (result.Outcome, error) {
	begun := time.Now()
	out := result.Outcome{Solver: b.engine.Name, DSOs: len(b.c.DSOs), Periods: b.c.Periods(), Warnings: caveats(b.c), DSOAnswers: new(0)}
	out.Recovery = cmp.Or(lim.Recovery, result.RecoveryCommon)
	out.Strategy = strategy.For(b.c).Name(false)
	if b.c.Transmission.AC {
		out.Network = "ac"
	}
	counted := begun.Add(-b.Spent) // from when the limit counts
	limited, cancel := lim.Until(ctx, counted)
	defer cancel()

	var s *session
	sys, err := b.sized(limited)
	if err == nil {
		s = newSession(sys, b.engine, lim, &out, progress)
		defer s.close()
		// On a large case the check takes long, and a first plan makes it needless.
		s.checkFeasible = b.checkFeasible
		if !s.referee.Large() {
			err = b.checkFeasible(limited, sys)
		}
		if err == nil && b.Start != "" && b.Start != methods.StartAuto {
			s.start, err = b.Start.Prices(s, "")
		}
	}
	if err == nil {
		s.see(result.AccessPrices)
		err = s.drive(limited, m)
		if proof := s.unlessPlanned(limited); errors.Is(proof, ErrInfeasible) {
			err = proof
		}
		out.Status, out.Message = b.verdict(err, lim)
		out.Effort = s.effort(bounds.Effort{})
		if ctx.Err() == nil && out.Status != result.Infeasible {
			b.conclude(ctx, s, counted)
			if why := s.referee.WhyNoPlan(); why != "" && out.Status != result.Failed && out.Scheme == nil {
				out.Message += "; " + why
			}
		}
		if ctx.Err() != nil && b.Salvage {
			s.salvage(ctx)
		}
	} else {
		out.Status, out.Message = b.verdict(err, lim)
	}
	out.RefereeS = max(0, time.Since(begun).Seconds()-out.WallS)
	if ctx.Err() != nil && out.Status != result.Interrupted {
		out = result.Outcome{}
	}
	return out, ctx.Err()
}

// sized returns the case's system.
func (b *Bench) sized(ctx context.Context) (*model.System, error) {
	return b.system.get(ctx, func(ctx context.Context) (*model.System, error) { return dso.NewSystem(ctx, b.c) })
}

// checkFeasible returns an error if the system is plainly infeasible.
func (b *Bench) checkFeasible(ctx context.Context, sys *model.System) error {
	_, err := b.feasible.get(ctx, func(ctx context.Context) (struct{}, error) {
		return struct{}{}, central.CheckFeasible(ctx, sys, b.engine)
	})
	return err
}

// folder matches the folder at the start of a warning about a file.
var folder = regexp.MustCompile(`^(/|[A-Z]:\\)[^:]*[/\\]`)

// caveats returns what a reader of a run's figures must know about its case.
// Records are shared, so they name files without this machine's folders.
func caveats(c *grid.Case) []string {
	var warnings []string
	for _, w := range c.Warnings {
		warnings = append(warnings, folder.ReplaceAllString(w, ""))
	}
	equipped := func(d grid.DSO) bool { return len(d.Feeder.Equipment()) > 0 }
	if len(c.DSOs) > 0 && !c.DSOReserve && !slices.ContainsFunc(c.DSOs, equipped) {
		warnings = append(warnings, "no feeder has any equipment, so there is nothing to coordinate; the setting dg adds some")
	}
	return warnings
}

// stopRule is a reason, other than time, for which the harness ends a run.
type stopRule string

func (r stopRule) Error() string { return string(r) }

const (
	errConverged  stopRule = "the gap has closed"
	errReference  stopRule = "the error is small enough"
	errIterations stopRule = "out of iterations"
	errRounds     stopRule = "out of rounds"
	errResidual   stopRule = "the residual is small enough"
)

// verdict words why a method stopped.
func (b *Bench) verdict(err error, lim Limits) (result.Status, string) {
	switch {
	case err == nil:
		return result.Stalled, "the method ended with the gap open"
	case errors.As(err, new(methods.Stalled)), errors.Is(err, errSilence):
		return result.Stalled, err.Error()
	case errors.Is(err, errConverged):
		return result.Converged, ""
	case errors.Is(err, errSettled), errors.Is(err, errUnserved), errors.Is(err, errUnservable):
		return result.Settled, err.Error()
	case errors.Is(err, errReference):
		return result.ErrorLimit, fmt.Sprintf("stopped within %g of the reference values, with the gap open", lim.Error)
	case errors.Is(err, errIterations):
		return result.IterationLimit, fmt.Sprintf("stopped at the limit of %d iterations", lim.Iterations)
	case errors.Is(err, errRounds):
		return result.RoundLimit, fmt.Sprintf("stopped at the limit of %d rounds", lim.Rounds)
	case errors.Is(err, errResidual):
		return result.ResidualLimit, fmt.Sprintf("stopped at a residual of at most %g MW, with the gap open", lim.Residual)
	case errors.Is(err, errTime):
		return result.TimeLimit, fmt.Sprintf("stopped at the time limit of %v%s", lim.Time, b.advice())
	case errors.Is(err, ErrInfeasible):
		return result.Infeasible, err.Error()
	}
	return result.Failed, err.Error()
}

func (b *Bench) advice() string {
	if b.engine.Name != engine.Embedded {
		return ""
	}
	return "; the embedded solver is slow on large commitment problems, and `tdbench setup` installs HiGHS"
}

// errTime is the cause of a context that the time limit ended.
var errTime = errors.New("out of time")

// Until returns a context that ends at the time limit of work that was begun then.
func (l Limits) Until(ctx context.Context, begun time.Time) (context.Context, context.CancelFunc) {
	return l.until(ctx, begun, 0)
}

// until returns a context that ends at the time limit plus so many extensions.
func (l Limits) until(ctx context.Context, begun time.Time, extensions time.Duration) (context.Context, context.CancelFunc) {
	if l.Time <= 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadlineCause(ctx, begun.Add(l.Time+extensions*max(l.Time/4, time.Second)), errTime)
}

// cached holds the result of a computation, unless its context cut it short.
type cached[T any] struct {
	mu    sync.Mutex
	done  bool
	value T
	err   error
}

func (c *cached[T]) get(ctx context.Context, compute func(context.Context) (T, error)) (T, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.done {
		value, err := compute(ctx)
		if err != nil && ctx.Err() != nil {
			var none T
			return none, context.Cause(ctx)
		}
		c.value, c.err, c.done = value, err, true
	}
	return c.value, c.err
}

// Joint returns the joint problem of a case and the names of its variables.
func Joint(ctx context.Context, c *grid.Case) (*solver.Program, []string, error) {
	sys, err := dso.NewSystem(ctx, c)
	if err != nil {
		return nil, nil, err
	}
	p, names := joint.Export(sys)
	return p, names, nil
}
