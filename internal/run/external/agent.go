package external

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"

	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/methods"
)

// turnCalls are the calls of a program whose turn it is to be an agent.
var turnCalls = []string{"solve_dso", "reply"}

// exchange sends a program the reply to its last call, and returns its next call.
type exchange func(ctx context.Context, reply []byte) ([]byte, error)

func (c *child) exchange(ctx context.Context, reply []byte) ([]byte, error) {
	if err := c.send(ctx, reply); err != nil {
		return nil, err
	}
	return c.receive(ctx)
}

func (s *session) askAgents(ctx context.Context, r *request) (object, error) {
	q := methods.AgentQuery{Messages: r.lists("messages"), Only: r.indices("only"), Wait: r.scalar("wait")}
	if err := r.check(); err != nil {
		return nil, err
	}
	agents, ok := methods.As[methods.Agents](s.problem)
	if !ok {
		return nil, errors.New("this problem has no agents")
	}
	a, err := agents.AskAgents(ctx, q)
	for j := range a.Replies {
		a.Replies[j] = list(a.Replies[j])
	}
	return object{"replies": list(a.Replies), "ages": list(a.Ages)}, err
}

// programAgent is an agent in a program, which is told of each message by the reply to its
// last call. So a coordinator's own program can take the agents' turns, inside its call to them.
type programAgent struct {
	exchange exchange
	greeting object // what the first turn has beside the DSO's description
	greeted  bool
}

func (a *programAgent) Reply(ctx context.Context, dso methods.DSO, message []float64) ([]float64, error) {
	links := dso.Links()
	reply := object{}
	if !a.greeted {
		maps.Copy(reply, a.greeting)
		reply["links"], reply["convex"], a.greeted = linkObjects(links), dso.Convex(), true
	}
	reply["agent"], reply["message"] = dso.Index(), list(message)
	for {
		r, err := a.next(ctx, reply)
		if err != nil {
			return nil, err
		}
		switch r.call {
		case "reply":
			values := r.numbers("values")
			return values, r.check()
		case "solve_dso":
			if reply, err = (&session{links: len(links)}).solve(ctx, r, dso.Solve); err != nil {
				return nil, fmt.Errorf("%s: %w", r.call, err)
			}
		default:
			return nil, suggest.Unknown("call of an agent", clip(r.call), turnCalls)
		}
	}
}

func (a *programAgent) next(ctx context.Context, reply object) (*request, error) {
	line, err := json.Marshal(reply)
	if err != nil {
		return nil, err
	}
	line, err = a.exchange(ctx, append(line, '\n'))
	if errors.Is(err, io.EOF) {
		return nil, errors.New("the program ended without a reply")
	}
	if err != nil {
		return nil, err
	}
	return parseRequest(line)
}

// childAgent is a programAgent in a process of its own, which starts with its first message.
type childAgent struct {
	programAgent
	config Config
	child  *child
}

func (a *childAgent) Reply(ctx context.Context, dso methods.DSO, message []float64) (values []float64, err error) {
	if a.child == nil {
		if a.child, err = startChild(a.config); err != nil {
			return nil, err
		}
		a.exchange, a.greeting = a.child.exchange, greeting(a.config.Params)
		err = a.awaitStart(ctx)
	}
	if err == nil {
		values, err = a.programAgent.Reply(ctx, dso, message)
	}
	if err != nil && !over(err) {
		a.child.farewell(lastReply(err))
		a.child.finish(ctx)
		return nil, a.child.explain(err)
	}
	return values, err
}

func (a *childAgent) awaitStart(ctx context.Context) error {
	line, err := a.child.receive(ctx)
	if errors.Is(err, io.EOF) {
		return errors.New(`exited without making the "start" call`)
	}
	if err != nil {
		return err
	}
	r, err := parseRequest(line)
	if err != nil {
		return err
	}
	if r.call != "start" {
		return fmt.Errorf(`the first call must be "start", not %q`, r.call)
	}
	return checkVersion(r)
}

// Close ends the process. There may be hundreds, and none has anything left to say, so it does
// not wait for them to leave by themselves.
func (a *childAgent) Close() error {
	if a.child != nil {
		a.child.kill()
	}
	return nil
}
