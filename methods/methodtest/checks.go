package methodtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

const (
	// A method must prove itself within tolerance of an optimum. Finding the
	// point is not enough, since the referee may find it unaided.
	tolerance  = 0.01
	iterations = 400

	// flatTolerance is for the bound on the illustrative case, whose dual is
	// nearly flat around its top. There steps of s₀/k end within 1% only for s₀
	// near 0.1, and within 15% from 0.01 to 0.5. Zero prices are 61% short.
	flatTolerance = 0.15

	// slack is the relative error that the solvers may leave in a bound.
	slack = 1e-6

	// runTimeout is hundreds of times what a run should take.
	runTimeout = 30 * time.Second
)

// suite checks one method.
type suite struct {
	newMethod func() (methods.Method, error)
	engine    engine.Engine
	timeout   time.Duration // of one run

	// hung is set once a run has timed out, as the others would too.
	hung bool
}

func (s *suite) checkAll(ctx context.Context) []Result {
	var results []Result
	for _, c := range []struct {
		name  string
		check func(context.Context) error
	}{
		{"illustrative case", s.reaches(illustrative("paper"), flatTolerance)},
		{"net coupling", s.reaches(illustrative("net"), flatTolerance)},
		{"one DSO", s.reaches(oneDSO, tolerance)},
		{"congestion", s.reaches(congested, tolerance)},
		{"several periods", s.reaches(storage, tolerance)},
		{"smooth DSO", s.reaches(smooth, tolerance)},
		{"committed DG", s.reaches(switched, tolerance)},
		{"valid bounds", s.validBounds},
		{"deterministic", s.deterministic},
		{"iteration limit", s.iterationLimit},
		{"time limit", s.timeLimit},
		{"cancellation", s.cancellation},
		{"infeasible case", s.infeasible},
	} {
		err := ctx.Err()
		if err == nil && s.hung {
			err = errors.New("not run, since the method hung in an earlier check")
		}
		if err == nil {
			err = c.check(ctx)
		}
		results = append(results, Result{c.name, err})
	}
	return results
}

// run solves a case under the eye of a spy. Whatever no method may do in any
// run is an error.
func (s *suite) run(ctx context.Context, k known, lim harness.Limits, w *spy) (result.Outcome, error) {
	c, err := k.build()
	if err != nil {
		return result.Outcome{}, err
	}
	if w.method, err = s.newMethod(); err != nil {
		return result.Outcome{}, err
	}
	lim.Time = cmp.Or(lim.Time, s.timeout)
	begun := time.Now()
	o, err := harness.New(c, s.engine).Run(ctx, w, lim, nil)
	// An external method that hangs is failed a little before the time limit.
	hung := lim.Time == s.timeout && time.Since(begun) > s.timeout*9/10
	s.hung = s.hung || hung
	switch fault := w.verdict(); {
	case fault != nil:
		return o, fault
	case err != nil:
		return o, err
	case o.Status == result.Failed:
		return o, fmt.Errorf("failed: %s", o.Message)
	case hung:
		return o, fmt.Errorf("was still in iteration %d after %v", o.Iterations+1, s.timeout)
	}
	return o, nil
}

// reaches checks that the feasible cost comes within tolerance of the optimum,
// and the lower bound within boundTolerance.
func (s *suite) reaches(k known, boundTolerance float64) func(context.Context) error {
	return func(ctx context.Context) error {
		o, err := s.run(ctx, k, harness.Limits{Gap: tolerance, Iterations: iterations}, new(spy))
		if err != nil {
			return err
		}
		if o.Scheme != nil {
			return settles(o, k.optimum)
		}
		const miss = "%s at iteration %d with %s of $%.2f, more than %g%% from the optimum of $%.2f; %s"
		if b := o.LowerBound; b != nil && *b < k.optimum*(1-boundTolerance) {
			return fmt.Errorf(miss, o.Status, o.Iterations, "a lower bound", *b, 100*boundTolerance, k.optimum,
				"its prices do not get there, so see to the sign and the size of its steps")
		}
		if c := o.SystemCost; c != nil && *c*(1-tolerance) > k.optimum {
			return fmt.Errorf(miss, o.Status, o.Iterations, "a feasible cost", *c, 100*tolerance, k.optimum,
				"see to the values that it reports")
		}
		return brackets(o, k.optimum)
	}
}

