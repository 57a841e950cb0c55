package solver

import (
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Each calls f for 0 to n-1, on all threads. It returns the errors in that order, which no
// thread decides.
func Each(n int, f func(int) error) []error {
	errs := make([]error, n)
	var g errgroup.Group
	g.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		g.Go(func() error {
			errs[i] = f(i)
			return nil
		})
	}
	_ = g.Wait()
	return errs
}
