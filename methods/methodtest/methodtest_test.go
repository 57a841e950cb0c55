package methodtest

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// coordinating returns the methods but for blind, which is not meant to reach an optimum.
func coordinating() []methods.Definition {
	return slices.DeleteFunc(methods.All(), func(d methods.Definition) bool { return d.Name == "blind" })
}

// A method is tested by being registered.
func TestRegisteredMethods(t *testing.T) {
	for _, def := range coordinating() {
		t.Run(def.Name, func(t *testing.T) {
			t.Parallel()
			Run(t, def.Name)
		})
	}
}

func TestRegisteredMethodsWithoutHiGHS(t *testing.T) {
	for _, def := range coordinating() {
		t.Run(def.Name, func(t *testing.T) {
			t.Parallel()
			s := suite{engine: fixture.Engine(t, engine.Embedded), timeout: runTimeout, newMethod: func() (methods.Method, error) {
				m, _, err := def.New(nil)
				return m, err
			}}
			for _, r := range s.checkAll(t.Context()) {
				if r.Err != nil {
					t.Errorf("%s: %v", r.Name, r.Err)
				}
			}
		})
	}
}

// ascent is a plain subgradient method with places to put a defect.
type ascent struct {
	step     float64
	tamper   func(links []methods.Link, prices, violation []float64)
	noPrices bool

	// recover, if set, decides what Solve returns on an error; nil means go on.
	recover func(ctx context.Context, err error) error
}

func (m ascent) Solve(ctx context.Context, p methods.Problem) error {
	prices := make([]float64, len(p.Links()))
	for k := 1.0; ; k++ {
		err := m.iterate(ctx, p, prices, m.step/k)
		if err != nil && m.recover != nil {
			err = m.recover(ctx, err)
		}
		if err != nil {
			return err
		}
	}
}

func (m ascent) iterate(ctx context.Context, p methods.Problem, prices []float64, step float64) error {
	dsos, err := p.SolveDSOs(ctx, methods.Query{Prices: prices})
	if err != nil {
		return err
	}
	tso, err := p.SolveTSO(ctx, methods.Query{Prices: prices, Target: dsos.Values})
	if err != nil {
		return err
	}
	reported := prices
	if m.noPrices {
		reported = nil
	}
	if err := p.Report(ctx, reported, dsos.Values); err != nil {
		return err
	}
	violation := make([]float64, len(prices))
	for i := range violation {
		violation[i] = dsos.Values[i] - tso.Values[i]
	}
	if m.tamper != nil {
		m.tamper(p.Links(), prices, violation)
	}
	for i := range prices {
		prices[i] += step * violation[i]
	}
	return nil
}

type solveFunc func(context.Context, methods.Problem) error

func (f solveFunc) Solve(ctx context.Context, p methods.Problem) error { return f(ctx, p) }

// richer makes the richer queries once, after edit has changed them, and then ascends.
func richer(edit func(*methods.Query, *methods.Cut)) solveFunc {
	return func(ctx context.Context, p methods.Problem) error {
		links := p.Links()
		q := methods.Query{Prices: make([]float64, len(links)), Lower: make([]float64, len(links)), Sensitivity: true}
		sizes := make([]int, links[len(links)-1].Block+1)
		for i, l := range links {
			q.Prices[i], q.Lower[i] = l.TypicalPrice, l.Min
			sizes[l.Block]++
		}
		for _, n := range sizes {
			q.QuadMatrix = append(q.QuadMatrix, slices.Repeat([][]float64{slices.Repeat([]float64{0.01}, n)}, n))
		}
		q.Rows = []methods.Row{{Links: methods.PricedLinks(links)[:1], Coefs: []float64{1}, Min: math.Inf(-1), Max: 0}}
		cut := methods.Cut{Intercept: 1e6, Slope: make([]float64, sizes[0])} // which is false, and so must prove nothing
		edit(&q, &cut)
		if _, err := p.SolveDSOs(ctx, q); err != nil {
			return err
		}
		master, _ := methods.As[methods.Master](p)
		if _, err := master.SolveMaster(ctx, methods.MasterQuery{OwnCuts: []methods.Cut{cut}, Lossless: true, Relax: true}); err != nil {
			return err
		}
		return ascent{step: 0.03}.Solve(ctx, p)
	}
}

func tampered(tamper func(links []methods.Link, prices, violation []float64)) ascent {
	return ascent{step: 0.03, tamper: tamper}
}

