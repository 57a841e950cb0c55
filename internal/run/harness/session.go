package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/referee/bounds"
	"github.com/tdbench/tdbench/internal/referee/settlement"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/tso"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// grace is how long a method may take to return once its context has ended, or
// it was told to stop. After that it is abandoned.
const grace = 2 * time.Second

// session is one run. It is the methods.Problem that the method sees.
type session struct {
	sys        *model.System
	engine     engine.Engine
	limits     Limits
	referee    *bounds.Referee
	settlement *settlement.Settlement // once the scoring has ended
	progress   func(result.Step)
	start      []float64 // the prices that the run offers, or nil

	checkFeasible func(context.Context, *model.System) error

	// mu serialises the method's calls, and keeps an abandoned method away from
	// all that follows.
	mu      sync.Mutex
	ctx     context.Context // of the run
	over    chan struct{}   // closed when the run ends
	reason  error           // why it ended
	out     *result.Outcome
	watch   stopwatch
	ledger  ledger
	log     logbook
	history [][]float64 // the priced links' prices in each iteration

	tso     *tso.Operator
	dsos    *dso.Operators
	channel *channel
	plain   []int // the length of each DSO's plain answer
	agents  agents
	master  *tso.Master
	central *central.Search

	previous tso.Dispatch  // the TSO's last answer
	asked    []float64     // the prices last put to the DSOs
	planned  []float64     // the values of the last plan with a commitment
	cuts     []methods.Cut // by ID
	lossless bool          // the master has the DSOs' lossless cuts
}

func newSession(sys *model.System, e engine.Engine, lim Limits, out *result.Outcome, progress func(result.Step)) *session {
	return &session{
		sys: sys, engine: e, limits: lim, referee: bounds.New(sys, e, lim.goal()), progress: progress,
		over: make(chan struct{}), out: out, tso: tso.New(sys, e), dsos: dso.New(sys, e), channel: newChannel(sys), plain: plainLengths(sys),
		log: logbook{map[string]bool{}, map[string]float64{}},
	}
}

// dismiss releases the method's operators, whose memory the settlement can use.
func (s *session) dismiss() {
	if s.tso != nil {
		s.tso.Close()
		s.dsos.Close()
	}
	if s.master != nil {
		s.master.Close()
	}
	s.tso, s.dsos, s.master = nil, nil, nil
}

func (s *session) close() {
	s.dismiss()
	s.referee.Close()
	if s.settlement != nil {
		s.settlement.Close()
	}
	if s.central != nil {
		s.central.Close()
	}
}

// drive runs the method and returns why the run ended, which is nil if the
// method chose to.
func (s *session) drive(ctx context.Context, m methods.Method) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s.ctx = ctx
	s.agents.maker, _ = m.(methods.AgentMaker)
	s.watch.start()
	returned := guarded("the method", func() error { return m.Solve(ctx, s) })

	var err error
	wait := func(limit <-chan time.Time, over, done <-chan struct{}) bool {
		select {
		case err = <-returned:
			return true
		case <-limit:
		case <-over:
		case <-done:
		}
		return false
	}
	back := wait(nil, s.over, ctx.Done()) || wait(time.After(grace), nil, ctx.Done())
	cause := context.Cause(ctx)
	if !back {
		cancel()
		back = wait(time.After(grace), nil, nil)
	}

	cancel() // ends any call that the method left running
	s.mu.Lock()
	defer s.mu.Unlock()
	s.agents.dismiss() // the system counts a process's time once it has ended
	s.watch.stop()
	s.out.WallS, s.out.CPUS = s.watch.wall.Seconds(), s.watch.cpu.Seconds()
	if remote, ok := m.(interface{ OutsideCPU() time.Duration }); ok { // it runs in the process that started us
		s.out.CPUS += max(0, remote.OutsideCPU().Seconds())
	}
	if !back {
		s.out.Warnings = append(s.out.Warnings, "the method did not return when told to stop, and may disturb later timings")
	}
	switch {
	case cause != nil:
		s.end(cause)
	case errors.Is(err, methods.ErrStop):
		s.end(nil)
	case s.ended() && errors.Is(err, s.reason):
		s.reason = err // the method may have added where it was
	case s.ended() && err != nil && !errors.Is(err, context.Canceled):
		s.out.Warnings = append(s.out.Warnings, "after the run had ended, the method failed: "+err.Error())
	default:
		s.end(err)
	}
	return s.reason
}

// guarded runs a user's code in a goroutine, and sends how it ended, also if it panics.
func guarded(who string, run func() error) <-chan error {
	returned := make(chan error, 1)
	go func() {
		err := errors.New(who + " called runtime.Goexit")
		defer func() {
			if r := recover(); r != nil {
				err = fmt.Errorf("panic: %v%s", r, panicSite(debug.Stack()))
			}
			returned <- err
		}()
		err = run()
	}()
	return returned
}

