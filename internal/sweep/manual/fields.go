package manual

import (
	"reflect"

	"github.com/tdbench/tdbench/internal/data/result"
)

// The links in these texts start from docs/reference.md.

var resultFields = []meaning{
	{"method solver dsos periods network strategy", "what was solved, and by which paths"},
	{"recovery", "`common`, or `own` if only the method's reports were scored"},
	{"instance draw best_cost", "the library's instance, its sibling and its best known cost"},
	{"status message warnings", "[how the run ended](scoring.md#when-a-run-ends), and why"},
	{"system_cost lower_bound gap", "the best plan's cost, the best bound and the certified gap"},
	{"best_prices", "by link, the reported prices that gave the best bound"},
	{"uncoordinated_cost tso_cost dso_cost system_savings_pct tso_savings_pct dso_savings_pct", "see [savings](scoring.md#prices-and-savings)"},
	{"baseline system_savings_low_pct system_savings_high_pct", "the scheme that savings are against, if any; the interval that the gaps leave"},
	{"imbalance_cost uncoordinated_imbalance_cost imbalance_savings_pct", "the penalty on imbalance, and its points of the saving"},
	{"payments baseline_payments losing_dsos", "see [who gains](scoring.md#who-gains)"},
	{"scheme", "what came of a scheme's exchanges"},
	{"relaxation_exact ac_feasible_cost ac_feasible_savings_pct ac_gap model_error", "see [invented losses](scoring.md#invented-losses)"},
	{"voltages loss_mw", "see [AC transmission](ac.md#results)"},
	{"chord_error chord_excess", "see [chords](cases.md#quadratic-costs-and-chords)"},
	{"rounds recovery_s total_s total_solves parallel_s access residual_mw", "[what the method is charged](scoring.md#what-is-charged)"},
	{"round_trips numbers_disclosed agents_isolated", "exchanges one after another; numbers that the DSOs sent; whether agents had processes of their own"},
	{"iterations wall_s cpu_s", "the method's own iterations and time"},
	{"subproblem_solves tso_solves tso_mip_solves", "answers by the TSO or one DSO; the TSO's; those that chose a commitment"},
	{"dso_answers", "queries to the DSOs that were answered"},
	{"numbers_exchanged", "prices, quantities and cut coefficients that passed between the operators"},
	{"referee_s", "the referee's time"},
	{"flat_price flat_price_gap", "one price that certifies this case, and its gap"},
	{"dispatch flows exchanges lmps reserve", "the best plan, hour by hour"},
	{"feeders trace", "with `--detail` and `--trace`"},
	{"opendss", "[the plan in OpenDSS](opendss.md#how-far-to-trust-a-result); each error is the largest of any DSO and hour"},
	{"imbalance_mwh scenarios out_of_sample stochastic_values", "see [uncertainty](uncertainty.md#results)"},
	{"progress", "in a leaderboard's records, the bounds by round that the score reads"},
}