// deafTo carries on when its context has ended for the given reason.
func deafTo(reason error) ascent {
	return ascent{step: 0.03, recover: func(ctx context.Context, err error) error {
		if errors.Is(ctx.Err(), reason) {
			return nil
		}
		return err
	}}
}

func TestEachDefectFailsItsChecks(t *testing.T) {
	var (
		optima = []string{"illustrative case", "net coupling", "one DSO", "congestion", "several periods", "smooth DSO", "committed DG"}
		stops  = []string{"iteration limit", "time limit", "cancellation"}
		all    = slices.Concat(optima, []string{"valid bounds", "deterministic"}, stops, []string{"infeasible case"})
	)
	except := func(names ...string) []string {
		return slices.DeleteFunc(slices.Clone(all), func(name string) bool { return slices.Contains(names, name) })
	}
	for _, test := range []struct {
		name   string
		method methods.Method
		fails  []string
		says   string
	}{
		{"none, with a short step", ascent{step: 0.01}, nil, ""},
		{"none, with a long step", ascent{step: 0.3}, nil, ""},
		{"none, with richer queries", richer(func(*methods.Query, *methods.Cut) {}), nil, ""},
		{
			"a matrix for one hour", richer(func(q *methods.Query, _ *methods.Cut) {
				q.QuadMatrix[0] = q.QuadMatrix[0][:min(3, len(q.QuadMatrix[0]))]
			}),
			[]string{"several periods", "smooth DSO"}, "must have 6 rows",
		},
		{"noise in a row", richer(func(q *methods.Query, _ *methods.Cut) { q.Rows[0].Max = rand.Float64() }), []string{"deterministic"}, "call 1 of SolveDSOs"},
		{"noise in a cut", richer(func(_ *methods.Query, c *methods.Cut) { c.Intercept += rand.Float64() }), []string{"deterministic"}, "call 1 of SolveMaster"},
		{"prices never move", ascent{}, optima, "its prices do not get there"},
		{"wrong sign", ascent{step: -0.03}, optima, "the sign"},
		{
			"returns at once", solveFunc(func(context.Context, methods.Problem) error { return nil }),
			append(slices.Clone(optima), "valid bounds"), "no lower bound",
		},
		{"reports no prices", ascent{step: 0.03, noPrices: true}, append(slices.Clone(optima), "valid bounds"), "Report needs prices"},
		{
			"knows the paper's answer", tampered(func(links []methods.Link, prices, violation []float64) {
				for i, l := range links {
					if violation[i] = 0; l.Kind == methods.Balance {
						prices[i] = 16
					}
				}
			}),
			optima[2:], "iteration_limit",
		},
		{
			"needs two DSOs", tampered(func(links []methods.Link, _, _ []float64) {
				if links[len(links)-1].DSO == 0 {
					panic("no neighbour")
				}
			}),
			[]string{"one DSO", "several periods", "smooth DSO", "committed DG", "valid bounds", "infeasible case"}, "panic: no neighbour (at methodtest_test.go:",
		},
		{
			"knows one period", tampered(func(links []methods.Link, _, violation []float64) {
				for i, l := range links {
					if l.Period > 0 {
						violation[i] = 0
					}
				}
			}),
			[]string{"several periods", "smooth DSO"}, "its prices do not get there",
		},
		{
			"unseeded noise", tampered(func(_ []methods.Link, _, violation []float64) { violation[0] += 1e-9 * rand.Float64() }),
			[]string{"deterministic"}, "call 2 of Report",
		},
		{
			"NaN", tampered(func(_ []methods.Link, prices, _ []float64) { prices[0] = math.NaN() }),
			except(stops...), "prices[0] is NaN",
		},
		{
			"ignores ErrStop", ascent{step: 0.03, recover: func(ctx context.Context, _ error) error { return ctx.Err() }},
			except("time limit", "cancellation"), "went on calling",
		},
		{"ignores the deadline", deafTo(context.DeadlineExceeded), []string{"time limit"}, "went on calling"},
		{"ignores Ctrl-C", deafTo(context.Canceled), []string{"cancellation"}, "went on calling"},
		{
			"sleeps through Ctrl-C", ascent{step: 0.03, recover: func(ctx context.Context, err error) error {
				if errors.Is(ctx.Err(), context.Canceled) {
					<-t.Context().Done()
				}
				return err
			}},
			[]string{"cancellation"}, "did not return within 2s",
		},
		{
			"never reports", solveFunc(func(ctx context.Context, p methods.Problem) (err error) {
				for err == nil {
					_, err = p.SolveDSOs(ctx, methods.Query{Only: []int{}})
				}
				return err
			}),
			except("time limit", "cancellation"), "without a Report",
		},
		{
			"counts on a feasible case", solveFunc(func(ctx context.Context, p methods.Problem) error {
				dsos, err := p.SolveDSOs(ctx, methods.Query{Prices: slices.Repeat([]float64{1}, len(p.Links()))})
				if err != nil {
					return err
				}
				tso, err := p.SolveTSO(ctx, methods.Query{Fixed: true, Target: dsos.Values})
				if err != nil {
					return err
				}
				if len(p.Links()) == 3 {
					_ = tso.Values[0]
				}
				return ascent{step: 0.03}.Solve(ctx, p)
			}),
			[]string{"infeasible case"}, "index out of range",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			var failed []string
			var errs []error
			for _, r := range Check(t.Context(), func() (methods.Method, error) { return test.method, nil }) {
				if r.Err != nil {
					failed, errs = append(failed, r.Name), append(errs, r.Err)
				}
			}
			if !slices.Equal(failed, test.fails) {
				t.Fatalf("failed %q, want %q:\n%v", failed, test.fails, errors.Join(errs...))
			}
			for i, err := range errs {
				if !strings.Contains(err.Error(), test.says) {
					t.Errorf("%s: got %q, want %q", failed[i], err, test.says)
				}
			}
		})
	}
}

