// Package opendss runs circuits in the OpenDSS engine, DSS C-API.
//
// The engine lives in a child process, so that its crashes are only errors here.
// The child is the running program itself: any program that imports this package
// turns into it, before main, if it is started with childVariable set.
//
// A circuit is a script. [Read] hands it to the engine line by line, follows the
// files that it names, and leaves out whatever would write, show or run anything.
package opendss

import (
	"bufio"
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// ErrCrashed is wrapped by the error for an engine that died.
var ErrCrashed = errors.New("the OpenDSS engine crashed")

// childVariable holds the child's own folder, the one place where it may write.
const childVariable = "TDBENCH_INTERNAL_OPENDSS"

// The child reads requests as a gob stream. Its own stream comes in pieces, each
// after a line that gives its length, because the engine and the packages of a
// user's program may print too. Other lines say where in a script it is.
const (
	replyMark = "\x1eopendss reply "
	placeMark = "\x1eopendss at "
)

// request has one of its fields set, or none to ask for the library's path.
type request struct {
	Read  *origin
	Start *start
	Solve []float64 // by injection
}

// origin is the path of a script, or the name and text of one that has no file.
type origin struct{ Name, Text string }

type start struct {
	Circuit grid.Circuit
	Load    float64
}

type reply struct {
	Library  string
	Source   *Source
	Flow     Flow
	Err      string
	Diverged bool
}

// process is the parent's end of a child.
type process struct {
	cmd     *exec.Cmd
	dir     string
	stdin   io.Closer
	stdout  *bufio.Reader
	stderr  firstLine
	pending bytes.Buffer
	enc     *gob.Encoder
	dec     *gob.Decoder
}

func spawn(ctx context.Context) (_ *process, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("starting the OpenDSS engine: %w", err)
		}
	}()
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	p := &process{cmd: exec.CommandContext(ctx, program)}
	if p.dir, err = os.MkdirTemp("", "tdbench-opendss-"); err != nil {
		return nil, err
	}
	if p.dir, err = filepath.Abs(p.dir); err != nil {
		return nil, err
	}
	// The engine's own variables could change results or lift its restrictions.
	p.cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "DSS_") })
	p.cmd.Env = append(p.cmd.Env, childVariable+"="+p.dir, "LC_ALL=C.UTF-8")
	p.cmd.Stderr = &p.stderr
	stdin, errIn := p.cmd.StdinPipe()
	stdout, errOut := p.cmd.StdoutPipe()
	if err = errors.Join(errIn, errOut); err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		return nil, errors.Join(err, os.Remove(p.dir))
	}
	p.stdin, p.stdout = stdin, bufio.NewReader(stdout)
	p.enc, p.dec = gob.NewEncoder(stdin), gob.NewDecoder(&p.pending)
	return p, nil
}

func (p *process) call(ctx context.Context, req request) (reply, error) {
	var r reply
	place := ""
	err := p.enc.Encode(req)
	for err == nil {
		var line string
		if line, err = p.stdout.ReadString('\n'); err != nil {
			break
		}
		line = strings.TrimSuffix(line, "\n")
		if _, at, ok := strings.Cut(line, placeMark); ok {
			place = at + ": "
		} else if _, length, ok := strings.Cut(line, replyMark); ok {
			if err = p.receive(length, &r); err == nil {
				return r, r.err()
			}
		}
	}
	p.close()
	if ctx.Err() != nil {
		return r, ctx.Err()
	}
	return r, fmt.Errorf("%s%w (%s)", place, ErrCrashed, p.stderr.or(p.cmd.ProcessState.String()))
}

func (p *process) receive(length string, r *reply) error {
	n, err := strconv.ParseInt(length, 10, 64)
	if err != nil {
		return err
	}
	if _, err := io.CopyN(&p.pending, p.stdout, n); err != nil {
		return err
	}
	return p.dec.Decode(r)
}

func (r reply) err() error {
	switch {
	case r.Diverged:
		return ErrDiverged
	case r.Err != "":
		return errors.New(r.Err)
	}
	return nil
}

// close ends the child, which has nothing to save. It may be called again.
func (p *process) close() {
	_ = p.cmd.Process.Kill()
	_ = p.stdin.Close()
	_ = p.cmd.Wait()
	_ = os.RemoveAll(p.dir)
}

// firstLine keeps the start of what is written to it: the cause of a crash,
// without the stacks that follow.
type firstLine struct{ text []byte }

func (f *firstLine) Write(b []byte) (int, error) {
	f.text = append(f.text, b[:min(len(b), 200-len(f.text))]...)
	return len(b), nil
}

func (f *firstLine) or(otherwise string) string {
	if line, _, _ := strings.Cut(strings.TrimSpace(string(f.text)), "\n"); line != "" {
		return line
	}
	return otherwise
}
