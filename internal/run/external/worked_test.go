package external

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// worked is a call in each of the three ways to make it, with the reply that is right.
type worked struct {
	name, call       string
	inGo             any    // a Query or a MasterQuery
	inJSON, inPython string // the fields, and the arguments
	want             workedReply
}

type workedReply struct {
	Values      []float64
	Infeasible  bool
	Exact       []bool
	Sensitivity [][][]float64
}

// twoHours has one lossless DSO with 10 MW of load. Its DG makes 10·(λ − 5) MW at a price of λ,
// and its battery moves 10 MW to the dearer hour. While the DSO imports −40 to 30 MW, the TSO's
// margin is $16, and below that $6.
var twoHours = fixture.Settings{
	"feeder": "illustrative-1", "dsos": 1, "placement": []any{2}, "coupling": "net", "commitment": "on",
	"load_scale": 0.2, "periods": 2, "profile": []any{1, 1},
	"dg":        []any{map[string]any{"bus": 3, "p_max_mw": 100, "price": 5, "quadratic_cost": 0.05}},
	"batteries": []any{map[string]any{"bus": 3, "power_mw": 10, "energy_mwh": 100, "efficiency": 1}},
}

var (
	penalty = [][][]float64{{{0.1, 0.05}, {0.05, 0.1}}} // Q
	exact   = []bool{true}
)

var onTwoHours = []worked{
	{
		"sensitivity", "solve_dsos", methods.Query{Prices: []float64{10, 12}, Sensitivity: true},
		`"prices":[10,12],"sensitivity":true`, `[10, 12], sensitivity=True`,
		workedReply{Values: []float64{-30, -70}, Exact: exact, Sensitivity: [][][]float64{{{-10, 0}, {0, -10}}}},
	},
	{
		// (I + 10Q)·d is the answer above less the target, and the sensitivity is −10·(I + 10Q)⁻¹.
		"a DSO's matrix", "solve_dsos", methods.Query{Prices: []float64{10, 12}, Target: []float64{-37, -68}, QuadMatrix: penalty, Sensitivity: true},
		`"prices":[10,12],"target":[-37,-68],"quad":[[[0.1,0.05],[0.05,0.1]]],"sensitivity":true`,
		`[10, 12], target=[-37, -68], quad=[[[0.1, 0.05], [0.05, 0.1]]], sensitivity=True`,
		workedReply{Values: []float64{-33, -70}, Exact: exact, Sensitivity: [][][]float64{{{-16. / 3, 4. / 3}, {4. / 3, -16. / 3}}}},
	},
	{
		"a DSO's bound", "solve_dsos", methods.Query{Prices: []float64{10, 12}, Upper: []float64{-40, math.Inf(1)}, Sensitivity: true},
		`"prices":[10,12],"upper":[-40,null],"sensitivity":true`, `[10, 12], upper=[-40, math.inf], sensitivity=True`,
		workedReply{Values: []float64{-40, -70}, Exact: exact, Sensitivity: [][][]float64{{{0, 0}, {0, -10}}}},
	},
	{
		// The row lowers both prices alike, so only their difference still moves the values.
		"a DSO's row", "solve_dsos", methods.Query{Prices: []float64{10, 12}, Rows: sumWithin(-90, math.Inf(1)), Sensitivity: true},
		`"prices":[10,12],"rows":[{"links":[0,1],"coefs":[1,1],"min":-90}],"sensitivity":true`,
		`[10, 12], rows=[Row([0, 1], [1, 1], min=-90)], sensitivity=True`,
		workedReply{Values: []float64{-25, -65}, Exact: exact, Sensitivity: [][][]float64{{{-5, 5}, {5, -5}}}},
	},
	{
		"a row out of a DSO's reach", "solve_dsos", methods.Query{Prices: []float64{10, 12}, Rows: sumWithin(21, 30)},
		`"prices":[10,12],"rows":[{"links":[0,1],"coefs":[1,1],"min":21,"max":30}]`, `[10, 12], rows=[Row([0, 1], [1, 1], 21, 30)]`,
		workedReply{Values: []float64{-30, -70}, Exact: exact, Infeasible: true},
	},
	{
		// Q·y is the prices less $16.
		"the TSO's matrix", "solve_tso", methods.Query{Prices: []float64{17, 16.5}, QuadMatrix: penalty},
		`"prices":[17,16.5],"quad_matrix":[[[0.1,0.05],[0.05,0.1]]]`, `[17, 16.5], quad=[[[0.1, 0.05], [0.05, 0.1]]]`,
		workedReply{Values: []float64{10, 0}},
	},
	{
		"the TSO's bound and row", "solve_tso", methods.Query{Prices: []float64{18, 17}, Lower: []float64{math.Inf(-1), -3}, Rows: sumWithin(math.Inf(-1), 4)},
		`"prices":[18,17],"lower":[null,-3],"rows":[{"links":[0,1],"coefs":[1,1],"max":4}]`,
		`[18, 17], lower=[-math.inf, -3], rows=[Row([0, 1], [1, 1], max=4)]`,
		workedReply{Values: []float64{7, -3}},
	},
	{
		"a row out of the TSO's reach", "solve_tso", methods.Query{Rows: sumWithin(61, math.Inf(1))},
		`"rows":[{"links":[0,1],"coefs":[1,1],"min":61}]`, `rows=[Row([0, 1], [1, 1], min=61)]`,
		workedReply{Infeasible: true},
	},
	{
		// An import is worth $10 in the first hour, and $20 in the second.
		"an own cut", "solve_master", methods.MasterQuery{OwnCuts: []methods.Cut{{Intercept: 1000, Slope: []float64{-10, -20}}}},
		`"own_cuts":[{"block":0,"intercept":1000,"slope":[-10,-20]}]`, `own_cuts=[Cut(0, 0, False, 1000, [-10, -20])]`,
		workedReply{Values: []float64{-40, 30}},
	},
	{
		// The first cut stays, and this one caps the second hour at 12 MW.
		"an own feasibility cut", "solve_master", methods.MasterQuery{OwnCuts: []methods.Cut{{Feasibility: true, Intercept: -12, Slope: []float64{0, 1}}}},
		`"own_cuts":[{"block":0,"feasibility":true,"intercept":-12,"slope":[0,1]}]`, `own_cuts=[Cut(0, 0, True, -12, [0, 1])]`,
		workedReply{Values: []float64{-40, 12}},
	},
}

