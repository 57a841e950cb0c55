package highs

import (
	"context"
	"math"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/tdbench/tdbench/internal/solver"
)

// patience is how long a search gets to notice that its context has ended. Its
// heuristics and inner LPs make no callback, and can run for minutes.
const patience = 500 * time.Millisecond

// watch follows one run through HiGHS's callbacks.
type watch struct {
	ctx    context.Context
	vars   int
	offset float64

	mu               sync.Mutex
	bound, objective float64
	x                []float64
}

// running maps the handles of instances that are solving to their watches.
var running sync.Map

// callback is created once because callbacks are never freed.
var callback = sync.OnceValue(func() uintptr {
	return purego.NewCallback(func(kind, _, data uintptr, stop *int32, handle uintptr) uintptr {
		if stop != nil {
			*stop = 0
		}
		v, ok := running.Load(handle)
		if !ok {
			return 0
		}
		w := v.(*watch)
		w.note(int32(kind), data)
		if w.ctx.Err() != nil && int32(kind) != callbackImproved {
			*stop = 1
		}
		return 0
	})
})

func (w *watch) note(kind int32, data uintptr) {
	if kind == callbackSimplex {
		return
	}
	w.mu.Lock()
	if kind == callbackMIP {
		if bound := c.callbackItem(data, "mip_dual_bound"); bound != nil {
			w.bound = *bound + w.offset
		}
	} else if x, objective := c.callbackItem(data, "mip_solution"), c.callbackItem(data, "objective_function_value"); x != nil && objective != nil {
		w.x, w.objective = slices.Clone(unsafe.Slice(x, w.vars)), *objective+w.offset
	}
	bound, objective := min(w.bound, w.objective), w.objective
	w.mu.Unlock()
	if w.ctx.Err() == nil {
		solver.ProgressOf(w.ctx)(bound, objective)
	}
}

// search runs HiGHS's search. If that outlasts ctx by much, it is left to end and
// free its instance in the background, and what it had found is returned as left.
func (in *instance) search(ctx context.Context, offset float64) (status int32, left *solver.Solution, err error) {
	type ending struct {
		status int32
		err    error
	}
	w := &watch{ctx: ctx, vars: len(in.cost), offset: offset, bound: math.Inf(-1), objective: math.Inf(1)}
	ended, abandoned := make(chan ending), make(chan struct{})
	go func() {
		status, err := in.run(w)
		select {
		case ended <- ending{status, err}:
		case <-abandoned:
			c.destroy(in.handle)
		}
	}()
	select {
	case e := <-ended:
		return e.status, nil, e.err
	case <-ctx.Done():
	}
	select {
	case e := <-ended:
		return e.status, nil, e.err
	case <-time.After(patience):
	}
	close(abandoned)
	w.mu.Lock()
	defer w.mu.Unlock()
	return modelInterrupted, &solver.Solution{X: w.x, Objective: w.objective, Bound: min(w.bound, w.objective)}, ctx.Err()
}
