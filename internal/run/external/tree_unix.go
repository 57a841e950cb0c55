//go:build unix && !linux

package external

import (
	"os"
	"os/exec"
	"sync"
	"syscall"
)

// tree is a program and those of its descendants that stay in its process group.
type tree struct {
	cmd  *exec.Cmd
	once sync.Once
}

func startTree(path string, args []string, dir string, stdio [3]*os.File) (*tree, error) {
	cmd := command(path, args, dir, stdio)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return &tree{cmd: cmd}, cmd.Start()
}

// kill ends all the processes. It may be called after wait has returned.
func (t *tree) kill() {
	// Once only, since the number of an empty group is given out again.
	t.once.Do(func() { _ = syscall.Kill(-t.cmd.Process.Pid, syscall.SIGKILL) })
}

// wait returns how the program ended, and kills its descendants.
func (t *tree) wait() error {
	defer t.kill()
	return t.cmd.Wait()
}
