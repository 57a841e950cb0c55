package methods_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/tdbench/tdbench/methods"
	"github.com/tdbench/tdbench/methods/methodtest"
)

// signs moves each price a shrinking distance in the direction of its link's
// violation, whatever the size of that violation.
type signs struct {
	move float64
}

func (m signs) Solve(ctx context.Context, p methods.Problem) error {
	prices := make([]float64, len(p.Links()))
	for k := 1.0; ; k++ {
		dsos, err := p.SolveDSOs(ctx, methods.Query{Prices: prices})
		if err != nil {
			return err
		}
		tso, err := p.SolveTSO(ctx, methods.Query{Prices: prices, Target: dsos.Values})
		if err != nil {
			return err
		}
		if err := p.Report(ctx, prices, dsos.Values); err != nil {
			return err
		}
		for i := range prices {
			if violation := dsos.Values[i] - tso.Values[i]; math.Abs(violation) > 1e-6 {
				prices[i] += math.Copysign(m.move/k, violation)
			}
		}
	}
}

// This example registers a method and puts it through the conformance suite. A
// program would register it in an init function, and then call cli.Main.
func Example() {
	methods.Register("example", "Dual ascent by the violations' signs", func(p *methods.Params) methods.Method {
		return signs{move: p.Float("move", 5, 0, 1000, "first move of a price, in $/MWh")}
	})

	def, err := methods.Lookup("example")
	if err != nil {
		log.Fatal(err)
	}
	_, _, err = def.New(map[string]any{"move": -1})
	fmt.Println(err)

	passed := 0
	for _, r := range methodtest.Check(context.Background(), func() (methods.Method, error) {
		m, _, err := def.New(nil)
		return m, err
	}) {
		if r.Err != nil {
			log.Fatal(r.Name, ": ", r.Err)
		}
		passed++
	}
	fmt.Println("passed", passed, "checks")
	// Output:
	// method example: parameter move: -1 is outside the range 0 to 1000
	// passed 13 checks
}
