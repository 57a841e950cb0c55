package methodtest

import (
	"context"
	"errors"

	"github.com/tdbench/tdbench/methods"
)

// NewAgent returns nil if the method brings no agent.
func (w *spy) NewAgent() methods.Agent {
	if maker, ok := w.method.(methods.AgentMaker); ok {
		return maker.NewAgent()
	}
	return nil
}

func (w *spy) AskAgents(ctx context.Context, q methods.AgentQuery) (methods.AgentAnswer, error) {
	agents, ok := w.problem.(methods.Agents)
	if !ok {
		return methods.AgentAnswer{}, errors.New("the harness lacks agents")
	}
	return relay(w, "AskAgents", q, func() (methods.AgentAnswer, error) { return agents.AskAgents(ctx, q) })
}