// brackets checks that a run ends with both bounds, and that the optimum lies
// between them at every step.
func brackets(o result.Outcome, optimum float64) error {
	last := result.Step{Iteration: o.Iterations, LowerBound: o.LowerBound, FeasibleCost: o.SystemCost}
	for _, step := range append(slices.Clip(o.Trace), last) {
		if b := step.LowerBound; b != nil && *b > optimum*(1+slack) {
			return fmt.Errorf("the lower bound $%.4f of iteration %d is above the optimum $%.4f", *b, step.Iteration, optimum)
		}
		if c := step.FeasibleCost; c != nil && *c < optimum*(1-slack) {
			return fmt.Errorf("the feasible cost $%.4f of iteration %d is below the optimum $%.4f", *c, step.Iteration, optimum)
		}
	}
	switch {
	case o.LowerBound == nil:
		return fmt.Errorf("%s at iteration %d with no lower bound; Report needs prices to give one", o.Status, o.Iterations)
	case o.SystemCost == nil:
		return fmt.Errorf("%s at iteration %d with no feasible cost; Report needs values that the operators can meet", o.Status, o.Iterations)
	}
	return nil
}

func (s *suite) validBounds(ctx context.Context) error {
	o, err := s.run(ctx, lumpy, harness.Limits{Iterations: 50}, new(spy))
	if err != nil {
		return err
	}
	if o.Scheme != nil {
		return settles(o, lumpy.optimum)
	}
	return brackets(o, lumpy.optimum)
}

// deterministic compares the calls of two runs. Their scores would not do, being
// only the best so far.
func (s *suite) deterministic(ctx context.Context) error {
	var first, second spy
	for _, w := range []*spy{&first, &second} {
		if _, err := s.run(ctx, congested, harness.Limits{Iterations: 30}, w); err != nil {
			return err
		}
	}
	const advice = "look for a random source without a fixed seed, the order of a map, the clock, or state that outlives a run"
	names := slices.Concat(slices.Collect(maps.Keys(first.calls)), slices.Collect(maps.Keys(second.calls)))
	slices.Sort(names)
	for _, name := range names {
		a, b := first.calls[name], second.calls[name]
		for i := range min(len(a), len(b)) {
			if a[i] != b[i] {
				return fmt.Errorf("call %d of %s was %s in one run and %s in the next; %s", i+1, name, a[i], b[i], advice)
			}
		}
		if len(a) != len(b) {
			return fmt.Errorf("called %s %d times in one run and %d in the next; %s", name, len(a), len(b), advice)
		}
	}
	return nil
}

func (s *suite) iterationLimit(ctx context.Context) error {
	// One iteration is a limit that even an exact method meets.
	_, err := s.run(ctx, lumpy, harness.Limits{Iterations: 1}, new(spy))
	return err
}

func (s *suite) timeLimit(ctx context.Context) error {
	// On a fast machine the first call lasts until the time is up. On a busy one
	// the time may be up before the method starts, which would check nothing.
	for limit := 250 * time.Millisecond; ; limit *= 2 {
		w := &spy{interrupt: func(ctx context.Context) { <-ctx.Done() }}
		if _, err := s.run(ctx, lumpy, harness.Limits{Iterations: iterations, Time: limit}, w); err != nil || w.problem != nil {
			return err
		}
	}
}

func (s *suite) cancellation(parent context.Context) error {
	ctx, cancel := context.WithCancel(parent)
	defer cancel()
	w := &spy{interrupt: func(ctx context.Context) { cancel(); <-ctx.Done() }}
	_, err := s.run(ctx, lumpy, harness.Limits{Iterations: iterations}, w)
	if errors.Is(err, context.Canceled) {
		return parent.Err()
	}
	return err
}

// infeasible has links that never agree, whatever the prices and penalties.
func (s *suite) infeasible(ctx context.Context) error {
	o, err := s.run(ctx, mismatched, harness.Limits{Gap: tolerance, Iterations: 50}, new(spy))
	if err == nil && (o.Status == result.Converged || o.SystemCost != nil) {
		return fmt.Errorf("%s with a feasible cost on a case that has none", o.Status)
	}
	return err
}
