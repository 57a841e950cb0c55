package random_test

import (
	"encoding/json"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/fixture"
)

type fields = map[string]any

// settings says in what share of the cases each setting is drawn, and how. A draw may
// look at those above it, and may return nil. A new setting is one more line.
var settings = []struct {
	key   string
	share float64
	draw  func(d dice) any
}{
	{"periods", 1, oneOf(1, 1, 2, 3, 4)},
	{"first_hour", 0.15, oneOf(1, 2, 3)},
	{"transmission", 1, transmission},
	{"units", 0.2, func(d dice) any { return unless(!isBuiltIn(d.set["transmission"]), units(d)) }},
	{"network", 0.4, func(d dice) any { return unless(d.set["units"] != nil, "ac") }},
	{"substation_tap", 0.5, oneOf(0, 0.02)},
	{"profile", 0.7, func(d dice) any { return unless(d.set["units"] != nil, d.hourly(0.5, 1)) }},
	{"dsos", 1, oneOf(0, 1, 1, 2, 2, 2, 3, 3)},
	{"placement", 0.45, placement},
	{"feeder", 1, feeders},
	{"feeder_model", 0.25, oneOf("linear")},
	{"seed", 1, func(d dice) any { return d.IntN(100) }},
	{"attachment", 1, func(d dice) any {
		mayLackLoad := d.roots() > 1 && isBuiltIn(d.set["transmission"])
		return unless(d.Float64() > 0.15 && !mayLackLoad, "add")
	}},
	{"copies", 0.2, func(d dice) any { return unless(d.set["dsos"] == 0, pick(d, 1, 2.5, 8)) }},
	{"load_scale", 0.3, oneOf(0.5, 0.8, 1.1)},
	{"line_limit_scale", 0.3, oneOf(0.8, 0.9, 2)},
	{"costs", 0.5, oneOf("linear", "full")},
	{"cost_segments", 1, oneOf(1, 2, 3)},
	{"cost_variety", 0.5, oneOf(0.5, 1)},
	{"commitment", 0.2, oneOf("on")},
	{"reserve", 0.35, oneOf(0, 0.05, 0.15, 0.3)},
	{"dso_reserve", 0.7, oneOf(true)},
	{"dg", 0.3, func(d dice) any {
		return fields{"share": pick(d, 0.1, 0.3), "prices": []any{pick(d, -20, -1, 0, 10), pick(d, 5, 14), 25}}
	}},
	{"dg_capacity_scale", 0.5, oneOf(0.5, 2, 6)},
	{"dg_price_scale", 0.2, oneOf(0, 0.5, 3)},
	{"dg_commitment", 0.3, func(d dice) any {
		return fields{
			"min_output": pick(d, 0, 0.4, 0.8, 1), "no_load_cost": pick(d, 0, 3), "startup_cost": pick(d, 0, 3),
			"min_up_h": pick(d, 1, 3), "min_down_h": pick(d, 1, 3),
		}
	}},
	{"batteries", 0.3, func(d dice) any { return fields{"share": 0.1, "hours": 2, "count": 1, "efficiency": pick(d, 0.8, 1)} }},
	{"pv", 0.3, func(d dice) any { return fields{"share": pick(d, 0.3, 1), "count": 2, "availability": d.hourly(0, 1)} }},
	{"flexible", 0.2, func(d dice) any {
		return fields{"share": pick(d, 0.1, 0.5), "hours": pick(d, 1, 3), "price": pick(d, 0, 2), "count": 2}
	}},
	{"variety", 0.4, oneOf(0.5, 1)},
	{"v_min", 0.15, oneOf(0.9, 0.97)},
	{"v_max", 0.15, oneOf(1.04, 1.1)},
	{"voltage_limits", 0.15, oneOf("no-worse")},
	{"interface_mw", 0.15, oneOf(5.5, 8)},
	{"root_reactive", 0.1, func(d dice) any { return unless(d.roots() > 1, pick(d, "none", "free")) }},
	{"coupling", 0.4, oneOf("net")},
	{"wind", 0.3, func(d dice) any { return fields{"share": pick(d, 0.2, 1), "count": 2, "availability": d.hourly(0, 1)} }},
	{"scenarios", 0.3, func(d dice) any { return fields{"count": pick(d, 1, 2, 3), "local": pick(d, 0, 0.5)} }},
	{"forecast_error", 0.3, oneOf(0, 2)},
	{"imbalance_price", 0.3, oneOf(15, 100)},
	{"test_scenarios", 0.05, oneOf(fields{"count": 2})},
	{"stochastic_values", 0.1, func(d dice) any { return unless(d.set["scenarios"] == nil, true) }},
	{"baseline", 0.15, oneOf("tariff", "market", "tso-managed", "prequalified")},
	{"channel", 0.25, func(d dice) any {
		return fields{"delay": pick(d, 0, 2), "loss": pick(d, 0, 0.3), "noise": pick(d, 0, 0.2)}
	}},
}

// undrawn are the settings that do nothing without files of the user's.
var undrawn = []string{"unit_buses", "dg_costs"}

