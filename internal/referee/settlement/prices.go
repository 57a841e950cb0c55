package settlement

import (
	"context"
	"runtime"
	"sync"

	"github.com/tdbench/tdbench/internal/model/transmission"
	"github.com/tdbench/tdbench/internal/solve/central"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/strategy"
	"github.com/tdbench/tdbench/internal/solve/tso"
)

// A large case's prices are solved for to priceAccuracy times the gap that the plan was
// to reach, and never more roughly than roughestPrices. The last digits take long, and the
// commitments that are held leave far more doubt than they remove.
const priceAccuracy, roughestPrices = 0.1, 1e-4

// beginPrices returns a function that gives the joint problem's prices, for a plan that has
// been checked. Nothing is being timed any more, so with a second thread it overlaps that solve,
// the longest of a settlement, with the check and with other work. That work must be safe to
// call twice. Calling stop ends the solve.
func (s *Settlement) beginPrices(ctx context.Context, other func()) (prices func() (transmission.Prices, error), stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	threads := runtime.GOMAXPROCS(0) > 1
	if s.best.Commitment == nil || !threads || !strategy.For(s.sys.Case).OverlapPrices {
		s.makeRoom()
		if threads {
			go other()
		}
		return func() (transmission.Prices, error) {
			s.renewOperators()
			s.makeRoom()
			return s.jointPrices(ctx)
		}, cancel
	}
	var found transmission.Prices
	var err error
	var solve sync.WaitGroup
	s.dsos.BusyThreads = 1
	solve.Go(func() {
		found, err = s.jointPrices(ctx)
		go other() // if the check is still going on
	})
	prices = func() (transmission.Prices, error) {
		s.renewOperators()
		other()
		solve.Wait()
		s.dsos.BusyThreads = 0
		return found, err
	}
	return prices, func() {
		cancel()
		solve.Wait()
	}
}

// renewOperators leaves the operators' memory to the joint problem, the largest of a run,
// unless the method has built that.
func (s *Settlement) renewOperators() {
	if s.central == nil {
		s.tso.Close()
		s.dsos.Close()
		s.tso, s.dsos = tso.New(s.sys, s.engine), dso.New(s.sys, s.engine)
	}
}

// jointPrices returns the duals of the joint problem under the plan's commitments.
func (s *Settlement) jointPrices(ctx context.Context) (transmission.Prices, error) {
	c := s.central
	if c == nil {
		c = central.New(s.sys, s.engine)
		if s.sys.Case.Transmission.AC {
			s.own = c // the search for an AC plan starts from its solution
		} else {
			defer c.Close()
		}
	}
	return c.Prices(ctx, s.best.Commitment, s.best.Schedules, s.accuracy())
}

// accuracy returns the relative gap to which the joint problem is solved, or zero for the solver's own.
func (s *Settlement) accuracy() float64 {
	if !s.referee.Large() {
		return 0
	}
	return min(priceAccuracy*s.referee.Goal().Gap, roughestPrices)
}
