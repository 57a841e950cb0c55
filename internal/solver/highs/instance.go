package highs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/tdbench/tdbench/internal/solver"
)

// Constants of the C API.
const (
	callError = -1

	callbackSimplex  = 1
	callbackImproved = 4
	callbackMIP      = 6

	solutionFeasible = 2

	modelOptimal               = 7
	modelInfeasible            = 8
	modelUnboundedOrInfeasible = 9
	modelUnbounded             = 10
	modelObjectiveBound        = 11
	modelObjectiveTarget       = 12
	modelTimeLimit             = 13
	modelIterationLimit        = 14
	modelInterrupted           = 17
)

// ErrBreakdown is wrapped by the error of a solve that reached no verdict.
var ErrBreakdown = errors.New("highs: the solver broke down")

// longLP is the number of rows from which an LP may take long enough to be
// worth a callback per pivot.
const longLP = 1500

// mostPivots, for each row and variable, is more than a long LP takes unless it is going round in
// circles, as nearly parallel tangents can make it.
const mostPivots = 2

// hugeLP is the number of rows from which an LP's presolve, which makes no callback,
// may take seconds.
const hugeLP = 50_000

// instance is a HiGHS object, with a copy of what it was last told so that only
// changes are sent.
type instance struct {
	handle  uintptr
	integer bool

	cost, lower, upper []float64
	rowLower, rowUpper []float64

	set    []int32 // scratch for changes
	a, b   []float64
	failed bool // a call returned an error
}

func newInstance(integer bool) *instance {
	in := &instance{handle: c.create(), integer: integer}
	in.check(c.setBool(in.handle, "output_flag", 0))
	in.check(c.setInt(in.handle, "threads", 1))
	in.check(c.setCallback(in.handle, callback(), in.handle))
	if !integer {
		in.hurry(true)
		// Converging prices differ from a unit's cost in the seventh digit.
		in.check(c.setDouble(in.handle, "dual_feasibility_tolerance", 1e-9))
		in.check(c.setDouble(in.handle, "primal_feasibility_tolerance", 1e-8))
		return in
	}
	in.check(c.setDouble(in.handle, "mip_rel_gap", 0))
	in.check(c.startCallback(in.handle, callbackMIP))
	in.check(c.startCallback(in.handle, callbackImproved))
	return in
}

func (in *instance) check(status int32) { in.failed = in.failed || status == callError }

// sync brings the instance up to date with p, under the given costs.
func (in *instance) sync(p *solver.Program, cost []float64) error {
	if len(p.Cones) > 0 || slices.ContainsFunc(p.Quad, func(q float64) bool { return q != 0 }) {
		return errors.New("highs: the program is not linear")
	}
	in.addVars(p)
	in.addRows(p.Rows[len(in.rowLower):])

	in.set, in.a = in.set[:0], in.a[:0]
	for j, v := range cost {
		if v != in.cost[j] {
			in.cost[j] = v
			in.set, in.a = append(in.set, int32(j)), append(in.a, v)
		}
	}
	if len(in.set) > 0 {
		in.check(c.costs(in.handle, int32(len(in.set)), in.set, in.a))
	}
	in.syncBounds(c.colBounds, in.lower, in.upper, func(j int) (float64, float64) { return p.Lower[j], p.Upper[j] })
	in.syncBounds(c.rowBounds, in.rowLower, in.rowUpper, func(i int) (float64, float64) { return p.Rows[i].Lower, p.Rows[i].Upper })
	if in.failed {
		return errors.New("highs: the program was refused; a coefficient may be out of range")
	}
	return nil
}

func (in *instance) syncBounds(send func(uintptr, int32, []int32, []float64, []float64) int32, lower, upper []float64, want func(int) (float64, float64)) {
	in.set, in.a, in.b = in.set[:0], in.a[:0], in.b[:0]
	for i := range lower {
		if lo, hi := want(i); lo != lower[i] || hi != upper[i] {
			lower[i], upper[i] = lo, hi
			in.set, in.a, in.b = append(in.set, int32(i)), append(in.a, lo), append(in.b, hi)
		}
	}
	if len(in.set) > 0 {
		in.check(send(in.handle, int32(len(in.set)), in.set, in.a, in.b))
	}
}

func (in *instance) addVars(p *solver.Program) {
	old, n := len(in.cost), len(p.Cost)
	if n == old {
		return
	}
	in.cost = append(in.cost, make([]float64, n-old)...)
	in.lower = append(in.lower, p.Lower[old:]...)
	in.upper = append(in.upper, p.Upper[old:]...)
	in.check(c.addVars(in.handle, int32(n-old), in.lower[old:], in.upper[old:]))
	for j := old; j < n && in.integer; j++ {
		if p.Integer[j] {
			in.check(c.integrality(in.handle, int32(j), 1))
		}
	}
}

