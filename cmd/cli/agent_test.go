package cli_test

import (
	"context"
	"fmt"

	"github.com/tdbench/tdbench/methods"
)

// gossip, for the script agents.txtar, has agents that share a counter if they share a process.
type gossip struct{ step int }

var gossiped int

func init() {
	methods.Register("gossip", "for tests", func(p *methods.Params) methods.Method { return gossip{p.Int("step", 1, 1, 9, "of the counter")} })
}

func (g gossip) NewAgent() methods.Agent { return g }

func (g gossip) Reply(ctx context.Context, dso methods.DSO, price []float64) ([]float64, error) {
	a, err := dso.Solve(ctx, methods.Query{Prices: price})
	gossiped += g.step
	return append(a.Values, float64(dso.Index()), float64(gossiped)), err
}

func (gossip) Solve(ctx context.Context, p methods.Problem) error {
	a, err := p.(methods.Agents).AskAgents(ctx, methods.AgentQuery{Messages: [][]float64{{16}, {16}}})
	if err != nil {
		return err
	}
	return methods.Stalled(fmt.Sprintf("%.0f", a.Replies))
}
