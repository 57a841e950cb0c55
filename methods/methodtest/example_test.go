package methodtest_test

import (
	"context"
	"fmt"

	"github.com/tdbench/tdbench/methods"
	"github.com/tdbench/tdbench/methods/methodtest"
)

// idle reports zero prices for ever.
type idle struct{}

func (idle) Solve(ctx context.Context, p methods.Problem) error {
	for {
		if err := p.Report(ctx, make([]float64, len(p.Links())), nil); err != nil {
			return err
		}
	}
}

func ExampleCheck() {
	for _, r := range methodtest.Check(context.Background(), func() (methods.Method, error) { return idle{}, nil }) {
		fmt.Printf("%s: %t\n", r.Name, r.Err == nil)
	}
	// Output:
	// illustrative case: false
	// net coupling: false
	// one DSO: false
	// congestion: false
	// several periods: false
	// smooth DSO: false
	// committed DG: false
	// valid bounds: true
	// deterministic: true
	// iteration limit: true
	// time limit: true
	// cancellation: true
	// infeasible case: true
}
