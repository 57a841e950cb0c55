package external

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"

	"github.com/tdbench/tdbench/methods"
)

// AgentCommand is the argument on which the program must call [ServeAgent].
const AgentCommand = "internal-agent"

// IsolateAgents returns a registered method whose agents, if it has any, each run in another
// copy of this program. That copy is given the arguments after [AgentCommand].
func IsolateAgents(m methods.Method, arguments ...string) methods.Method {
	if _, ok := m.(methods.AgentMaker); !ok {
		return m
	}
	return isolating{m, arguments}
}

type isolating struct {
	methods.Method
	arguments []string
}

func (m isolating) NewAgent() methods.Agent { return &goAgent{arguments: m.arguments} }

// The two copies are the same program, so they speak gob, which keeps every field as it is.
type (
	// toAgent begins a turn, or answers a query within one.
	toAgent struct {
		DSO     *description // in the first turn
		Message []float64
		Answer  methods.Answer
	}
	description struct {
		Index  int
		Links  []methods.Link
		Convex bool
	}

	// fromAgent is a query, or else the end of a turn.
	fromAgent struct {
		Solve bool
		Query methods.Query
		Reply []float64
		Error string
	}
)

// goAgent is the harness's end of an agent in another process.
type goAgent struct {
	arguments []string
	process   *exec.Cmd
	to        *gob.Encoder
	from      *gob.Decoder
}

func (a *goAgent) start(ctx context.Context) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, program, append([]string{AgentCommand}, a.arguments...)...)
	cmd.Stderr = os.Stderr
	stdin, inErr := cmd.StdinPipe()
	stdout, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	a.process, a.to, a.from = cmd, gob.NewEncoder(stdin), gob.NewDecoder(stdout)
	return nil
}

func (a *goAgent) Reply(ctx context.Context, dso methods.DSO, message []float64) ([]float64, error) {
	next := toAgent{Message: message}
	if a.process == nil {
		if err := a.start(ctx); err != nil {
			return nil, err
		}
		next.DSO = &description{dso.Index(), dso.Links(), dso.Convex()}
	}
	for {
		var call fromAgent
		if err := errors.Join(a.to.Encode(next), a.from.Decode(&call)); err != nil {
			return nil, fmt.Errorf("its process has ended: %w", err)
		}
		if call.Error != "" {
			return nil, errors.New(call.Error)
		}
		if !call.Solve {
			return call.Reply, nil
		}
		answer, err := dso.Solve(ctx, call.Query)
		if err != nil {
			return nil, err
		}
		next = toAgent{Answer: answer}
	}
}

// Close ends the process.
func (a *goAgent) Close() error {
	if a.process == nil {
		return nil
	}
	err := a.process.Process.Kill()
	_ = a.process.Wait() // which only says that it was killed
	return err
}

// remoteDSO is the agent's end.
type remoteDSO struct {
	description description
	to          *gob.Encoder
	from        *gob.Decoder
}

func (d *remoteDSO) Index() int            { return d.description.Index }
func (d *remoteDSO) Links() []methods.Link { return slices.Clone(d.description.Links) }
func (d *remoteDSO) Convex() bool          { return d.description.Convex }

func (d *remoteDSO) Solve(_ context.Context, q methods.Query) (methods.Answer, error) {
	var got toAgent
	if err := d.to.Encode(fromAgent{Solve: true, Query: q}); err != nil {
		return got.Answer, err
	}
	err := d.from.Decode(&got)
	return got.Answer, err
}

// ServeAgent runs one of a method's agents until its input ends.
func ServeAgent(ctx context.Context, m methods.Method, in io.Reader, out io.Writer) error {
	maker, ok := m.(methods.AgentMaker)
	if !ok {
		return errors.New("the method brings no agent")
	}
	agent, dso := maker.NewAgent(), &remoteDSO{to: gob.NewEncoder(out), from: gob.NewDecoder(in)}
	for {
		var turn toAgent
		if err := dso.from.Decode(&turn); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if turn.DSO != nil {
			dso.description = *turn.DSO
		}
		values, err := agent.Reply(ctx, dso, turn.Message)
		end := fromAgent{Reply: values}
		if err != nil {
			end.Error = err.Error()
		}
		if err := dso.to.Encode(end); err != nil {
			return err
		}
	}
}
