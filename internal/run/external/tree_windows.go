package external

import (
	"fmt"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// tree is a program and its descendants, in a job that Windows kills when its
// handle is closed, as it also is when tdbench dies.
type tree struct {
	cmd  *exec.Cmd
	job  windows.Handle
	once sync.Once
}

func startTree(path string, args []string, dir string, stdio [3]*os.File) (*tree, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, fmt.Errorf("creating a job: %w", err)
	}
	cmd := command(path, args, dir, stdio)
	// Ctrl-C is for tdbench, which would take a dead child for a failure.
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
	t := &tree{cmd: cmd, job: job}
	if err := cmd.Start(); err != nil {
		t.kill()
		return nil, err
	}
	if err := t.confine(); err != nil {
		_ = cmd.Process.Kill()
		_ = t.wait()
		return nil, fmt.Errorf("putting it in a job: %w", err)
	}
	return t, nil
}

func (t *tree) confine() error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err := windows.SetInformationJobObject(t.job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err != nil {
		return err
	}
	var assignErr error
	err = t.cmd.Process.WithHandle(func(process uintptr) {
		assignErr = windows.AssignProcessToJobObject(t.job, windows.Handle(process))
	})
	if err != nil {
		return err
	}
	return assignErr
}

// kill ends all the processes. It may be called after wait has returned.
func (t *tree) kill() {
	t.once.Do(func() { _ = windows.CloseHandle(t.job) })
}

// wait returns how the program ended, and kills its descendants.
func (t *tree) wait() error {
	defer t.kill()
	return t.cmd.Wait()
}
