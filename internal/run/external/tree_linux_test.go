package external

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// brood starts descendants that are hard to catch, and notes their numbers: one
// plain, one orphaned in a session of its own, and that one's child.
const brood = `trap '' TERM INT HUP
echo $$ >> pids
sleep 100 & echo $! >> pids
(setsid sh -c 'echo $$ >> pids; sleep 100 & echo $! >> pids; wait' &)
until [ "$(wc -l < pids)" = 4 ]; do sleep 0.01; done
call "$start"; call "$report"
`

func survivors(t *testing.T, dir string) (alive []int) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, "pids"))
	pids := strings.Fields(string(text))
	if len(pids) != 4 {
		t.Fatalf("the script noted the processes %v, %v", pids, err)
	}
	for _, field := range pids {
		// A zombie takes the signal too, so this also shows that all were reaped.
		if pid, _ := strconv.Atoi(field); syscall.Kill(pid, 0) == nil {
			alive = append(alive, pid)
		}
	}
	return alive
}

func TestNoProcessIsLeft(t *testing.T) {
	for name, ending := range map[string]string{
		"exit": "exit 0", "crash": "kill -9 $$", "rubbish": "echo x; wait", "hang": "wait",
		"stop": "wait", "cancel": "wait", "panic": "wait",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			dir := t.TempDir()
			defer func() {
				if r := recover(); (r != nil) != (name == "panic") {
					t.Errorf("recovered %v", r)
				}
				if alive := survivors(t, dir); alive != nil {
					t.Errorf("processes %v are left", alive)
				}
			}()
			p := &fake{onReport: map[string]func() error{
				"stop":   stop,
				"cancel": func() error { cancel(); return nil },
				"panic":  func() error { panic("in the harness") },
			}[name]}
			err := shell(dir, brood+ending, 3*time.Second).Solve(ctx, p)
			if errors.Is(err, context.Canceled) != (name == "cancel") {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestNoProcessIsLeftByAKilledHarness(t *testing.T) {
	const dirVariable = "TDBENCH_TEST_VICTIM_DIR"
	if dir := os.Getenv(dirVariable); dir != "" {
		p := &fake{onReport: func() error { fmt.Println("ready"); return nil }}
		t.Fatal(shell(dir, brood+"wait", 0).Solve(t.Context(), p))
	}
	t.Parallel()
	dir := t.TempDir()
	victim := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	victim.Env = append(os.Environ(), dirVariable+"="+dir)
	out, err := victim.StdoutPipe()
	if err == nil {
		err = victim.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != "ready\n" || len(survivors(t, dir)) != 4 {
		t.Fatalf("the victim said %q", line)
	}
	if err := victim.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = victim.Wait() // reports the signal
	for patience := time.Now().Add(30 * time.Second); survivors(t, dir) != nil; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(patience) {
			t.Fatalf("processes %v are left", survivors(t, dir))
		}
	}
}

func TestCPUTimeReachesTheHarness(t *testing.T) {
	spent := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_CHILDREN, &usage); err != nil {
			t.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := spent()
	// The grandchild spins until the kernel ends it after one second of CPU time.
	if err := shell("", `call "$start"; (ulimit -t 1; while :; do :; done); true`, 0).Solve(t.Context(), &fake{}); err != nil {
		t.Fatal(err)
	}
	if got := spent() - before; got < 500*time.Millisecond {
		t.Errorf("the children's CPU time rose by %v", got)
	}
}