func TestAHangIsWaitedForOnce(t *testing.T) {
	t.Parallel()
	s := suite{engine: fixture.Engine(t, engine.Embedded), timeout: 300 * time.Millisecond, newMethod: func() (methods.Method, error) {
		return solveFunc(func(ctx context.Context, _ methods.Problem) error { <-ctx.Done(); return ctx.Err() }), nil
	}}
	for i, r := range s.checkAll(t.Context()) {
		want := "not run"
		if i == 0 {
			want = "still in iteration 1"
		}
		if r.Err == nil || !strings.Contains(r.Err.Error(), want) {
			t.Errorf("%s: got %v, want %q", r.Name, r.Err, want)
		}
	}
}

func TestNothingPassesUnrun(t *testing.T) {
	broken := errors.New("no such parameter")
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for ctx, want := range map[context.Context]error{t.Context(): broken, ended: context.Canceled} {
		for _, r := range Check(ctx, func() (methods.Method, error) { return nil, broken }) {
			if !errors.Is(r.Err, want) {
				t.Errorf("%s: got %v, want %v", r.Name, r.Err, want)
			}
		}
	}
}

// No method can make the referee give a false bound, so these are made up.
func TestFalseBoundsAreCaught(t *testing.T) {
	for want, step := range map[string]result.Step{
		"above the optimum": {LowerBound: new(100.01)},
		"below the optimum": {FeasibleCost: new(99.99)},
	} {
		o := result.Outcome{LowerBound: new(99.0), SystemCost: new(101.0), Trace: []result.Step{step}}
		if err := brackets(o, 100); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCentralAgreesWithTheWorkedOptima(t *testing.T) {
	def, err := methods.Lookup("central")
	if err != nil {
		t.Fatal(err)
	}
	s := suite{engine: fixture.Engine(t, engine.Embedded), timeout: runTimeout, newMethod: func() (methods.Method, error) {
		m, _, err := def.New(nil)
		return m, err
	}}
	for _, k := range []known{illustrative("paper"), oneDSO, congested, storage, smooth, lumpy} {
		o, err := s.run(t.Context(), k, harness.Limits{Gap: 1e-7, Iterations: 20}, new(spy))
		if err != nil || o.Status != result.Converged || math.Abs(*o.SystemCost/k.optimum-1) > slack {
			t.Errorf("optimum %g: got %+v, %v", k.optimum, o, err)
		}
	}
}

func TestAPanicFailsOnlyItsRun(t *testing.T) {
	c, err := oneDSO.build()
	if err != nil {
		t.Fatal(err)
	}
	bench, lim := harness.New(c, fixture.Engine(t, engine.Embedded)), harness.Limits{Gap: tolerance, Iterations: iterations}
	o, err := bench.Run(t.Context(), tampered(func([]methods.Link, []float64, []float64) { panic("boom") }), lim, nil)
	if err != nil || o.Status != result.Failed || !strings.Contains(o.Message, "panic: boom") {
		t.Errorf("the panic gave %s, %q, %v", o.Status, o.Message, err)
	}
	if o, err := bench.Run(t.Context(), ascent{step: 0.03}, lim, nil); err != nil || o.Status != result.Converged {
		t.Errorf("the next run gave %s, %q, %v", o.Status, o.Message, err)
	}
}
