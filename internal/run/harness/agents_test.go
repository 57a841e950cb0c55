package harness_test

import (
	"context"
	"errors"
	"math"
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

type agentFunc func(context.Context, methods.DSO, []float64) ([]float64, error)

func (f agentFunc) Reply(ctx context.Context, dso methods.DSO, message []float64) ([]float64, error) {
	return f(ctx, dso, message)
}

// withAgent is a method that puts some queries to its agents, and keeps their answers.
type withAgent struct {
	agent   agentFunc
	queries []methods.AgentQuery
	answers []methods.AgentAnswer
}

func (m *withAgent) NewAgent() methods.Agent { return m.agent }

func (m *withAgent) Solve(ctx context.Context, p methods.Problem) error {
	for _, q := range m.queries {
		a, err := p.(methods.Agents).AskAgents(ctx, q)
		if err != nil {
			return err
		}
		m.answers = append(m.answers, a)
	}
	return nil
}

func echo(_ context.Context, _ methods.DSO, message []float64) ([]float64, error) {
	return message, nil
}

func TestAnAgentGetsItsDSOsOwnAnswer(t *testing.T) {
	c := fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": 3, "periods": 2, "variety": 1})
	bench := harness.New(c, fixture.Engine(t, engine.Auto))
	links := fixture.Must(bench.Links(t.Context()))
	prices := make([]float64, len(links))
	for _, i := range methods.PricedLinks(links) {
		prices[i] = 15 + float64(i)/4
	}
	var plain methods.Answer
	run(t, bench, methodFunc(func(ctx context.Context, p methods.Problem) (err error) {
		plain, err = p.SolveDSOs(ctx, methods.Query{Prices: prices})
		return err
	}), harness.Limits{Iterations: 1})

	q := methods.AgentQuery{Messages: methods.SplitByDSO(links, prices)}
	m := &withAgent{queries: []methods.AgentQuery{q}, agent: func(ctx context.Context, dso methods.DSO, prices []float64) ([]float64, error) {
		a, err := dso.Solve(ctx, methods.Query{Prices: prices})
		return a.Values, err
	}}
	o := run(t, bench, m, harness.Limits{Iterations: 1})
	if got := slices.Concat(m.answers[0].Replies...); !slices.Equal(got, plain.Values) {
		t.Errorf("the agents get %v, and a plain query %v", got, plain.Values)
	}
	if o.Access != result.AccessAgents || o.SubproblemSolves != 3 {
		t.Errorf("the access is %s, with %d solves", o.Access, o.SubproblemSolves)
	}
}

func TestALongReplyCountsAsSeveralRounds(t *testing.T) {
	// A plain answer is one value and one cost, so these count as 1, 1 and 3 rounds.
	m := &withAgent{agent: echo, queries: []methods.AgentQuery{
		{Messages: [][]float64{{1, 2}, {9, 9, 9}}, Only: []int{0}}, {}, {Messages: [][]float64{{1, 2, 3}, {1, 2, 3, 4, 5}}},
	}}
	o := run(t, smallBench(t), m, harness.Limits{Iterations: 1})
	if *o.Rounds != 5 || *o.RoundTrips != 3 || *o.NumbersDisclosed != 10 {
		t.Errorf("%d rounds, %d round trips and %d numbers", *o.Rounds, *o.RoundTrips, *o.NumbersDisclosed)
	}
	if m.answers[0].Replies[1] != nil {
		t.Error("an agent that was left out has replied")
	}
}

func TestTheChannelCarriesAgentsReplies(t *testing.T) {
	const queries = 30
	for _, wait := range []float64{0, 1} {
		m := &withAgent{agent: echo}
		for k := range queries {
			m.queries = append(m.queries, methods.AgentQuery{Messages: [][]float64{{float64(k)}, {float64(k)}}, Wait: wait})
		}
		c := fixture.Case(t, "illustrative", fixture.Settings{"channel": map[string]any{"delay": 2, "loss": 0.3}})
		o := run(t, harness.New(c, fixture.Engine(t, engine.Auto)), m, harness.Limits{Iterations: 1})
		late := 0
		for k, a := range m.answers {
			for j, age := range a.Ages {
				late += age
				if a.Replies[j][0] != float64(k-age) {
					t.Fatalf("query %d brings the reply %v, said to be %d old", k, a.Replies[j], age)
				}
			}
		}
		if waited := *o.RoundTrips > 2*queries; waited != (wait == 1) || waited == (late > 0) {
			t.Errorf("wait %g takes %d round trips, with replies %d late in all", wait, *o.RoundTrips, late)
		}
	}
}

func TestAnAgentsFaultEndsItsRun(t *testing.T) {
	hang := make(chan struct{})
	defer close(hang)
	for message, agent := range map[string]agentFunc{
		"the agent of DSO 1: mine": func(context.Context, methods.DSO, []float64) ([]float64, error) { return nil, errors.New("mine") },
		"panic: boom":              func(context.Context, methods.DSO, []float64) ([]float64, error) { panic("boom") },
		"its reply[0] is NaN":      func(context.Context, methods.DSO, []float64) ([]float64, error) { return []float64{math.NaN()}, nil },
		"prices has 2 entries, but there are 1 links": func(ctx context.Context, dso methods.DSO, _ []float64) ([]float64, error) {
			_, _ = dso.Solve(ctx, methods.Query{Prices: []float64{1, 1}}) // ignoring the error must not save the run
			return nil, nil
		},
	} {
		o := run(t, smallBench(t), &withAgent{agent: agent, queries: make([]methods.AgentQuery, 1)}, harness.Limits{Iterations: 1})
		if o.Status != result.Failed || !strings.Contains(o.Message, message) {
			t.Errorf("got %s, %q; want %q", o.Status, o.Message, message)
		}
	}
	deaf := &withAgent{queries: make([]methods.AgentQuery, 1), agent: func(context.Context, methods.DSO, []float64) ([]float64, error) {
		<-hang
		return nil, nil
	}}
	if o := run(t, smallBench(t), deaf, harness.Limits{Iterations: 1, Time: 200 * time.Millisecond}); o.Status != result.TimeLimit {
		t.Errorf("an agent that hangs ends its run as %s", o.Status)
	}
}

func TestASensitivityCountsByItsSize(t *testing.T) {
	// Storage makes one block of four hours: 4 values and a cost, and 10 numbers of a symmetric matrix.
	c := fixture.Case(t, "ieee118-34", fixture.Settings{"dsos": 1, "periods": 4, "batteries": map[string]any{"share": 0.1}})
	o := run(t, harness.New(c, fixture.Engine(t, engine.Auto)), methodFunc(func(ctx context.Context, p methods.Problem) error {
		_, err := p.SolveDSOs(ctx, methods.Query{Prices: flat(p, 15), Sensitivity: true})
		return err
	}), harness.Limits{Iterations: 1})
	if *o.Rounds != 3 || *o.RoundTrips != 1 || *o.NumbersDisclosed != 15 || o.Access != result.AccessCuts {
		t.Errorf("%d rounds, %d round trips and %d numbers, with the access %s", *o.Rounds, *o.RoundTrips, *o.NumbersDisclosed, o.Access)
	}
}
