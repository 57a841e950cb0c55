package cases

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
)

// Key describes a setting.
type Key struct {
	Name, Help string
	Schema     map[string]any // JSON Schema of one value
	List       bool           // whether one value may itself be a list
}

// Keys returns all the settings, in the order of the manual.
func Keys() []Key {
	keys := make([]Key, len(definitions))
	for i, d := range definitions {
		keys[i] = Key{Name: d.name, Help: d.help, Schema: clone(d.kind.schema).(map[string]any), List: d.kind.list != nil}
	}
	return keys
}

// own is the value of a setting that leaves the matter to the network's data.
const own = "own"

// passive is the baseline in which the DSOs do not coordinate.
const passive = "passive"

// Limits on settings.
const (
	maxScale    = 1e6
	maxSegments = 1000
	maxReserve  = 2 // times the load; more is likely a percentage
	maxTap      = 0.5
	maxFeeders  = 1000
	maxUnits    = 10_000 // of each kind of equipment in one setting
)

type definition struct {
	name      string
	byDefault any
	kind      kind
	help      string
}

func lookup(name string) *definition {
	for i := range definitions {
		if definitions[i].name == name {
			return &definitions[i]
		}
	}
	return nil
}

var (
	scale      = number(0, maxScale)
	size       = number(0, draft.MaxMagnitude)
	signed     = number(-draft.MaxMagnitude, draft.MaxMagnitude)
	busNumber  = integer(-math.MaxInt32, math.MaxInt32)
	efficiency = positive(1)
	sunshine   = oneOrMore(number(0, 1), draft.MaxHours)
	unitCount  = integer(1, maxUnits)
)

// definitions are in the order of the manual.
var definitions = slices.Concat(networkSettings, equipmentSettings(), studySettings)

var networkSettings = []definition{
	{"transmission", "ieee118", network(),
		"the transmission network: a built-in name, a MATPOWER file, a CSV folder or a PGLib-UC instance"},
	{"network", "dc", words("dc", "ac"),
		"dc: the DC approximation; ac: AC transmission, with reactive power and voltage at the boundary"},
	{"substation_tap", 0.1, number(0, maxTap),
		"under network: ac, the share by which a feeder's root voltage may differ from that of its transmission bus"},
	{"units", own, orWords(path(), own),
		"a PGLib-UC instance whose units, demand and reserve replace the network's"},
	{"unit_buses", own, orWords(path(), own),
		"a CSV file with the columns id and bus, for units whose names do not give their bus"},
	{"feeder", "ieee34", either(network(), listOf(network(), maxFeeders)),
		"the feeder, named likewise or an OpenDSS file, or a list of feeders that is dealt out in turn"},
	{"feeder_model", "conic", words("conic", "linear"),
		"conic: the branch-flow model with its losses, relaxed to a cone; linear: LinDistFlow, which has no losses"},
	{"dsos", nil, integer(0, draft.MaxBuses),
		"the number of DSOs; 0 leaves the transmission problem alone"},
	{"placement", "largest-load", orWords(oneOrMore(either(busNumber, listOf(busNumber, draft.MaxRoots)), draft.MaxBuses), "largest-load", "random"),
		"where the DSOs connect: largest-load, random, or a list with a bus for each DSO, or a list of buses for one with several roots"},
	{"seed", 1, integer(0, 1<<53-1),
		"the seed of a random placement, of variety, of cost_variety, of scenarios and of the channel"},
	{"attachment", "replace", words("replace", "add"),
		"replace: copies of the feeder stand in for the bus's load; add: one copy joins it"},
	{"copies", own, orWords(oneOrMore(positive(maxScale), draft.MaxBuses), own),
		"the number of parallel feeders of every DSO, or a list with one for each; own: as attachment has it"},
	{"load_scale", 1.0, scale,
		"multiplies the transmission loads, before the feeders are sized"},
	{"line_limit_scale", 1.0, positive(maxScale),
		"multiplies the transmission line limits"},
	{"costs", own, words("full", "linear", own),
		"linear: price times output; full: also no-load, quadratic, start-up and shutdown costs"},
	{"cost_segments", 8, integer(1, maxSegments),
		"the number of equal chords that stand for a quadratic cost"},
	{"cost_variety", 0.0, number(0, 1),
		"how far the costs of each of the TSO's units are drawn from its data, from 0 to 1"},
	{"commitment", "free", words("free", "on"),
		"free: units may be off; on: every unit in service runs"},
	{"reserve", own, orWords(number(0, maxReserve), own),
		"the upward spinning reserve in each hour, as a share of its load; own: none, or what a PGLib-UC instance requires"},
	{"dso_reserve", false, boolean(),
		"whether the DSOs may hold part of the reserve, as far as their feeders can deliver it"},
	{"wind", none, windKind,
		"wind plants on the transmission network: none, a list of {bus, capacity_mw, availability}, or {share, availability, count}"},
}

