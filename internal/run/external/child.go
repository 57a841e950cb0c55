package external

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// EchoVariable names the environment variable that, if it is set, copies a
// program's standard error to ours.
const EchoVariable = "TDBENCH_ECHO"

// maxLine is over ten times the longest query of 640 DSOs and 24 periods.
const maxLine = 64 << 20

// child is a running program and the ends of its standard streams.
type child struct {
	name    string
	timeout time.Duration
	started time.Time
	tree    *tree

	stdin, stdout, stderr *os.File

	lines   chan []byte // closed after the last one
	readErr error       // why lines was closed
	writes  sync.WaitGroup

	log    tail
	logged chan struct{} // closed when log is complete

	exited chan struct{} // closed when the program has been reaped
	exit   error         // how it ended

	deaf chan struct{} // closed when nobody receives from lines any more
	once sync.Once
}

// locate returns the absolute path of the program.
func locate(c Config) (string, error) {
	if len(c.Command) == 0 || c.Command[0] == "" {
		return "", errors.New("the command is empty")
	}
	path := c.Command[0]
	if filepath.Base(path) != path {
		var err error
		if path, err = filepath.Abs(resolve(c.Dir, path)); err != nil {
			return "", err
		}
	}
	path, err := exec.LookPath(path)
	if err != nil {
		if strings.Contains(c.Command[0], " ") {
			err = fmt.Errorf("%w; give the command as a list, as in [python3, mine.py]", err)
		}
		return "", fmt.Errorf("cannot run the command: %w", err)
	}
	return path, nil
}

func resolve(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// command prepares the program for a platform's startTree.
func command(path string, args []string, dir string, stdio [3]*os.File) *exec.Cmd {
	cmd := exec.Command(path, args...)
	cmd.Dir = dir
	cmd.Stdin, cmd.Stdout, cmd.Stderr = stdio[0], stdio[1], stdio[2]
	// Python orders a set of strings by a random hash, unless the user's own
	// environment or this seed fixes it.
	cmd.Env = slices.Concat([]string{"PYTHONHASHSEED=0"}, cmd.Environ(), []string{fmt.Sprint("TDBENCH_PROTOCOL=", version)})
	return cmd
}

func startChild(cfg Config) (_ *child, err error) {
	path, err := locate(cfg)
	if err != nil {
		return nil, err
	}
	c := &child{
		name:    strings.Join(cfg.Command, " "),
		timeout: cfg.Timeout,
		started: time.Now(),
		lines:   make(chan []byte),
		logged:  make(chan struct{}),
		exited:  make(chan struct{}),
		deaf:    make(chan struct{}),
	}
	var theirs [3]*os.File
	defer func() {
		closeAll(theirs[:]...)
		if err != nil {
			closeAll(c.stdin, c.stdout, c.stderr)
			err = fmt.Errorf("%s: %w", c.name, err)
		}
	}()
	if theirs[0], c.stdin, err = os.Pipe(); err != nil {
		return nil, err
	}
	if c.stdout, theirs[1], err = os.Pipe(); err != nil {
		return nil, err
	}
	if c.stderr, theirs[2], err = os.Pipe(); err != nil {
		return nil, err
	}
	if c.tree, err = startTree(path, cfg.Command[1:], cfg.Dir, theirs); err != nil {
		return nil, err
	}
	go c.readLines()
	go c.readLog()
	go func() {
		c.exit = c.tree.wait()
		close(c.exited)
	}()
	return c, nil
}

// closeAll closes pipes, which have nothing to flush. Some may be nil.
func closeAll(pipes ...*os.File) {
	for _, p := range pipes {
		_ = p.Close()
	}
}

func (c *child) readLines() {
	defer close(c.lines)
	s := bufio.NewScanner(c.stdout)
	s.Buffer(make([]byte, 64<<10), maxLine)
	for s.Scan() {
		line := bytes.TrimSpace(bytes.TrimPrefix(s.Bytes(), []byte("\ufeff")))
		if len(line) == 0 {
			continue
		}
		select {
		case c.lines <- bytes.Clone(line):
		case <-c.deaf:
			return
		}
	}
	switch c.readErr = s.Err(); {
	case c.readErr == nil:
		c.readErr = io.EOF
	case errors.Is(c.readErr, bufio.ErrTooLong):
		c.readErr = fmt.Errorf("printed a line of more than %d MiB", maxLine>>20)
	}
}

func (c *child) readLog() {
	defer close(c.logged)
	var w io.Writer = &c.log
	if os.Getenv(EchoVariable) != "" {
		w = io.MultiWriter(w, os.Stderr)
	}
	// The copy ends when either end of the pipe is closed.
	_, _ = io.Copy(w, c.stderr)
}

// receive returns the program's next line that is not blank.
func (c *child) receive(ctx context.Context) ([]byte, error) {
	line, err := await(ctx, c, c.lines, "made no call")
	if err == nil && line == nil {
		err = c.readErr
	}
	return line, err
}

// send returns once the pipe has taken the reply. A broken pipe is no error
// here: how the program ended says more, and receive will come to that.
func (c *child) send(ctx context.Context, reply []byte) error {
	done := make(chan struct{})
	c.writes.Go(func() {
		_, _ = c.stdin.Write(reply)
		close(done)
	})
	_, err := await(ctx, c, done, "did not read its standard input")
	return err
}

// await waits for the program to do something. what describes its not doing so.
func await[T any](ctx context.Context, c *child, event <-chan T, what string) (v T, err error) {
	wait, advice := c.timeout, `if it is slow and not stuck, raise its "timeout"`
	// A time limit shorter than the timeout must not pass off a hang as a result.
	// So a wait that takes most of the run fails it, just before the limit would
	// end it.
	if deadline, ok := ctx.Deadline(); ok {
		if left := time.Until(deadline) - hurry; left < wait && left > max(grace/2, time.Since(c.started)) {
			wait, advice = left, "that is most of the time limit"
		}
	}
	select {
	case v = <-event:
		return v, nil
	case <-time.After(wait):
		return v, silence{what, wait, advice}
	case <-ctx.Done():
		return v, ctx.Err()
	}
}

// farewell sends a last reply and ends the program's input, without waiting.
func (c *child) farewell(reply []byte) {
	go func() {
		c.writes.Wait()
		_, _ = c.stdin.Write(reply)
		closeAll(c.stdin)
	}()
}

// finish gives the program a moment to exit, reports whether it did, and kills
// what is left.
func (c *child) finish(ctx context.Context) (exited bool) {
	defer c.kill()
	limit := time.After(grace)
	select {
	case <-c.exited:
		return true
	case <-limit:
		return false
	case <-ctx.Done():
	}
	select {
	case <-c.exited:
		return true
	case <-limit:
	case <-time.After(hurry):
	}
	return false
}

// kill ends the program and its descendants, and returns once it is reaped.
func (c *child) kill() {
	c.once.Do(func() {
		close(c.deaf)
		c.tree.kill()
		<-c.exited
		select {
		case <-c.logged:
		case <-time.After(hurry): // a process out of our reach holds the pipe
		}
		closeAll(c.stdin, c.stdout, c.stderr)
	})
}

// explain adds the command and its last error lines to err.
func (c *child) explain(err error) error {
	if last := c.log.String(); last != "" {
		return fmt.Errorf("%s: %w; its last error lines:\n%s", c.name, err, last)
	}
	return fmt.Errorf("%s: %w", c.name, err)
}
