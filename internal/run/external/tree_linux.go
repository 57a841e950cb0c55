package external

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

// On Linux the program runs under a supervisor: this executable, started again
// under another name. Neither a process group nor a parent-death signal would
// do. A descendant can leave the group, and the signal reaches only the child,
// whereas the supervisor inherits every orphan and outlives a killed tdbench.
// Since it reaps them all, their CPU time also adds up to ours.
const supervisorName = "method-supervisor"

// The supervisor's file descriptors. The program's standard streams come first.
const (
	firstStreamFD = 3
	lifelineFD    = 6 // at its end of file the supervisor kills everything
	verdictFD     = 7 // takes the cause if the program did not exit with status 0
)

// Taking over in init spares every main, a user's or a test's, from knowing
// about the supervisor.
func init() {
	if len(os.Args) > 2 && os.Args[0] == supervisorName {
		for fd := firstStreamFD; fd <= verdictFD; fd++ {
			syscall.CloseOnExec(fd)
		}
		if err := supervise(os.Args[1:]); err != nil {
			fmt.Fprint(os.NewFile(verdictFD, "verdict"), err)
		}
		syscall.Exit(0) // os.Exit lingers for a second under the race detector
	}
}

// tree is a program and all its descendants.
type tree struct {
	supervisor        *exec.Cmd
	lifeline, verdict *os.File
}

func startTree(path string, args []string, dir string, stdio [3]*os.File) (*tree, error) {
	lifelineR, lifelineW, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	verdictR, verdictW, err := os.Pipe()
	defer closeAll(lifelineR, verdictW)
	if err != nil {
		closeAll(lifelineW)
		return nil, err
	}
	cmd := &exec.Cmd{
		Path:       "/proc/self/exe", // valid even after a rebuild has replaced the file
		Args:       append([]string{supervisorName, dir, path}, args...),
		ExtraFiles: append(stdio[:], lifelineR, verdictW),
		// Ctrl-C is for tdbench, which would take a dead child for a failure.
		SysProcAttr: &syscall.SysProcAttr{Setpgid: true},
	}
	if err := cmd.Start(); err != nil {
		closeAll(lifelineW, verdictR)
		return nil, err
	}
	return &tree{supervisor: cmd, lifeline: lifelineW, verdict: verdictR}, nil
}

// kill ends all the processes. It may be called after wait has returned.
func (t *tree) kill() { closeAll(t.lifeline) }

// wait returns how the program ended, once its descendants are gone too.
func (t *tree) wait() error {
	defer closeAll(t.verdict)
	cause, readErr := io.ReadAll(t.verdict)
	if err := cmp.Or(t.supervisor.Wait(), readErr); err != nil {
		return fmt.Errorf("its supervisor failed: %w", err)
	}
	if len(cause) > 0 {
		return errors.New(string(cause))
	}
	return nil
}

// supervise runs a program, given as its folder, path and arguments, until it
// exits or the lifeline is cut, and then leaves no descendant alive.
func supervise(args []string) error {
	// Where a sandbox refuses this, the process group is what remains.
	_ = unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM)

	var stdio [3]*os.File
	for i := range stdio {
		stdio[i] = os.NewFile(uintptr(firstStreamFD+i), "stream")
	}
	cmd := command(args[1], args[2:], args[0], stdio)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		return err
	}
	closeAll(stdio[:]...)

	go func() {
		_, _ = io.Copy(io.Discard, os.NewFile(lifelineFD, "lifeline"))
		signals <- syscall.SIGHUP
	}()
	go func() {
		<-signals
		_ = cmd.Process.Kill() // it fails only if the program has exited
	}()
	err := cmd.Wait()
	_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // the group may be empty
	reapOrphans()
	return err
}

// reapOrphans kills this process's children. Each death may hand it more.
func reapOrphans() {
	for {
		pid, err := syscall.Wait4(-1, nil, syscall.WNOHANG, nil)
		if errors.Is(err, syscall.ECHILD) {
			return
		}
		if pid != 0 {
			continue
		}
		killed := false
		for _, pid := range children() {
			killed = syscall.Kill(pid, syscall.SIGKILL) == nil || killed
		}
		if !killed {
			return // the rest belong to another user
		}
		_, _ = syscall.Wait4(-1, nil, 0, nil)
	}
}

// children lists this process's children. Not every kernel has the file
// /proc/self/task/*/children, so it asks each process for its parent.
func children() []int {
	self := strconv.Itoa(os.Getpid())
	entries, _ := os.ReadDir("/proc")
	var pids []int
	for _, e := range entries {
		pid, err := strconv.Atoi(e.Name())
		if err != nil {
			continue
		}
		// The line is "pid (name) state parent ...", and a name can hold anything.
		stat, _ := os.ReadFile("/proc/" + e.Name() + "/stat")
		fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:])
		if len(fields) > 1 && string(fields[1]) == self {
			pids = append(pids, pid)
		}
	}
	return pids
}
