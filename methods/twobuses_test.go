package methods_test

import (
	"context"
	"fmt"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// onTwoBuses runs an example's method on the paper's two-bus case, as tdbench solve would.
func onTwoBuses(m methods.Method) string {
	settings := fixture.Must(cases.Preset("illustrative"))
	bench := harness.New(fixture.Must(settings.Build()), fixture.Must(engine.Select(engine.Embedded)))
	o := fixture.Must(bench.Run(context.Background(), m, harness.Limits{Gap: 1e-6, Iterations: 20}, nil))
	if o.SystemCost == nil {
		return o.Message
	}
	return fmt.Sprintf("%s at $%.0f", o.Status, *o.SystemCost)
}