func TestEverySettingIsDrawn(t *testing.T) {
	known := map[string]bool{}
	for _, key := range undrawn {
		known[key] = true
	}
	for _, s := range settings {
		known[s.key] = true
	}
	for _, key := range cases.Keys() {
		if !known[key.Name] {
			t.Errorf("add %s to the settings of the random cases", key.Name)
		}
	}
}

// dice draw one thing of one case, whose files go into dir.
type dice struct {
	*rand.Rand
	set fields
	dir string
}

// diceFor gives each name its own stream, so that a new setting changes no other.
func diceFor(seed int, name string, set fields, dir string) dice {
	h := fnv.New64a()
	fmt.Fprint(h, name)
	return dice{rand.New(rand.NewPCG(uint64(seed), h.Sum64())), set, dir}
}

func drawSettings(seed int, dir string) fields {
	set := fields{}
	for _, s := range settings {
		if d := diceFor(seed, s.key, set, dir); d.Float64() < s.share {
			if v := s.draw(d); v != nil {
				set[s.key] = v
			}
		}
	}
	return set
}

func pick[T any](d dice, values ...T) T { return values[d.IntN(len(values))] }

func oneOf(values ...any) func(dice) any { return func(d dice) any { return pick(d, values...) } }

func unless(excluded bool, v any) any {
	if excluded {
		return nil
	}
	return v
}

// hourly returns a number with two decimals for each hour up to the case's last.
func (d dice) hourly(lo, hi float64) (series []any) {
	first, _ := d.set["first_hour"].(int)
	for range max(1, first) - 1 + d.set["periods"].(int) {
		series = append(series, math.Round(100*(lo+(hi-lo)*d.Float64()))/100)
	}
	return series
}

// Half of the networks are built in, and half are folders with what those lack.

func transmission(d dice) any {
	if d.IntN(2) == 0 {
		return d.transmissionFolder().write(d.dir)
	}
	return fmt.Sprintf("synthetic-%d-%d", pick(d, 4, 6, 8, 12), d.IntN(100))
}

// placement is random, or gives each DSO two of the first three buses, which all networks have.
func placement(d dice) any {
	if d.IntN(2) == 0 || d.set["dsos"] == 0 {
		return "random"
	}
	var buses []any
	for range d.set["dsos"].(int) {
		order := d.Perm(3)
		buses = append(buses, []any{1 + order[0], 1 + order[1]})
	}
	return buses
}

// roots returns how many the placement needs each feeder to have.
func (d dice) roots() int {
	if buses, ok := d.set["placement"].([]any); ok {
		return len(buses[0].([]any))
	}
	return 1
}

// feeders is one for all DSOs, or two in turn, or seldom the preset's.
func feeders(d dice) any {
	switch n := d.IntN(20); {
	case n == 0 && d.roots() == 1:
		return nil
	case n < 7:
		return []any{feeder(d), feeder(d)}
	}
	return feeder(d)
}

func feeder(d dice) any {
	if d.IntN(2) == 0 || d.roots() > 1 {
		return d.feederFolder().write(d.dir)
	}
	return fmt.Sprintf("radial-%d-%d", pick(d, 4, 6, 10), d.IntN(100))
}

func isBuiltIn(network any) bool { return !filepath.IsAbs(network.(string)) }

// units writes a PGLib-UC instance for the first four buses, and returns its path.
func units(d dice) any {
	thermal := fields{}
	for bus := 1; bus <= 4; bus++ {
		lo, on, hours, price := pick(d, 0, 5, 20), pick(d, 0, 1, 1), pick(d, 0, 1, 5), pick(d, 10, 18, 30)
		thermal[fmt.Sprint(bus, "_unit")] = fields{
			"must_run": on * pick(d, 0, 0, 0, 1), "power_output_minimum": lo, "power_output_maximum": 70,
			"ramp_up_limit": pick(d, 25, 70), "ramp_down_limit": pick(d, 25, 70),
			"ramp_startup_limit": pick(d, 20, 70), "ramp_shutdown_limit": pick(d, 20, 70),
			"time_up_minimum": pick(d, 0, 1, 3), "time_down_minimum": pick(d, 0, 1, 2),
			"unit_on_t0": on, "power_output_t0": on * pick(d, lo, 30), "time_up_t0": on * hours, "time_down_t0": (1 - on) * hours,
			"startup":              []fields{{"lag": 1, "cost": 20}, {"lag": 3, "cost": pick(d, 20, 200)}},
			"piecewise_production": []fields{{"mw": lo, "cost": 50 + price*lo}, {"mw": 40, "cost": 50 + price*40}, {"mw": 70, "cost": 150 + price*70}},
		}
	}
	wind := fields{"power_output_minimum": d.hourly(0, 2), "power_output_maximum": d.hourly(2, 80)}
	path := filepath.Join(d.dir, "units.json")
	text := fixture.Must(json.Marshal(fields{
		"time_periods": len(d.hourly(0, 0)), "demand": d.hourly(50, 100), "reserves": d.hourly(0, 10),
		"thermal_generators": thermal, "renewable_generators": fields{"2_wind": wind},
	}))
	must(os.WriteFile(path, text, 0o666))
	return path
}
