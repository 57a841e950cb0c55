package runner

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tdbench/tdbench/internal/data/provenance"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/run/external"
	"github.com/tdbench/tdbench/internal/sweep/progress"
	"github.com/tdbench/tdbench/internal/sweep/store"
)

// exitGrace is how long a worker has to end an external method and itself.
const exitGrace = time.Second

// runHere solves and records the runs, in so many worker processes.
func (s *session) runHere(ctx context.Context, todo []run, jobs int) error {
	display := progress.New(s.log, s.experiment.Name, len(todo))
	defer display.Close()
	queue := make(chan run, len(todo))
	for _, r := range todo {
		queue <- r
	}
	close(queue)
	orders := func(yield func(order) bool) {
		for r := range queue {
			if !yield(s.order(r)) {
				return
			}
		}
	}
	g, ctx := errgroup.WithContext(ctx)
	for range jobs {
		g.Go(func() error { return s.drain(ctx, orders, display) })
	}
	return g.Wait()
}

// drain has one worker at a time carry out the orders, and records them.
func (r *recorder) drain(ctx context.Context, orders iter.Seq[order], display *progress.Display) (err error) {
	var p *process
	defer func() { p.stop() }()
	for o := range orders {
		if p == nil {
			p, err = startProcess(ctx, r.job, display)
			if err != nil {
				return err
			}
		}
		task := display.Begin(o.Name, o.Method.Stop.Iterations)
		outcome, err := p.solve(o, task)
		task.End()
		if err != nil {
			outcome = r.failure("%v", err)
		}
		if outcome.Status == result.Failed {
			// Ctrl-C reaches the worker and its children too, and may reach
			// them first. That is no failure of the run.
			if err := sleep(ctx, 50*time.Millisecond); err != nil {
				return err
			}
		}
		log := p.log.take()
		if err := r.record(o, outcome, log); err != nil {
			return err
		}
		line := describe(o.Name, outcome)
		if len(log) > 0 {
			line += " (its output is in " + store.LogName(o.Key) + ")"
		}
		display.Done(line)
		// An abandoned method may still be running, at the next run's cost.
		if outcome.Status == result.Failed || outcome.Status == result.TimeLimit {
			p.stop()
			p = nil
		}
	}
	return nil
}

// process is the parent's end of a worker.
type process struct {
	cancel  context.CancelFunc
	in      *json.Encoder
	replies chan reply // closed when the process has ended
	crash   error      // how it ended; set before replies is closed

	log   runLog
	ended chan struct{} // signals that log has all of a run's standard error
	quiet atomic.Bool   // standard error is logged and not shown
}

func startProcess(ctx context.Context, j job, display *progress.Display) (*process, error) {
	program, err := provenance.Executable()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	cmd := exec.CommandContext(ctx, program, WorkerCommand)
	cmd.Args[0] = os.Args[0] // for ps
	stdout, stdoutSink := io.Pipe()
	stderr, stderrSink := io.Pipe()
	cmd.Stdout, cmd.Stderr = stdoutSink, stderrSink
	stdin, err := cmd.StdinPipe()
	if err == nil {
		cmd.Cancel, cmd.WaitDelay = stdin.Close, exitGrace
		err = cmd.Start()
	}
	if err != nil {
		cancel()
		return nil, fmt.Errorf("starting a worker process: %w", err)
	}
	p := &process{cancel: cancel, in: json.NewEncoder(stdin), replies: make(chan reply), ended: make(chan struct{}, 1)}
	go func() {
		var readers sync.WaitGroup
		var cause string
		readers.Go(func() { p.readReplies(stdout, display) })
		readers.Go(func() { cause = p.relay(stderr, display) })
		_ = cmd.Wait() // ProcessState says it all
		_, _ = stdoutSink.Close(), stderrSink.Close()
		readers.Wait()
		p.crash = fmt.Errorf("the process that ran it ended (%s)%s", cmd.ProcessState, cause)
		close(p.replies)
	}()
	_ = p.in.Encode(j) // if the worker has died, solve says why
	return p, nil
}

func (p *process) readReplies(stdout io.Reader, display *progress.Display) {
	for line := range lines(stdout) {
		text, data, isReply := strings.Cut(line, replyMark)
		if text != "" {
			p.log.add([]byte(text + "\n"))
			display.Printf("%s", text)
		}
		if !isReply {
			continue
		}
		var r reply
		if json.Unmarshal([]byte(data), &r) != nil {
			p.cancel() // an outcome may be lost, and must not be waited for
			continue
		}
		p.replies <- r
	}
}

// relay logs and shows a worker's standard error, and returns the line that
// would best explain a crash.
func (p *process) relay(stderr io.Reader, display *progress.Display) (cause string) {
	in := bufio.NewReaderSize(stderr, 64<<10) // a longer line comes in pieces
	var held []byte                           // a line end, which may be the one before endMark
	fatal := false
	for {
		piece, err := in.ReadSlice('\n')
		if string(piece) == endMark {
			held, cause, fatal = nil, "", false
			select {
			case p.ended <- struct{}{}:
			default:
			}
			continue
		}
		text, whole := bytes.CutSuffix(piece, []byte("\n"))
		p.log.add(append(held, text...))
		held = nil
		if whole {
			held = []byte("\n")
		}
		if line := strings.TrimSuffix(string(text), "\r"); line != "" {
			if !p.quiet.Load() {
				display.Printf("%s", line)
			}
			// Go's runtime states the cause first, and then prints stacks.
			if !fatal {
				cause = fmt.Sprintf("; it printed: %.300s", line)
				fatal = strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ")
			}
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return cause
		}
	}
}

// lines yields the lines of r, however long.
func lines(r io.Reader) iter.Seq[string] {
	return func(yield func(string) bool) {
		scanner := bufio.NewScanner(r)
		scanner.Buffer(nil, math.MaxInt)
		for scanner.Scan() {
			if !yield(scanner.Text()) {
				return
			}
		}
	}
}

func (p *process) solve(o order, task *progress.Task) (result.Outcome, error) {
	p.quiet.Store(o.Method.Command != nil && os.Getenv(external.EchoVariable) == "")
	_ = p.in.Encode(o) // if the worker has died, crash says why
	for reply := range p.replies {
		if reply.Outcome != nil {
			select {
			case <-p.ended:
			case <-time.After(5 * time.Second): // the method has closed standard error
			}
			return *reply.Outcome, nil
		}
		task.Step(reply.Iteration, reply.Gap)
	}
	return result.Outcome{}, p.crash
}

// stop ends the process, if there is one, and waits for it.
func (p *process) stop() {
	if p == nil {
		return
	}
	p.cancel()
	for open := true; open; {
		_, open = <-p.replies
	}
}
