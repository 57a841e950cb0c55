//go:build unix

package external

import (
	"context"
	"errors"
	"flag"
	"testing"
	"time"

	"github.com/tdbench/tdbench/methods"
)

// Most of these tests wait for a child's time to run out, so more can run at once than
// there are cores. The flag -parallel still holds.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", "6"); err != nil {
		panic(err)
	}
	m.Run()
}

// shell returns a method that runs a script, which may use the function call.
func shell(dir, script string, timeout time.Duration) methods.Method {
	const prelude = `call() { echo "$1"; read -r reply; }; start='` + startLine + `'; report='{"call":"report"}'; `
	return New(Config{Command: []string{"sh", "-c", "eval \"$1\"", "sh", prelude + script}, Dir: dir, Timeout: timeout})
}

func TestFaultsFailTheRun(t *testing.T) {
	// The messages are split by quotes, since the error also shows the command.
	for _, test := range []struct {
		name, script string
		links        int
		timeout      time.Duration
		want         []string
	}{
		{name: "exit", script: `call "$start"; echo last" "words >&2; exit 3`, want: []string{"exit status 3", "last words"}},
		{name: "signal", script: `call "$start"; kill -9 $$`, want: []string{"signal: killed"}},
		{name: "kills its group", script: `call "$start"; kill 0`, want: []string{"signal: terminated"}},
		{name: "no start", script: `true`, want: []string{`without making the "start" call`}},
		{name: "rubbish", script: `echo wh"y" >&2; echo Wel"come"; sleep 100`, want: []string{`printed "Welcome"`, "  why"}},
		{name: "endless rubbish", script: `yes`, want: []string{`printed "y"`}},
		{name: "endless line", script: `cat /dev/zero`, want: []string{"more than 64 MiB"}},
		{name: "half a line", script: `printf '{"call":"sta'`, want: []string{"not a JSON object"}},
		{name: "hears its fault", script: `call "$start"; call '{"call":"x"}'; echo "$reply" >&2`, want: []string{`  {"error":"unknown call`}},
		{name: "closes its output", script: `call "$start"; exec >&-; sleep 100`, want: []string{"closed its standard output"}},
		{name: "hangs", script: `call "$start"; echo think"ing" >&2; sleep 100`, timeout: time.Second, want: []string{"made no call for 1s", "thinking"}},
		{name: "only blank lines", script: `while :; do echo; sleep 0.05; done`, timeout: time.Second, want: []string{"made no call"}},
		{name: "never reads", script: `echo "$start"; sleep 100`, links: 20000, timeout: time.Second, want: []string{"did not read its standard input"}},
		{name: "floods its errors", script: `yes | head -c 3000000 >&2; printf 'e%sd\033\377' n >&2; exit 1`, want: []string{"  y\n  end \uFFFD"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			err := shell("", test.script, test.timeout).Solve(t.Context(), &fake{links: test.links})
			wantError(t, err, test.want...)
			if len(err.Error()) > 2*tailBytes {
				t.Errorf("the error has %d bytes", len(err.Error()))
			}
		})
	}
}

func TestEndings(t *testing.T) {
	for _, test := range []struct {
		name, script string
		want         error
	}{
		{"gives up", `call "$start"`, nil},
		{"BOM, CRLF and blank lines", `printf '\357\273\277%s\r\n\r\n' "$start"; read -r reply`, nil},
		{"obeys stop", `call "$start"; call "$report"`, methods.ErrStop},
		{"ignores stop", `trap '' TERM PIPE; call "$start"; while :; do call "$report"; done`, methods.ErrStop},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			if err := shell("", test.script, 0).Solve(t.Context(), &fake{onReport: stop}); !errors.Is(err, test.want) {
				t.Errorf("got %v, want %v", err, test.want)
			}
		})
	}
}

func TestHangUntilTheTimeLimitIsAFailure(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	err := shell("", `echo think"ing" >&2; sleep 100`, 0).Solve(ctx, &fake{})
	wantError(t, err, "made no call", "the time limit", "thinking")
}

func TestCommandsThatCannotStart(t *testing.T) {
	dir := t.TempDir()
	writeFiles(t, dir, map[string]string{"no-shebang": "\x00"})
	for want, c := range map[string]Config{
		"empty":                      {},
		"not found":                  {Command: []string{"tdbench-no-such-program"}},
		"give the command as a list": {Command: []string{"python3 mine.py"}},
		"exec format error":          {Command: []string{"./no-shebang"}, Dir: dir},
		"no such file":               {Command: []string{"sh"}, Dir: dir + "/absent"},
	} {
		wantError(t, New(c).Solve(t.Context(), &fake{}), want)
	}
}