var studySettings = []definition{
	{"dg_capacity_scale", 1.0, scale,
		"multiplies the maximum output of the distributed generators"},
	{"dg_price_scale", 1.0, scale,
		"multiplies the prices of the distributed generators"},
	{"dg_costs", own, words("quadratic", own),
		"quadratic: the DG of a MATPOWER feeder keeps its quadratic cost, and is not priced at its mean"},
	{"dg_commitment", own, orWords(record(commitmentFields...), own, "none"),
		"makes every distributed generator on or off: {min_output, no_load_cost, startup_cost, min_up_h, min_down_h}"},
	{"variety", 0.0, number(0, 1),
		"how much the DSOs differ in their DG, PV, batteries and load shape, from 0 to 1"},
	{"v_min", own, orWords(number(0, draft.MaxVoltage), own),
		"the lowest voltage at every feeder bus but the root, pu"},
	{"v_max", own, orWords(positive(draft.MaxVoltage), own),
		"the highest voltage at every feeder bus but the root, pu"},
	{"voltage_limits", "strict", words("strict", "no-worse"),
		"no-worse: a voltage that is outside its limits in a period's base state must only get no worse"},
	{"interface_mw", own, orWords(positive(draft.MaxMagnitude), own),
		"the limit on the exchange of one copy of a feeder at each root, both ways"},
	{"root_reactive", own, words("none", "free", own),
		"whether reactive power may cross a feeder's root"},
	{"coupling", "paper", words("paper", "net"),
		"paper: three links for each DSO and period; net: the bus balance alone"},
	{"baseline", passive, words(passive, "tariff", "market", "tso-managed", "prequalified"),
		"what savings are measured from: passive DSOs, or a coordination scheme with its default parameters"},
	{"channel", "perfect", channelKind,
		"how the DSOs' answers reach the method: perfect, or {delay, loss, noise} in rounds, as a probability and as a relative error"},
	{"periods", 1, integer(1, draft.MaxHours),
		"the number of hours; above 1, those of the profile from first_hour; a PGLib-UC instance has all its hours by default"},
	{"first_hour", own, orWords(integer(1, draft.MaxHours), own),
		"the hour of the profile and of all series at which the case starts; own: hour 1, or the peak for a single period without series"},
	{"profile", own, orWords(either(path(), listOf(number(0, csvdir.MaxLoadFactor), draft.MaxHours)), own),
		"the hourly load: a CSV file, or a list of factors such as [0.7, 1]"},
	{"scenarios", none, scenariosKind,
		"the ways in which load, wind and sun may turn out: none, a CSV file, or {count, load, feeder_load, wind, pv, correlation, local}"},
	{"forecast_error", 1.0, number(0, 10),
		"multiplies the errors of the scenarios that are drawn"},
	{"imbalance_price", auto, orWords(positive(maxScale), auto),
		"the price at which any transmission bus may be short or long of power, $/MWh; auto: 1000, and only under scenarios"},
	{"test_scenarios", none, scenariosKind,
		"other scenarios, given likewise, on which the best plan's on/off decisions are costed"},
	{"stochastic_values", false, boolean(),
		"whether to work out the values of the stochastic solution and of perfect information"},
}
