package random_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

// networks are the folders of a case, which a change edits. base is the run before any change.
type networks struct {
	transmission, feeder folder
	dice                 dice
	base                 run
}

// changes must leave the least cost as it is, unless they are said to be able to lower it.
var changes = []struct {
	name  string
	apply func(n networks) (mayLower bool)
}{
	{"equipment that can give nothing", addIdleEquipment},
	{"looser limits that did not bind", loosenSlackLimits},
	{"other names", rename},
}

// addIdleEquipment puts it last, so that what is drawn for the other equipment stays.
func addIdleEquipment(n networks) bool {
	n.transmission.add("generators", fields{"id": "idle", "bus": 1, "p_max_mw": 0, "price": 1, "q_min_mvar": 0, "q_max_mvar": 0})
	n.feeder.add("generators", fields{"id": "idle-dg", "bus": 2, "p_max_mw": 0, "price": 1})
	n.feeder.add("batteries", fields{"id": "idle-battery", "bus": 2, "power_mw": 0, "energy_mwh": 5, "efficiency": 0.9})
	n.feeder.add("flexible", fields{"id": "idle-flexible", "bus": 2, "up_mw": 1, "down_mw": 1, "ahead_mwh": 0, "behind_mwh": 0, "price": 1})
	n.feeder.addPV("idle-pv", 2, 100, n.dice.hourly(0, 0))
	return false
}

// loosenSlackLimits multiplies the ratings and reactive ranges that the plan stays well within.
// If there are on/off decisions, or states that the plan's loadings do not show, that may open a cheaper plan.
func loosenSlackLimits(n networks) bool {
	const slackPct, factor = 90, 100
	loosen := func(row fields, columns ...string) {
		for _, column := range columns {
			switch v := row[column].(type) {
			case int:
				row[column] = factor * v
			case float64:
				row[column] = factor * v
			}
		}
	}
	slack := func(l result.Loading) bool { return l.LoadingPct == nil || slices.Max(l.LoadingPct) < slackPct }
	for l, row := range n.transmission["branches"] {
		if slack(n.base.Flows[l].Loading) {
			loosen(row, "limit_mw", "current_limit_mva")
		}
	}
	for _, row := range n.feeder["branches"] {
		binds := slices.ContainsFunc(n.base.Feeders, func(f result.Feeder) bool {
			return slices.ContainsFunc(f.Flows, func(b result.FeederFlow) bool {
				return (b.To == fmt.Sprint(row["to"]) || b.From == fmt.Sprint(row["to"])) && !slack(b.Loading)
			})
		})
		if !binds {
			loosen(row, "limit_mva", "current_limit_mva")
		}
	}
	c := n.base.c
	for u, row := range n.transmission["generators"] {
		mvar, unit := n.base.Dispatch[u].Mvar, c.Transmission.Units[u]
		if mvar == nil || 100*slices.Min(mvar) > slackPct*unit.QMinMvar && 100*slices.Max(mvar) < slackPct*unit.QMaxMvar {
			loosen(row, "q_min_mvar", "q_max_mvar")
		}
	}
	return !c.AllOn || !c.Convex() || c.DSOReserve || len(c.Scenarios) > 1 || !*n.base.RelaxationExact || !isRelaxation(c)
}

// rename also turns the names' order round.
func rename(n networks) bool {
	for _, f := range []folder{n.transmission, n.feeder} {
		for _, rows := range f {
			for _, row := range rows {
				if id, ok := row["id"].(string); ok {
					row["id"] = fmt.Sprintf("%d é %s", '9'-id[len(id)-1], id)
				}
			}
		}
	}
	return false
}

