package dso

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// each calls f on every block, on all threads. It returns the error of the first
// block that has one, so that the outcome does not depend on the scheduling.
func (d *Operators) each(ctx context.Context, f func(int, *block) error) error {
	errs, taken, begun := make([]error, len(d.blocks)), make([]time.Duration, len(d.blocks)), time.Now()
	var next atomic.Int64
	var failed atomic.Bool
	call := func(i int) (err error) {
		defer func() {
			if r := recover(); r != nil {
				err = fmt.Errorf("panic: %v", r)
			}
		}()
		return f(i, d.blocks[i])
	}
	// The wait is for the blocks and not the workers, since cached answers
	// are all given before a sleeping thread has woken.
	var pending sync.WaitGroup
	pending.Add(len(errs))
	work := func() {
		for {
			stop := failed.Load() || ctx.Err() != nil
			i := int(next.Add(1)) - 1
			if i >= len(errs) {
				return
			}
			if !stop {
				from := time.Since(begun)
				errs[i] = call(i)
				taken[i] = time.Since(begun) - from
			}
			if errs[i] != nil {
				failed.Store(true)
			}
			pending.Done()
		}
	}
	for range min(runtime.GOMAXPROCS(0)-d.BusyThreads, len(errs)) - 1 {
		go work()
	}
	work()
	pending.Wait()
	d.spare(time.Since(begun), taken)
	for i, err := range errs {
		if err != nil {
			return fmt.Errorf("DSO %d: %w", d.sys.Blocks[i].DSO+1, err)
		}
	}
	return ctx.Err()
}
