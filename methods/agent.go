package methods

import "context"

// Agent is a method's own code at one DSO. It may solve that DSO's problem as often as it
// likes, and keeps its state from one message to the next.
type Agent interface {
	// Reply answers a message of the coordinator's with finite numbers.
	Reply(ctx context.Context, dso DSO, message []float64) ([]float64, error)
}

// AgentMaker is a Method that brings an Agent.
type AgentMaker interface {
	// NewAgent is called once for each DSO. The agent may know the method's parameters, but
	// must share no state with the method or with other agents: it may run in another process.
	NewAgent() Agent
}

// DSO is what an Agent sees, which is neither the TSO nor any other DSO.
type DSO interface {
	// Index says which DSO it is, counted from 0.
	Index() int

	// Links describes its own links, in their order in the Problem. Their DSO and Block
	// count from 0, as if it were the only DSO.
	Links() []Link

	// Convex reports whether it has no on/off decisions.
	Convex() bool

	// Solve answers a query over its own links. It costs time, but no round.
	Solve(ctx context.Context, q Query) (Answer, error)
}

// Agents is a Problem that carries messages between an [AgentMaker] and its agents.
type Agents interface {
	// AskAgents sends each agent its message. A plain answer is as long as a DSO's priced links
	// and blocks together, and an exchange whose longest reply is m of those counts as m rounds.
	AskAgents(ctx context.Context, q AgentQuery) (AgentAnswer, error)
}

// AgentQuery is the coordinator's messages to its agents.
type AgentQuery struct {
	Messages [][]float64 // by DSO; nil sends each an empty one

	// Only, if not nil, lists the DSOs that are to get their message.
	Only []int

	// Wait is as in a Query.
	Wait float64
}

// AgentAnswer holds, by DSO, the newest reply that has come, which is nil for an agent that
// was never asked.
type AgentAnswer struct {
	Replies [][]float64

	// Ages says how many calls of AskAgents ago each reply was asked for.
	Ages []int
}

// SplitByDSO returns a copy of each DSO's part of a link vector.
func SplitByDSO(links []Link, vector []float64) [][]float64 {
	var parts [][]float64
	for i, l := range links {
		if l.DSO == len(parts) {
			parts = append(parts, nil)
		}
		parts[l.DSO] = append(parts[l.DSO], vector[i])
	}
	return parts
}
