// Package methodtest is the conformance suite for coordination methods.
//
// It runs a method on small cases whose optima are worked out by hand, and
// checks that it reaches them, gives valid bounds, repeats itself exactly, stops
// when it is told to, and copes with an infeasible case. Passing says that a
// method is sound, and nothing about how fast it is.
package methodtest

import (
	"context"
	"testing"

	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// Result is the verdict of one check. Err is nil if the method passed.
type Result struct {
	Name string
	Err  error
}

// Check runs every check, calling newMethod for each run. If ctx ends, the
// checks that are left fail with its error.
func Check(ctx context.Context, newMethod func() (methods.Method, error)) []Result {
	e, err := engine.Select("auto")
	if err != nil {
		return []Result{{Name: "solver", Err: err}}
	}
	return (&suite{newMethod: newMethod, engine: e, timeout: runTimeout}).checkAll(ctx)
}

// Run checks the registered method of the given name, with its default
// parameters, and reports each check as a subtest of t.
func Run(t *testing.T, name string) {
	t.Helper()
	def, err := methods.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	results := Check(t.Context(), func() (methods.Method, error) {
		m, _, err := def.New(nil)
		return m, err
	})
	for _, r := range results {
		t.Run(r.Name, func(t *testing.T) {
			if r.Err != nil {
				t.Error(r.Err)
			}
		})
	}
}