func sumWithin(least, most float64) []methods.Row {
	return []methods.Row{{Links: []int{0, 1}, Coefs: []float64{1, 1}, Min: least, Max: most}}
}

// lossy has a feeder with 5 MW of load, in two hours that are blocks of their own.
var lossy = fixture.Settings{
	"feeder": "radial-4", "dsos": 1, "placement": []any{2}, "coupling": "net", "load_scale": 0.2, "periods": 2, "profile": []any{1, 1},
	"dg": "none", "interface_mw": 5.5,
}

var onLossy = []worked{{
	// Paid to import, it burns power up to its interface limit. So it must if its own bound says so.
	"invented losses", "solve_dsos", methods.Query{Prices: []float64{-5, 20}, Lower: []float64{0, 5.4}},
	`"prices":[-5,20],"lower":[0,5.4]`, `[-5, 20], lower=[0, 5.4]`,
	workedReply{Values: []float64{5.5, 5.4}, Exact: []bool{false, false}},
}}

type solveFunc func(context.Context, methods.Problem) error

func (f solveFunc) Solve(ctx context.Context, p methods.Problem) error { return f(ctx, p) }

// A way makes the calls in one run, and returns their replies.
type way func(t *testing.T, calls []worked, run func(methods.Method)) []workedReply

func inGo(_ *testing.T, calls []worked, run func(methods.Method)) (replies []workedReply) {
	run(solveFunc(func(ctx context.Context, p methods.Problem) error {
		for _, c := range calls {
			var a methods.Answer
			switch c.call {
			case "solve_dsos":
				a = fixture.Must(p.SolveDSOs(ctx, c.inGo.(methods.Query)))
			case "solve_tso":
				a = fixture.Must(p.SolveTSO(ctx, c.inGo.(methods.Query)))
			default:
				a.Values = fixture.Must(p.(methods.Master).SolveMaster(ctx, c.inGo.(methods.MasterQuery))).Values
			}
			replies = append(replies, workedReply{a.Values, a.Infeasible, a.Exact, a.Sensitivity})
		}
		return nil
	}))
	return replies
}

