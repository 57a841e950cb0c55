package spec

import (
	"math"
	"strings"
	"time"

	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/run/harness"
)

// DefaultStop ends a run unless the user says otherwise.
var DefaultStop = harness.Limits{Gap: 1e-6, Iterations: 400, Time: 10 * time.Minute}

// MaxIterations bounds the iterations that a stop rule may ask for.
const MaxIterations = 1_000_000_000

var stopKeys = []string{"gap", "iterations", "rounds", "residual", "time"}

// stop reads a stop rule, taking what it omits from lim.
func (d *decoder) stop(n *yamltree.Node, lim harness.Limits) harness.Limits {
	for _, f := range d.fields(n, "stop") {
		switch f.Key {
		case "gap":
			if v, ok := number(f.Value); ok && v >= 0 && v <= 1 {
				lim.Gap = v
			} else {
				d.errorf(f.Value.Pos, "gap must be a number from 0 to 1, such as 1e-6, not %s", brief(f.Value))
			}
		case "iterations":
			lim.Iterations = d.whole(f.Value, "iterations", 1, MaxIterations)
		case "rounds":
			lim.Rounds = d.whole(f.Value, "rounds", 0, MaxIterations)
		case "residual":
			if v, ok := number(f.Value); ok && v >= 0 {
				lim.Residual = v
			} else {
				d.errorf(f.Value.Pos, "residual must be a number of MW that is not negative, such as 0.1, not %s", brief(f.Value))
			}
		case "time":
			lim.Time = d.duration(f.Value, "time")
		default:
			d.unknown(f, "stop rule", stopKeys)
		}
	}
	return lim
}

// duration reads a time with units, or a number of seconds.
func (d *decoder) duration(n *yamltree.Node, what string) time.Duration {
	const maxSeconds = 1e9 // within a Duration
	if v, ok := number(n); ok && v >= 0 && v <= maxSeconds {
		return time.Duration(math.Ceil(v * float64(time.Second)))
	}
	t, err := time.ParseDuration(strings.ReplaceAll(n.Text, " ", ""))
	if err != nil || t < 0 {
		d.errorf(n.Pos, "%s must be a duration such as 30s, 10m or 1h30m, not %s", what, brief(n))
		return 0
	}
	return t
}

// stopNode writes a stop rule that is to be read on top of inherited.
func stopNode(lim, inherited harness.Limits) *yamltree.Node {
	rules := map[string]any{"gap": lim.Gap, "iterations": lim.Iterations, "time": lim.Time.String()}
	if lim.Rounds != inherited.Rounds {
		rules["rounds"] = lim.Rounds
	}
	if lim.Residual != inherited.Residual {
		rules["residual"] = lim.Residual
	}
	return yamltree.From(rules)
}