// panicSite returns the function and line that panicked.
func panicSite(stack []byte) string {
	lines := strings.Split(string(stack), "\n")
	panicked := false
	for i := 1; i+1 < len(lines); i += 2 {
		if panicked && !strings.HasPrefix(lines[i], "runtime.") {
			place, _, _ := strings.Cut(strings.TrimSpace(lines[i+1]), " +0x")
			return " (at " + place[strings.LastIndex(place, "/")+1:] + ")"
		}
		panicked = panicked || strings.HasPrefix(lines[i], "panic(")
	}
	return ""
}

func (s *session) ended() bool {
	select {
	case <-s.over:
		return true
	default:
		return false
	}
}

// end ends the run. The first reason stands.
func (s *session) end(reason error) {
	if !s.ended() {
		s.reason = reason
		close(s.over)
	}
}

// call does the work of one of the method's calls. It works under the run's
// context and not the method's, so that the limits bind whatever the method
// passes. Any error ends the run: no method can go on from a failed solve as if
// it had been answered.
func (s *session) call(ctx context.Context, name string, work func(context.Context) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ended() {
		return methods.ErrStop
	}
	if s.ctx.Err() == nil {
		if err := ctx.Err(); err != nil {
			return err
		}
		err := work(s.ctx)
		switch {
		case err == nil:
			return nil
		case errors.As(err, new(stopRule)), errors.Is(err, ErrInfeasible):
			s.end(err)
			return methods.ErrStop
		case s.ctx.Err() == nil:
			s.end(fmt.Errorf("%s: %w", name, err))
			return s.reason
		}
	}
	s.end(context.Cause(s.ctx))
	return methods.ErrStop
}

// Report implements methods.Problem.
func (s *session) Report(ctx context.Context, prices, values []float64) error {
	return s.call(ctx, "Report", func(ctx context.Context) error {
		if err := errors.Join(checkVector(s.sys, "prices", prices, -huge), checkVector(s.sys, "values", values, -huge)); err != nil {
			return err
		}
		s.watch.stop()
		defer s.watch.start()
		s.ledger.report()
		if err := s.referee.Score(ctx, prices, values); err != nil {
			return err
		}
		if err := s.unlessPlanned(ctx); err != nil {
			return err
		}
		s.record(prices)
		switch residual := s.residual(); {
		case s.referee.Converged():
			return errConverged
		case s.referee.NearReference():
			return errReference
		case s.out.Iterations >= s.limits.Iterations:
			return errIterations
		case s.outOfRounds():
			return errRounds
		case s.limits.Residual > 0 && residual != nil && *residual <= s.limits.Residual:
			return errResidual
		}
		return nil
	})
}

// unlessPlanned checks that the case is feasible, unless a plan shows it.
func (s *session) unlessPlanned(ctx context.Context) error {
	if s.referee.Best().Commitment != nil {
		return nil
	}
	return s.checkFeasible(ctx, s.sys)
}

func (s *session) record(prices []float64) {
	out := s.out
	out.Iterations++
	step := result.Step{
		Iteration: out.Iterations, SubproblemSolves: out.SubproblemSolves,
		NumbersExchanged: out.NumbersExchanged, WallS: s.watch.wall.Seconds(), Effort: s.effort(s.referee.Effort()),
		Log: s.log.take(),
	}
	step.LowerBound, step.FeasibleCost, step.Gap = s.bounds()
	if prices != nil && len(s.sys.Priced) <= result.MaxTracedPrices {
		// Committed DG puts a DSO's links in the order of the hours, which no record shows.
		byStep := func(i, j int) int {
			return cmp.Or(s.sys.Links[i].DSO-s.sys.Links[j].DSO, s.sys.StepOf(i)-s.sys.StepOf(j))
		}
		for _, i := range slices.SortedStableFunc(slices.Values(s.sys.Priced), byStep) {
			step.Prices = append(step.Prices, prices[i]/s.sys.Links[i].Weight)
		}
	}
	if prices != nil {
		prices = solver.Pick(prices, s.sys.Priced, 1)
	}
	s.history, out.Trace = append(s.history, prices), append(out.Trace, step)
	if s.progress != nil {
		s.progress(step)
	}
}

func (s *session) bounds() (lower, upper, gap *float64) {
	finite := func(v float64) *float64 {
		if math.IsInf(v, 0) || math.IsNaN(v) {
			return nil
		}
		return &v
	}
	l, u, g := s.referee.Bounds()
	return finite(l), finite(u), finite(g)
}

// finishTrace enters the final bounds, and measures each iteration's prices
// against the settlement.
func (s *session) finishTrace() {
	out := s.out
	out.LowerBound, out.SystemCost, out.Gap = s.bounds()
	out.BestPrices = s.referee.BestPrices()
	if n := len(out.Trace); n > 0 {
		last := &out.Trace[n-1]
		last.LowerBound, last.FeasibleCost, last.Gap = s.bounds()
		last.Effort = out.Effort
	}
	if out.Point == nil {
		return
	}
	settled := solver.Pick(s.settlement.LinkPrices(), s.sys.Priced, 1)
	for i, prices := range s.history {
		if len(prices) > 0 {
			out.Trace[i].PriceError = new(floats.Distance(prices, settled, 2))
		}
	}
}
