// Package external runs a method that is a program of its own, in any language.
//
// The program is a child process. It makes the calls of [methods.Problem],
// [methods.Master] and [methods.Joint] as JSON lines on its standard output and
// reads the replies on its standard input; docs/protocol.md is the reference.
// Whatever it does wrong fails its own run, and nothing it started outlives
// that run.
package external

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/tdbench/tdbench/methods"
)

// Config describes an external method.
type Config struct {
	// Name tells the caller which of its functions is meant; see callerCommand.
	Name string

	// Command is the program and its arguments. No shell reads it.
	Command []string

	// Dir is where the program runs, and where relative paths start.
	Dir string

	// Params goes to the program as it is.
	Params map[string]any

	// Timeout is how long the program may take to make its next call, or to
	// read a reply. The default is one minute.
	Timeout time.Duration

	// IsolateAgents starts the program once more for each agent. A caller's are never isolated.
	IsolateAgents bool
}

const (
	defaultTimeout = time.Minute

	// grace is how long a program has to exit once its run is over. The harness
	// abandons a method two seconds after the time limit.
	grace = time.Second

	// hurry replaces grace when the context has ended.
	hurry = 200 * time.Millisecond
)

// New returns the method that c describes. Each Solve starts the program anew.
func New(c Config) methods.Method {
	if c.inCaller() {
		return &callerMethod{Config: c}
	}
	c.Timeout = cmp.Or(c.Timeout, defaultTimeout)
	return &method{Config: c}
}

type method struct {
	Config
	coordinator *child // during Solve
}

func (m *method) NewAgent() methods.Agent {
	if m.IsolateAgents {
		return &childAgent{config: m.Config}
	}
	return &programAgent{exchange: m.coordinator.exchange}
}

func (m *method) Solve(ctx context.Context, p methods.Problem) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	c, err := startChild(m.Config)
	if err != nil {
		return err
	}
	defer c.kill() // in case a call on p panics
	m.coordinator = c

	s := &session{problem: p, params: m.Params}
	err = serve(ctx, c, s)
	if errors.As(err, new(silence)) {
		c.kill()
		return c.explain(err)
	}
	if !errors.Is(err, io.EOF) {
		// Hearing the cause lets a client show which of its lines made the call.
		c.farewell(lastReply(err))
	}
	exited := c.finish(ctx)

	switch {
	case over(err):
		return err
	case !errors.Is(err, io.EOF):
		return c.explain(err)
	case ctx.Err() != nil:
		return ctx.Err()
	case !exited:
		return c.explain(errors.New("closed its standard output and did not exit"))
	case c.exit != nil:
		return c.explain(c.exit)
	case !s.started:
		return c.explain(errors.New(`exited without making the "start" call`))
	}
	return nil
}

// serve answers calls until there is an error, which is io.EOF if the program
// has no more to say.
func serve(ctx context.Context, c *child, s *session) error {
	for {
		line, err := c.receive(ctx)
		if err != nil {
			return err
		}
		reply, err := s.answer(ctx, line)
		if err != nil {
			return err
		}
		if err := c.send(ctx, reply); err != nil {
			return err
		}
	}
}

// over reports whether err ends a run through no fault of the method's.
func over(err error) bool {
	return errors.Is(err, methods.ErrStop) || errors.As(err, new(methods.Stalled)) ||
		errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// silence is the error of a program that kept the harness waiting.
type silence struct {
	what   string
	waited time.Duration
	advice string
}

func (s silence) Error() string {
	return fmt.Sprintf("%s for %v; %s", s.what, s.waited.Round(10*time.Millisecond), s.advice)
}