func inTheProtocol(_ *testing.T, calls []worked, run func(methods.Method)) []workedReply {
	replies := make([]workedReply, len(calls))
	run(solveFunc(func(ctx context.Context, p methods.Problem) error {
		s := &session{problem: p}
		fixture.Must(s.answer(ctx, []byte(`{"call":"start","protocol":1}`)))
		for i, c := range calls {
			line, err := s.answer(ctx, fmt.Appendf(nil, `{"call":%q,%s}`, c.call, c.inJSON))
			if err := errors.Join(err, json.Unmarshal(line, &replies[i])); err != nil {
				return err
			}
		}
		return nil
	}))
	return replies
}

// inPython has the calls to the DSO made by its agent, in a process of its own, if byAgent is set.
func inPython(byAgent bool) way {
	const script = `
import json, math, tdbench
from tdbench import Cut, Row
def note(reply):
    with open("replies", "a") as f:
        print(json.dumps({k: getattr(reply, k, None) for k in ("values", "infeasible", "exact", "sensitivity")}), file=f)
def agent(dso, message):
    note([%s][int(message[0])]())
    return []
def solve(p):
%s
tdbench.run(solve, agent=agent)
`
	return func(t *testing.T, calls []worked, run func(methods.Method)) (replies []workedReply) {
		var agent, solve strings.Builder
		for i, c := range calls {
			fmt.Fprintf(&agent, "lambda: dso.solve(%s), ", c.inPython)
			if byAgent && c.call == "solve_dsos" {
				fmt.Fprintf(&solve, "    p.ask_agents([[%d]])\n", i)
			} else {
				fmt.Fprintf(&solve, "    note(p.%s(%s))\n", c.call, c.inPython)
			}
		}
		m := pythonMethod(t, fmt.Sprintf(script, &agent, &solve), nil).(*method)
		m.IsolateAgents = true
		run(m)
		for line := range strings.Lines(string(fixture.Must(os.ReadFile(filepath.Join(m.Dir, "replies"))))) {
			var r workedReply
			if err := json.Unmarshal([]byte(line), &r); err != nil {
				t.Fatal(err)
			}
			replies = append(replies, r)
		}
		return replies
	}
}

func TestRicherQueriesGetTheWorkedAnswers(t *testing.T) {
	ways := map[string]way{"Go": inGo, "protocol": inTheProtocol, "Python": inPython(false), "Python agent": inPython(true)}
	for name, ask := range ways {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkWorked(t, twoHours, onTwoHours, ask)
			checkWorked(t, lossy, onLossy, ask)
		})
	}
}

func checkWorked(t *testing.T, set fixture.Settings, calls []worked, ask way) {
	t.Helper()
	bench := harness.New(fixture.Case(t, "illustrative", set), fixture.Engine(t, engine.Auto))
	bench.NoSettlement = true
	replies := ask(t, calls, func(m methods.Method) {
		o := fixture.Must(bench.Run(t.Context(), m, harness.Limits{Gap: 1e-8, Iterations: 1}, nil))
		if o.Status != result.Stalled {
			t.Fatalf("%s: %s", o.Status, o.Message)
		}
	})
	for i, c := range calls {
		if diff := cmp.Diff(c.want, replies[i], cmpopts.EquateApprox(0, 0.02), cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s (-want +got):\n%s", c.name, diff)
		}
	}
}
