package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/methods"
)

var _ methods.Agents = (*session)(nil)

// longestMessage bounds a message to or from an agent, far above what earns a score.
const longestMessage = 1_000_000

// Isolated is an agent that runs in a process of its own. The harness closes it after the run.
type Isolated interface {
	methods.Agent
	io.Closer
}

// agents is the method's code at the DSOs.
type agents struct {
	maker   methods.AgentMaker // nil if the method brings none
	posts   []*post            // by DSO; nil until it gets a message
	channel *channel           // apart from that of the plain queries
}

// post is an agent with its view of its DSO. That view is a session in which the DSO is
// alone, so it takes every query that the DSOs take, and has nothing else to give away.
type post struct {
	agent methods.Agent
	index int
	own   *session
}

// ownDSO is all of a post that its agent can reach.
type ownDSO struct{ post *post }

func (d ownDSO) Index() int            { return d.post.index }
func (d ownDSO) Links() []methods.Link { return d.post.own.Links() }
func (d ownDSO) Convex() bool          { return d.post.own.ConvexDSOs() }

func (d ownDSO) Solve(ctx context.Context, q methods.Query) (methods.Answer, error) {
	return d.post.own.SolveDSOs(ctx, q)
}

// AskAgents implements methods.Agents.
func (s *session) AskAgents(ctx context.Context, q methods.AgentQuery) (ans methods.AgentAnswer, err error) {
	err = s.call(ctx, "AskAgents", func(ctx context.Context) error {
		if err := s.checkAgentQuery(q); err != nil {
			return err
		}
		trip, err := s.nextRound()
		if err != nil {
			return err
		}
		s.see(result.AccessAgents)
		r := &reply{query: methods.Query{Wait: q.Wait}, round: trip}
		if err := s.gatherReplies(ctx, q, r); err != nil {
			return err
		}
		d, err := s.agents.channel.await(ctx, r, s.nextRound)
		for _, j := range d.repeats {
			s.out.NumbersExchanged += len(r.replies[j])
		}
		if err != nil {
			return err
		}
		*s.out.DSOAnswers++
		ans = s.agents.channel.agentAnswer(r)
		return nil
	})
	return ans, err
}

func (s *session) checkAgentQuery(q methods.AgentQuery) error {
	if s.sys.Case.Channel.Noise > 0 {
		return errors.New("an agent's numbers may be counts or indices, so a channel with noise cannot carry them")
	}
	if n := len(s.sys.Case.DSOs); q.Messages != nil && len(q.Messages) != n {
		return fmt.Errorf("there are %d messages for %d DSOs", len(q.Messages), n)
	}
	for j, message := range q.Messages {
		if err := checkMessage(fmt.Sprintf("messages[%d]", j), message); err != nil {
			return err
		}
	}
	return s.checkQuery(methods.Query{Only: q.Only, Wait: q.Wait})
}

func checkMessage(name string, message []float64) error {
	if len(message) > longestMessage {
		return fmt.Errorf("%s has %d numbers; the limit is %d", name, len(message), longestMessage)
	}
	return checkRange(name, message, -huge)
}

// gatherReplies has each agent that is asked reply in turn, and charges the method for it.
func (s *session) gatherReplies(ctx context.Context, q methods.AgentQuery, r *reply) error {
	n := len(s.sys.Case.DSOs)
	if s.agents.channel == nil {
		s.agents.channel, s.agents.posts = newChannel(s.sys), make([]*post, n)
	}
	r.asked, r.replies = make([]bool, n), make([][]float64, n)
	var total, longest time.Duration
	for j := range n {
		if q.Only != nil && !slices.Contains(q.Only, j) {
			continue
		}
		var message []float64
		if q.Messages != nil {
			message = slices.Clone(q.Messages[j])
		}
		begun := time.Now()
		numbers, err := s.askAgent(ctx, j, message)
		if err != nil {
			return fmt.Errorf("the agent of DSO %d: %w", j+1, err)
		}
		taken := time.Since(begun)
		total, longest = total+taken, max(longest, taken)
		r.asked[j], r.replies[j] = true, numbers
		s.out.NumbersExchanged += max(1, len(message)+len(numbers))
		s.ledger.disclosed += len(numbers)
		s.ledger.lengthen(s.plainAnswers(j, len(numbers)))
	}
	s.ledger.agentsSpared += total - longest
	return nil
}

// askAgent returns a copy of one agent's reply, and counts its solves.
func (s *session) askAgent(ctx context.Context, dso int, message []float64) ([]float64, error) {
	if s.agents.posts[dso] == nil {
		if err := s.openPost(ctx, dso); err != nil {
			return nil, err
		}
	}
	p := s.agents.posts[dso]
	numbers, err := p.reply(ctx, message)

	p.own.mu.Lock()
	defer p.own.mu.Unlock()
	s.out.SubproblemSolves += p.own.out.SubproblemSolves
	p.own.out.SubproblemSolves = 0
	if p.own.ended() && !errors.Is(err, p.own.reason) {
		return nil, p.own.reason // no agent can go on from a failed solve
	}
	if err != nil {
		return nil, err
	}
	return append([]float64{}, numbers...), checkMessage("its reply", numbers)
}

func (s *session) openPost(ctx context.Context, dso int) error {
	var agent methods.Agent
	if s.agents.maker != nil {
		agent = s.agents.maker.NewAgent()
	}
	if agent == nil {
		return errors.New("the method brings no agent; in Go it needs a method NewAgent")
	}
	_, s.out.AgentsIsolated = agent.(Isolated)

	sys := s.sys.OfDSO(dso)
	sys.Case.Channel = grid.Channel{}
	// The DSOs share the run's gap, as they do in a plain query.
	limits := Limits{Gap: s.limits.Gap / float64(len(s.sys.Case.DSOs)), Recovery: result.RecoveryOwn}
	own := newSession(sys, s.engine, limits, &result.Outcome{DSOAnswers: new(0)}, nil)
	own.ctx = ctx
	s.agents.posts[dso] = &post{agent, dso, own}
	return nil
}

// reply runs the agent, and abandons it if it outlasts ctx.
func (p *post) reply(ctx context.Context, message []float64) ([]float64, error) {
	var numbers []float64
	returned := guarded("it", func() (err error) {
		numbers, err = p.agent.Reply(ctx, ownDSO{p}, message)
		return err
	})
	select {
	case err := <-returned:
		return numbers, err
	case <-ctx.Done():
	}
	select {
	case err := <-returned:
		return nil, cmp.Or(ctx.Err(), err)
	case <-time.After(grace / 2):
		return nil, ctx.Err()
	}
}

// dismiss ends the agents' processes, and releases their operators.
func (a *agents) dismiss() {
	for _, p := range a.posts {
		if p == nil {
			continue
		}
		if process, ok := p.agent.(Isolated); ok {
			_ = process.Close() // the run is over, whatever becomes of it
		}
		p.own.mu.Lock()
		p.own.end(nil) // which keeps an abandoned agent away from the solvers
		p.own.close()
		p.own.mu.Unlock()
	}
	a.posts = nil
}

// agentAnswer returns the newest reply that has come from each agent.
func (c *channel) agentAnswer(r *reply) methods.AgentAnswer {
	a := methods.AgentAnswer{Replies: make([][]float64, len(c.heard)), Ages: make([]int, len(c.heard))}
	for j, number := range c.heard {
		a.Replies[j], a.Ages[j] = slices.Clone(c.replies[j]), r.number-number
	}
	return a
}
