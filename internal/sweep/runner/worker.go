package runner

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library/score"
	"github.com/tdbench/tdbench/internal/run/external"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// WorkerCommand is the argument on which the program must call [Work].
const WorkerCommand = "internal-worker"

// A worker reads a job and then orders from its standard input, as JSON. It
// answers each order with progress and an outcome, in lines that start with
// replyMark, so that a user's method cannot disturb them by printing.
const replyMark = "\x1etdbench "

// endMark, a line on standard error, shows where a run's output ends.
const endMark = replyMark + "end\n"

// job is what the runs of an experiment have in common.
type job struct {
	Dir        string            `json:"dir"` // the experiment's
	Solver     string            `json:"solver"`
	Threads    int               `json:"threads"`
	Concurrent bool              `json:"concurrent"`
	Env        map[string]string `json:"env"` // says where the libraries are
}

type reply struct {
	Iteration int             `json:"iteration,omitempty"`
	Gap       *float64        `json:"gap,omitempty"`
	Outcome   *result.Outcome `json:"outcome,omitempty"`
}

// Work serves as a worker process until its input ends, which also happens
// when its parent is killed.
func Work(ctx context.Context, in io.Reader, out io.Writer) error {
	dec := json.NewDecoder(in)
	var j job
	if err := dec.Decode(&j); err != nil {
		return fmt.Errorf("reading the job: %w", err)
	}
	runtime.GOMAXPROCS(j.Threads)
	solver, err := engine.SelectQuietly(j.Solver)
	if err != nil {
		return err
	}
	// The parent logs all that an external method prints, and decides what to show.
	if err := os.Setenv(external.EchoVariable, "1"); err != nil {
		return err
	}
	stderr := os.Stderr // a method may reassign it
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	requests := make(chan order)
	go func() {
		for {
			var r order
			if dec.Decode(&r) != nil {
				break
			}
			requests <- r
		}
		cancel()
		// A solver that is deaf to ctx must not outlive the parent.
		time.Sleep(exitGrace)
		os.Exit(1)
	}()

	w := worker{solver: solver, out: out}
	for {
		select {
		case <-ctx.Done():
			return nil
		case r := <-requests:
			outcome, err := w.solve(ctx, r)
			if err != nil {
				outcome = j.failure("%v", err)
			}
			if ctx.Err() != nil {
				continue // the run was cut short, and nobody waits for it
			}
			fmt.Fprint(stderr, "\n"+endMark)
			if err := w.send(reply{Outcome: &outcome}); err != nil {
				return err
			}
		}
	}
}

type worker struct {
	solver engine.Engine
	out    io.Writer

	// The runs of a case are adjacent, and share its baseline through bench.
	bench  *harness.Bench
	digest string
}

var errChanged = errors.New("an input file, the method's code, the solver or Ipopt is not what it was when the run was planned; run the experiment again")

func (w *worker) solve(ctx context.Context, o order) (result.Outcome, error) {
	m := o.Method
	settings, err := o.settings()
	if err != nil {
		return result.Outcome{}, err
	}
	id, err := identify(settings)
	if err != nil {
		return result.Outcome{}, err
	}
	if id.Digest != w.digest {
		built, err := settings.Build()
		if err != nil {
			return result.Outcome{}, err
		}
		if after, err := settings.Digest(); err != nil || after != id.Digest {
			return result.Outcome{}, errChanged
		}
		w.bench, w.digest = harness.New(built, w.solver), id.Digest
	}
	code, err := m.Code()
	if err != nil {
		return result.Outcome{}, err
	}
	if now, err := key(w.solver, id, m, code, o.Repeat); err != nil || now != o.Key {
		return result.Outcome{}, errChanged
	}
	method, err := m.New()
	if err != nil {
		return result.Outcome{}, err
	}
	w.bench.Detail, w.bench.NoSettlement, w.bench.Start = m.Detail, m.Unsettled, m.Start
	runtime.GC() // or this run's CPU time would pay for the last one's garbage
	var sent time.Time
	var steps []result.Step // as they were scored; the trace's last one is amended after the run
	outcome, err := w.bench.Run(ctx, method, m.Stop, func(step result.Step) {
		if m.Stop.Reference != nil {
			steps = append(steps, step)
		}
		if time.Since(sent) > 100*time.Millisecond {
			sent = time.Now()
			_ = w.send(reply{Iteration: step.Iteration, Gap: step.Gap}) // the outcome will fail alike
		}
	})
	if m.Stop.Reference != nil {
		outcome.Progress = score.Follow(&outcome, steps, m.Stop.Time)
	}
	return outcome, err
}

func (w *worker) send(r reply) error {
	data, err := json.Marshal(r)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w.out, "%s%s\n", replyMark, data)
	return err
}
