package methodtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/tdbench/tdbench/methods"
)

const (
	// patience is how long the harness waits for a method once its context ends.
	patience = 2 * time.Second

	// maxLateCalls lets a method finish its iteration after a call has failed.
	maxLateCalls = 100

	// maxUnreported is far more calls than an iteration needs on these cases.
	maxUnreported = 5000
)

// problem is all that the harness offers.
type problem interface {
	methods.Problem
	methods.Master
	methods.Joint
	methods.Market
	methods.Whole
	methods.ColumnMaster
	methods.Convexity
	methods.Scaled
	methods.Logger
	methods.Starter
}

// spy stands between the harness and a method for one run. It is the Method to
// the one and the Problem to the other, so it sees misconduct that the harness
// contains and does not report.
type spy struct {
	method methods.Method

	// interrupt, if set, precedes the first call. It gets Solve's context.
	interrupt func(context.Context)

	problem problem
	first   func()
	solving sync.Mutex // held during Solve

	mu         sync.Mutex
	calls      map[string][]string // arguments by name, as calls may be concurrent
	unreported int
	refusal    error // the first error that a call returned
	late       int
	fault      error
}

func (w *spy) Solve(ctx context.Context, p methods.Problem) error {
	w.solving.Lock()
	defer w.solving.Unlock()
	var ok bool
	if w.problem, ok = p.(problem); !ok {
		return errors.New("the harness lacks the optional calls")
	}
	w.calls = map[string][]string{}
	w.first = sync.OnceFunc(func() {
		if w.interrupt != nil {
			w.interrupt(ctx)
		}
	})

	done := make(chan error, 1)
	go func() {
		err := errors.New("the method ended its goroutine")
		defer func() {
			if r := recover(); r != nil {
				err = w.blame(fmt.Errorf("panic: %v (at %s)", r, panicSite()))
			}
			done <- err
		}()
		err = w.method.Solve(ctx, w)
	}()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return err
	case <-time.After(patience):
		return w.blame(fmt.Errorf("did not return within %v of the end of its context", patience))
	}
}

// panicSite returns the line that panicked, if a deferred function calls it.
func panicSite() string {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		if f, more := frames.Next(); !more || !strings.HasPrefix(f.Function, "runtime.") {
			return fmt.Sprintf("%s:%d", filepath.Base(f.File), f.Line)
		}
	}
}

// blame notes a fault, unless there is an earlier one, and returns it.
func (w *spy) blame(err error) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.fault = cmp.Or(w.fault, err)
	return err
}

// verdict waits for Solve, and returns the method's first fault.
func (w *spy) verdict() error {
	w.solving.Lock()
	defer w.solving.Unlock()
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.fault
}

// relay notes a call and makes it. A method that would never stop is stopped
// here, so that it does not spin through the other checks.
func relay[T any](w *spy, name string, args any, call func() (T, error)) (T, error) {
	w.first()
	if err := w.note(name, args); err != nil {
		_ = w.blame(err)
		runtime.Goexit()
	}
	reply, err := call()
	w.mu.Lock()
	defer w.mu.Unlock()
	w.refusal = cmp.Or(w.refusal, err)
	return reply, err
}

func (w *spy) note(name string, args any) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.refusal != nil {
		if w.late++; w.late > maxLateCalls {
			return fmt.Errorf("went on calling after the error %q; Solve must return the error of any call", w.refusal.Error())
		}
		return nil
	}
	if w.unreported++; name == "Report" {
		w.unreported = 0
	} else if w.unreported > maxUnreported {
		return fmt.Errorf("made %d calls without a Report, which is what ends an iteration", maxUnreported)
	}
	w.calls[name] = append(w.calls[name], fmt.Sprintf("%+v", args))
	return nil
}

func (w *spy) Links() []methods.Link { return w.problem.Links() }

func (w *spy) PriceScale() float64 { return w.problem.PriceScale() }

func (w *spy) StartPrices() []float64 { return w.problem.StartPrices() }

func (w *spy) ConvexDSOs() bool { return w.problem.ConvexDSOs() }

// Log is not noted, since a method may log its own timings.
func (w *spy) Log(name string, value float64) { w.problem.Log(name, value) }

func (w *spy) SolveTSO(ctx context.Context, q methods.Query) (methods.Answer, error) {
	return relay(w, "SolveTSO", q, func() (methods.Answer, error) { return w.problem.SolveTSO(ctx, q) })
}

func (w *spy) SolveDSOs(ctx context.Context, q methods.Query) (methods.Answer, error) {
	return relay(w, "SolveDSOs", q, func() (methods.Answer, error) { return w.problem.SolveDSOs(ctx, q) })
}

func (w *spy) SolveMaster(ctx context.Context, q methods.MasterQuery) (methods.Plan, error) {
	return relay(w, "SolveMaster", q, func() (methods.Plan, error) { return w.problem.SolveMaster(ctx, q) })
}

func (w *spy) SolveColumns(ctx context.Context, q methods.ColumnQuery) (methods.ColumnPlan, error) {
	return relay(w, "SolveColumns", q, func() (methods.ColumnPlan, error) { return w.problem.SolveColumns(ctx, q) })
}

func (w *spy) SolveJoint(ctx context.Context) (methods.Plan, error) {
	return relay(w, "SolveJoint", nil, func() (methods.Plan, error) { return w.problem.SolveJoint(ctx) })
}

func (w *spy) SolveWhole(ctx context.Context) (methods.Plan, error) {
	return relay(w, "SolveWhole", nil, func() (methods.Plan, error) { return w.problem.SolveWhole(ctx) })
}

func (w *spy) Report(ctx context.Context, prices, values []float64) error {
	_, err := relay(w, "Report", [][]float64{prices, values}, func() (any, error) { return nil, w.problem.Report(ctx, prices, values) })
	return err
}