func (in *instance) addRows(rows []solver.Row) {
	if len(rows) == 0 {
		return
	}
	old := len(in.rowLower)
	var starts, index []int32
	var value []float64
	for _, r := range rows {
		in.rowLower, in.rowUpper = append(in.rowLower, r.Lower), append(in.rowUpper, r.Upper)
		starts = append(starts, int32(len(index)))
		for _, t := range r.Terms {
			index, value = append(index, int32(t.Var)), append(value, t.Coef)
		}
	}
	in.check(c.addRows(in.handle, int32(len(rows)), in.rowLower[old:], in.rowUpper[old:], int32(len(index)), starts, index, value))
	if !in.integer && len(in.rowLower) >= longLP {
		in.check(c.startCallback(in.handle, callbackSimplex))
		in.hurry(false)
	}
}

// hurry drops or restores the simplex method's safeguards. On a small LP that is
// re-solved in a few pivots they take a third of the time, and a solve that goes
// wrong without them is done again with them.
func (in *instance) hurry(on bool) {
	const choose, devex, equilibrate = -1, 1, 2
	set := func(name string, careful, hurried float64) {
		if on {
			careful = hurried
		}
		in.check(c.setString(in.handle, name, strconv.FormatFloat(careful, 'f', -1, 64)))
	}
	set("simplex_dual_edge_weight_strategy", choose, devex)
	set("simplex_scale_strategy", equilibrate, 0)
	set("dual_simplex_cost_perturbation_multiplier", 1, 0)
	set("simplex_iteration_limit", math.MaxInt32, 4*longLP)
	// Factorising the basis every few pivots is cheaper than testing, twice in
	// each solve, whether that is due.
	set("simplex_update_limit", 5000, 50)
	set("rebuild_refactor_solution_error_tolerance", 1e-8, 0)
}

// start offers the integer values of x as a first solution.
func (in *instance) start(p *solver.Program, x []float64) {
	in.set, in.a = in.set[:0], in.a[:0]
	for j, v := range x {
		if p.Integer[j] {
			in.set, in.a = append(in.set, int32(j)), append(in.a, max(p.Lower[j], min(p.Upper[j], math.Round(v))))
		}
	}
	// A start that HiGHS cannot use costs time and nothing else.
	c.setSolution(in.handle, int32(len(in.set)), in.set, in.a)
}

// restart has the next solve begin cold, and with all safeguards.
func (in *instance) restart() {
	in.check(c.clearSolver(in.handle))
	in.hurry(false)
}

// mayOverrun reports whether a solve can go on for long without a callback.
func (in *instance) mayOverrun() bool { return in.integer || len(in.rowLower) >= hugeLP }

// limitTime has HiGHS stop by itself soon after the deadline. The LPs within its
// search make no callback, and one that is barely infeasible can take minutes.
func (in *instance) limitTime(ctx context.Context) {
	seconds := math.Inf(1)
	if deadline, ok := ctx.Deadline(); ok {
		seconds = max(0, time.Until(deadline).Seconds()) + 1
	}
	in.check(c.zeroClocks(in.handle))
	in.check(c.setDouble(in.handle, "time_limit", seconds))
}

// run solves and returns one of the model statuses above.
func (in *instance) run(w *watch) (int32, error) {
	ctx := w.ctx
	running.Store(in.handle, w)
	defer running.Delete(in.handle)
	var status int32
	defer c.setString(in.handle, "presolve", "choose")
	for attempt := range 3 {
		if attempt == 2 && !in.integer {
			break // without presolve an LP would only take longer to fail
		} else if attempt == 2 {
			in.check(c.setString(in.handle, "presolve", "off"))
		}
		if in.mayOverrun() {
			in.limitTime(ctx)
		}
		long := !in.integer && len(in.rowLower) >= longLP
		if long {
			in.check(c.setInt(in.handle, "simplex_iteration_limit", int32(mostPivots*(len(in.rowLower)+len(in.cost)))))
		}
		failed := c.run(in.handle) == callError
		status = c.status(in.handle)
		if status == modelTimeLimit && ctx.Err() != nil {
			status = modelInterrupted
		} else if status == modelObjectiveTarget {
			status = modelOptimal
		}
		if !failed && (status >= modelOptimal && status <= modelObjectiveBound || status == modelInterrupted) {
			return status, nil
		}
		// An ill-conditioned warm basis is the usual cause, so start cold.
		// The other is a solution that misses a tolerance once presolve is undone.
		in.restart()
		if long && status == modelIterationLimit {
			break
		}
	}
	return 0, fmt.Errorf("%w (model status %d)", ErrBreakdown, status)
}