var objects = []object{
	{result.Dispatch{}, "dispatch", []meaning{
		{"unit dso bus bus_name kind", "`kind` is `generator`, `renewable`, `imbalance`, `dg`, `pv`, `battery` or `flexible`"},
		{"mw mvar on reserve_mw", "over all of a DSO's copies; `mw` is negative while charging or drawing more"},
		{"stored_mwh available_mw", "a battery's energy after the hour, or how far a flexible load is ahead; what a renewable could give"},
	}},
	{result.Flow{}, "flows", []meaning{
		{"from to mw mvar loss_mw limit_mw", "at the `from` end"},
		{"shadow_price", "what one more MW of the limit would save"},
		{"current_limit_mva loading_pct", "the rating of current, at 1 pu; the use of the tighter rating, at the worse end"},
	}},
	{result.Exchange{}, "exchanges", []meaning{
		{"dso bus feeder copies import_mw uncoordinated_mw", "the import with and without coordination"},
		{"reserve_mw reserve_price", "what the DSO holds, and is paid"},
		{"headroom_mw deliverable_mw", "how much more its running units could give; by how much its network lets that lower the import, with the losses saved"},
		{"import_mvar voltage_pu root_voltage_pu price reactive_price voltage_price", "under AC, the three links' values and prices"},
		{"cost baseline_cost", "the DSO's, at the settlement prices"},
		{"connections through_mw", "with several roots: each one's exchange; what enters at some and leaves at others"},
	}},
	{result.Connection{}, "exchanges.connections", []meaning{
		{"root bus import_mw uncoordinated_mw price import_mvar voltage_pu root_voltage_pu reactive_price voltage_price", "as in `exchanges`"},
		{"angle_rad angle_price", "from the first root that it is joined to"},
	}},
	{result.Payments{}, "payments", []meaning{{"consumers generator_profit congestion_rent", "at the LMPs"}}},
	{result.ModelError{}, "model_error", []meaning{{"cost limits_broken limits lmps", "the exact plan's extra cost; the limits that the model's own plan breaks, the worst of them, and its prices"}}},
	{result.Scheme{}, "scheme", []meaning{
		{"served short_mwh long_mwh imbalances", "whether the TSO can serve them, and with what imbalance"},
		{"undelivered_mwh undelivered", "what the DSOs missed of what was cleared"},
	}},
	{result.Imbalance{}, "scheme.imbalances", []meaning{{"bus short_mwh long_mwh", "over all hours"}}},
	{result.Undelivered{}, "scheme.undelivered", []meaning{{"dso bus mwh limit", "with the limit that stopped it"}}},
	{result.LMP{}, "lmps", []meaning{{"bus price uncoordinated reactive", "with and without coordination, and of Mvar"}}},
	{result.Voltage{}, "voltages", []meaning{{"bus voltage_pu angle_rad", "of a transmission bus"}}},
	{result.Reserve{}, "reserve", []meaning{{"required_mw price", "the requirement, and what one more MW would cost"}}},
	{result.Feeder{}, "feeders", []meaning{{"dso name copies buses flows", "one of a DSO's copies"}}},
	{result.FeederBus{}, "feeders.buses", []meaning{
		{"bus phase voltage_pu v_min v_max", "a circuit has an entry for each phase"},
		{"lmp distance_pu", "the cost of one more MW there; the summed impedance from the nearest root"},
	}},
	{result.FeederFlow{}, "feeders.flows", []meaning{{"from to mw mvar loss_mw limit_mva current_limit_mva loading_pct", "at the `from` end; a circuit has none"}}},
	{result.Step{}, "trace", []meaning{
		{"iteration lower_bound feasible_cost gap", "the best so far"},
		{"rounds recovery_s total_s total_solves parallel_s residual_mw subproblem_solves numbers_exchanged round_trips numbers_disclosed wall_s", "as if the run had stopped here"},
		{"price_error", "the Euclidean distance from the reported prices to the settlement prices"},
		{"prices log", "the prices by DSO, scenario and hour, if at most 8 links are priced; what the method logged"},
	}},
	{result.OpenDSS{}, "opendss", []meaning{
		{"gap_of within_tolerance", "always `convex_model`; whether the plan holds and the model is not in doubt"},
		{"import_error_mw import_error_pct reactive_error_pct", "of one copy; percent of the passive import, or of half the nominal load if larger"},
		{"voltage_error_pu voltage_excess_pu", "from the model's voltage; beyond a limit"},
	}},
	{result.Scenario{}, "scenarios", []meaning{{"name probability cost imbalance_mwh dispatch exchanges lmps reserve", "the best plan in one scenario"}}},
	{result.OutOfSample{}, "out_of_sample", []meaning{
		{"scenarios infeasible inexact", "their number; those that cannot be served; on how many of those only the local search failed"},
		{"cost imbalance_mwh uncoordinated_cost savings_pct costs", "four estimates, and each scenario's cost"},
		{"imbalance_savings_pct", "the points of the saving that are a lower penalty"},
	}},
	{result.Estimate{}, "out_of_sample.cost", []meaning{{"mean low high", "an estimate, with its 95% confidence interval"}}},
	{result.StochasticValues{}, "stochastic_values", []meaning{
		{"mean_plan_cost vss", "the expected cost of the commitment for the mean scenario; its excess over the run's"},
		{"wait_and_see_cost evpi", "the expected cost if the scenario were known in time; what that would save"},
		{"accuracy", "to which both were solved, in $"},
	}},
}

// opaque lists the types whose fields are for tdbench alone.
var opaque = []reflect.Type{reflect.TypeFor[result.Progress]()}

// columns are those of runs.csv alone.
var columns = []meaning{
	{"label params repeat", "the run's name, its parameters with their defaults, and its repeat from 0"},
	{"target_gap primal_gap", "the gap that it was to reach; its primal gap, which is 0 below 1e-9"},
	{"reused concurrent", "whether it was timed in an earlier invocation, or beside other runs"},
	{"model_error_cost model_error_limits_broken", "as in `model_error`"},
	{"finished key", "when it ended, in UTC, and the name of its record"},
}
