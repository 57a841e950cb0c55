package external

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tdbench/tdbench/methods"
)

// A method whose command is callerCommand is no child of ours. It lives in the
// program that started tdbench, such as a notebook, which listens on a loopback
// port. callerVariable holds that port and a secret by which the caller knows us.
const (
	callerCommand  = "-"
	callerVariable = "TDBENCH_CALLER"
)

func (c Config) inCaller() bool { return len(c.Command) == 1 && c.Command[0] == callerCommand }

func findCaller() (address, secret string, err error) {
	port, secret, _ := strings.Cut(os.Getenv(callerVariable), " ")
	if _, err := strconv.ParseUint(port, 10, 16); err != nil || secret == "" {
		return "", "", fmt.Errorf("the command %q stands for a function of the Python program that started tdbench, and none did", callerCommand)
	}
	return net.JoinHostPort("127.0.0.1", port), secret, nil
}

// callerMethod speaks the protocol over a connection of its own for each run.
// It has no timeout, since a person at a debugger may be silent for long.
type callerMethod struct {
	Config
	cpu atomic.Int64

	// During Solve.
	conn  io.Writer
	lines *bufio.Scanner
}

func (m *callerMethod) NewAgent() methods.Agent { return &programAgent{exchange: m.exchange} }

// OutsideCPU returns the CPU time that the caller has spent on the run. The
// system counts it for neither this process nor its children.
func (m *callerMethod) OutsideCPU() time.Duration { return time.Duration(m.cpu.Load()) }

func (m *callerMethod) Solve(ctx context.Context, p methods.Problem) error {
	address, secret, err := findCaller()
	if err != nil {
		return err
	}
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return fmt.Errorf("reaching the program that started tdbench: %w", err)
	}
	defer func() { _ = conn.Close() }()
	defer context.AfterFunc(ctx, func() { _ = conn.SetDeadline(time.Now()) })()

	err = json.NewEncoder(conn).Encode(object{"secret": secret, "method": m.Name})
	if err == nil {
		err = m.serve(ctx, conn, &session{problem: p, params: m.Params})
	}
	// The caller takes the end of its input for a stop.
	err = cmp.Or(ctx.Err(), err)
	if err != nil && !over(err) {
		_, _ = conn.Write(lastReply(err))
	}
	return err
}

// serve answers calls until the caller has no more.
func (m *callerMethod) serve(ctx context.Context, conn io.ReadWriter, s *session) error {
	m.conn, m.lines = conn, bufio.NewScanner(conn)
	m.lines.Buffer(make([]byte, 64<<10), maxLine)
	call, err := m.receive()
	for err == nil {
		var reply []byte
		if reply, err = s.answer(ctx, call); err != nil {
			return err
		}
		call, err = m.exchange(ctx, reply)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (m *callerMethod) exchange(_ context.Context, reply []byte) ([]byte, error) {
	if _, err := m.conn.Write(reply); err != nil {
		return nil, err
	}
	return m.receive()
}

// receive returns the next call. Each line starts with the caller's CPU seconds so far, and the
// last holds those alone, for which receive returns io.EOF.
func (m *callerMethod) receive() ([]byte, error) {
	if !m.lines.Scan() {
		return nil, cmp.Or(m.lines.Err(), errors.New("the program that started tdbench hung up"))
	}
	clock, call, _ := strings.Cut(m.lines.Text(), " ")
	seconds, err := strconv.ParseFloat(clock, 64)
	if err != nil || !(seconds >= 0 && seconds < 1e9) {
		return nil, fmt.Errorf("the line %q does not start with a CPU time", clip(m.lines.Text()))
	}
	m.cpu.Store(int64(seconds * float64(time.Second)))
	if call == "" {
		return nil, io.EOF
	}
	return []byte(call), nil
}