func TestChangesThatKeepTheCost(t *testing.T) {
	compared := 0
	for seed := *firstSeed; seed < *firstSeed+(*caseCount+1)/2; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			dir := caseDir(t)
			set := drawSettings(seed, dir)
			for _, key := range []string{"units", "channel", "test_scenarios", "stochastic_values"} {
				delete(set, key)
			}
			draw := func() networks {
				d := diceFor(seed, "networks", set, dir)
				return networks{transmission: d.transmissionFolder(), feeder: d.feederFolder(), dice: d}
			}
			base := draw().solve(t)
			for _, change := range changes {
				if base.Status != result.Converged {
					return
				}
				n := draw()
				n.base = base
				mayLower := change.apply(n)
				other := n.solve(t)
				if mayLower && other.State != nil && !floats.EqualApprox(base.State.Copies, other.State.Copies, tolerance) {
					continue // a limit bound in the sizing
				}
				compared++
				if other.Status == result.Infeasible || above(other.LowerBound, base.SystemCost) || !mayLower && above(base.LowerBound, other.SystemCost) {
					t.Errorf("%s change the cost:\n%s\n%s", change.name, base.summary(), other.summary())
				}
			}
		})
	}
	if *caseCount >= 10 && compared < *caseCount/2 {
		t.Errorf("only %d pairs of costs were compared", compared)
	}
}

func (n networks) solve(t *testing.T) run {
	set := maps.Clone(n.dice.set)
	set["transmission"], set["feeder"] = n.transmission.write(n.dice.dir), n.feeder.write(n.dice.dir)
	r := run{flags: "tdbench solve --gap 1e-6" + asFlags("set", set), c: fixture.Case(t, "ieee118-34", set)}
	bench := harness.New(r.c, fixture.Engine(t, engine.HiGHS))
	bench.Detail, bench.NoSavings = true, true
	r.Outcome = fixture.Must(bench.Run(t.Context(), fixture.Method(t, "central", nil), harness.Limits{Gap: tolerance, Iterations: 30, Time: *timeLimit}, nil))
	check(t, r, []run{r})
	return r
}

func (r run) summary() string {
	if r.SystemCost == nil || r.LowerBound == nil {
		return fmt.Sprintf("%s: %s, %s", r.flags, r.Status, r.Message)
	}
	return fmt.Sprintf("%s: %v to %v", r.flags, *r.LowerBound, *r.SystemCost)
}

// above reports whether there are a bound and a cost, and the bound is the higher.
func above(bound, cost *float64) bool {
	return bound != nil && cost != nil && *bound > *cost+tolerance*max(100, math.Abs(*cost))
}

// Imbalance makes a DSO's voltage worth more here than the price of missing a fixed link.
func TestAVoltageThatCausesImbalance(t *testing.T) {
	fixture.NeedIpopt(t)
	f := folder{}
	f.add("loads", fields{"bus": 1, "load_mw": 49, "load_mvar": 13, "v_min": 0.9, "v_max": 1.05})
	f.add("loads", fields{"bus": 2, "load_mw": 45, "load_mvar": 10.4, "v_min": 0.9, "v_max": 1.05})
	f.add("branches", fields{"from": 2, "to": 1, "x_pu": 0.10094, "shift_deg": 2, "r_pu": 0.00875, "x_ac_pu": 0.098, "tap": 1.03})
	f.add("branches", fields{"from": 2, "to": 1, "x_pu": 0.122, "limit_mw": 25, "r_pu": 0.01099, "b_pu": 0.02})
	f.add("generators", fields{"bus": 2, "p_max_mw": 150, "price": 20, "q_min_mvar": -50, "q_max_mvar": 100})
	c := fixture.Case(t, "ieee118-34", fixture.Settings{
		"transmission": f.write(t.TempDir()), "feeder": "radial-4", "network": "ac", "scenarios": fields{"count": 2},
	})
	bench := harness.New(c, fixture.Engine(t, engine.Auto))
	out := fixture.Must(bench.Run(t.Context(), fixture.Method(t, "central", nil), harness.Limits{Gap: tolerance, Iterations: 10}, nil))
	if out.Status != result.Converged || *out.ImbalanceMWh < 1 || math.Abs(*out.SystemCost / *out.ACFeasibleCost - 1) > tolerance/10 {
		t.Error(run{Outcome: out}.summary())
	}
}
