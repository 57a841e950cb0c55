package cli_test

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/tdbench/tdbench/cmd/cli"
	"github.com/tdbench/tdbench/methods"
)

func TestMain(m *testing.M) {
	methods.Register("trial", "central, after some misbehaviour", func(p *methods.Params) methods.Method {
		return trial(p.Choice("mode", "sound", []string{"sound", "chatty", "error", "panic", "crash", "exit", "gate", "deaf"}, "what it does first"))
	})
	testscript.Main(m, map[string]func(){"tdbench": cli.Main})
}

// trial is a user's method that misbehaves on request.
type trial string

func (m trial) Solve(ctx context.Context, p methods.Problem) error {
	gate := os.Getenv("GATE") // a folder
	switch m {
	case "chatty":
		fmt.Println("debugging")
	case "error":
		if _, err := os.Stat(filepath.Join(gate, "open")); err != nil {
			return errors.New("out of luck")
		}
	case "panic":
		panic("in the method")
	case "crash":
		go panic("in a goroutine")
		<-ctx.Done()
	case "exit":
		os.Exit(0)
	case "gate", "deaf":
		// Tell the test that the run has begun, and wait for its word.
		if err := os.WriteFile(filepath.Join(gate, fmt.Sprint("pid-", os.Getpid())), nil, 0o666); err != nil {
			return err
		}
		for {
			if _, err := os.Stat(filepath.Join(gate, "open")); err == nil {
				break
			}
			if m == "gate" && ctx.Err() != nil {
				return ctx.Err()
			}
			time.Sleep(10 * time.Millisecond)
		}
	}
	def, err := methods.Lookup("central")
	if err != nil {
		return err
	}
	central, _, err := def.New(nil)
	if err != nil {
		return err
	}
	return central.Solve(ctx, p)
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("GATE", env.WorkDir)
			env.Setenv("TDBENCH_HIGHS", "none") // the same on every machine
			for _, release := range []string{"release-1", "release-2", "release-3"} {
				if err := os.CopyFS(filepath.Join(env.WorkDir, release), os.DirFS(filepath.Join("testdata", release))); err != nil {
					return err
				}
			}
			return nil
		},
		Condition: func(name string) (bool, error) { return name == "ci" && os.Getenv("CI") == "true", nil },
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "column": column, "same": same, "field": field, "replace": replace,
		},
	})
}

// exits CODE ARG... runs tdbench and checks its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	if err := ts.Exec("tdbench", args[1:]...); err != nil {
		exit, ok := errors.AsType[*exec.ExitError](err)
		if !ok {
			ts.Fatalf("%v", err)
		}
		code = exit.ExitCode()
	}
	if strconv.Itoa(code) != args[0] || code == 2 && strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("exit code %d, want %s and no panic", code, args[0])
	}
}

// column FILE NAME VALUE... checks a column of a CSV file.
func column(ts *testscript.TestScript, _ bool, args []string) {
	rows, err := readRows(ts.MkAbs(args[0]))
	ts.Check(err)
	var got []string
	for _, row := range rows {
		got = append(got, row[args[1]])
	}
	if !slices.EqualFunc(got, args[2:], alike) {
		ts.Fatalf("column %s is %q", args[1], got)
	}
}

// field PATH VALUE checks a field of the JSON on standard output.
func field(ts *testscript.TestScript, _ bool, args []string) {
	var v any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &v))
	for step := range strings.SplitSeq(args[0], ".") {
		if i, err := strconv.Atoi(step); err == nil {
			v = v.([]any)[i]
		} else if next, ok := v.(map[string]any)[step]; ok {
			v = next
		} else {
			ts.Fatalf("there is no field %s", step)
		}
	}
	if !alike(fmt.Sprint(v), args[1]) {
		ts.Fatalf("%s is %v", args[0], v)
	}
}

// alike compares numbers to six digits, and other text exactly.
func alike(a, b string) bool {
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	return a == b || errX == nil && errY == nil && math.Abs(x-y) <= 2e-6*math.Abs(y)
}

// same DIR DIR checks that two result folders have exactly the same numbers.
func same(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(sameNumbers(ts.MkAbs(args[0]), ts.MkAbs(args[1])))
}

// replace GLOB OLD NEW edits the first file that matches and holds OLD.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	paths, err := filepath.Glob(ts.MkAbs(args[0]))
	ts.Check(err)
	for _, path := range paths {
		if text := ts.ReadFile(path); strings.Contains(text, args[1]) {
			ts.Check(os.WriteFile(path, []byte(strings.Replace(text, args[1], args[2], 1)), 0o666))
			return
		}
	}
	ts.Fatalf("no file holds %q", args[1])
}

func readRows(path string) ([]map[string]string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	lines, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(lines) < 2 {
		return nil, errors.Join(err, fmt.Errorf("%s has no rows", path))
	}
	var rows []map[string]string
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// sameNumbers compares two folders' runs.csv, except for when and how fast.
func sameNumbers(a, b string) error {
	rowsA, errA := readRows(filepath.Join(a, "runs.csv"))
	rowsB, errB := readRows(filepath.Join(b, "runs.csv"))
	for _, row := range slices.Concat(rowsA, rowsB) {
		for name := range row {
			if strings.HasSuffix(name, "_s") || slices.Contains([]string{"reused", "concurrent", "finished"}, name) {
				delete(row, name)
			}
		}
	}
	if diff := cmp.Diff(rowsA, rowsB); diff != "" {
		return errors.Join(errA, errB, errors.New(diff))
	}
	return errors.Join(errA, errB)
}
