package score

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
)

// ref has a duality gap of 1e-2.
var ref = result.Reference{BestCost: 1e5, BestBound: 1e5, DualBound: 99e3, DualCeiling: 99e3}

func step(round, exchanged int, cost, lower float64) result.Step {
	return result.Step{FeasibleCost: &cost, LowerBound: &lower, NumbersExchanged: exchanged, Effort: result.Effort{Rounds: &round}}
}

// ended returns a run of the steps, after which the referee's search came to a cost.
func ended(cost float64, steps ...result.Step) *result.Outcome {
	last := steps[len(steps)-1]
	o := &result.Outcome{Status: result.Stalled, DSOs: 2, Periods: 5, SystemCost: &cost, LowerBound: last.LowerBound, Effort: last.Effort}
	o.Progress = Follow(o, steps, 0)
	return o
}

func TestScore(t *testing.T) {
	const atLimit = 11.5689107 // 100 (1 − ln 200 / ln 400)
	failed := ended(1e5, step(1, 9, 1e5, 99e3))
	failed.Status = result.Failed
	joint := &result.Outcome{Access: result.AccessJoint, TSOSolves: 20}
	whole := step(1, 9, 1e5, 1e5)
	whole.SubproblemSolves = 20
	joint.Progress = Follow(joint, []result.Step{whole}, 0)
	for name, c := range map[string]struct {
		run  *result.Outcome
		want float64
	}{
		"at once, but for the duality gap":  {ended(1e5, step(1, 9, 1e5, 99e3)), 100},
		"two targets at once, four halfway": {ended(1e5, step(1, 9, 100_040, 98_950), step(20, 99, 1e5, 99e3)), (200 + 4*50) / 6.0},
		"a high bound makes up for no cost": {ended(100_200, step(1, 9, 100_200, 1e5)), 100 / 6.0},
		"one report after many queries":     {ended(1e5, step(20, 99, 1e5, 99e3)), 50},
		"one report after many joint":       {joint, 50},
		"in the last round":                 {ended(1e5, step(200, 9, 1e5, 99e3)), atLimit},
		"too late":                          {ended(1e5, step(201, 9, 1e5, 99e3)), 0},
		"giving up for the final search":    {ended(1e5, step(2, 9, 2e5, 99e3)), atLimit},
		"a plan that fails its check":       {failed, 0},
	} {
		if got := Of(ref, Curve(c.run)).Score(); !(math.Abs(got-c.want) < 1e-6) {
			t.Errorf("%s: score %v, want %v", name, got, c.want)
		}
	}
}

func TestUnsureValuesDropTargets(t *testing.T) {
	unsure := ref
	unsure.DualCeiling += 20
	if got := Targets(unsure); !slices.Equal(got, []float64{3e-3, 1e-3, 3e-4}) {
		t.Errorf("targets %v", got)
	}
	if got := Of(result.Reference{BestCost: 1}, nil).Score(); !math.IsNaN(got) {
		t.Errorf("score %v without targets", got)
	}
}

func TestGuessesAndAgreement(t *testing.T) {
	steps := []result.Step{step(1, 0, 3, 1), step(2, 9, 3, 1), step(3, 9, 2, 1), step(4, 18, 2, 1)}
	steps[1].ResidualMW, steps[2].ResidualMW, steps[3].ResidualMW = new(0.11), new(0.09), new(0.0)
	if p := ended(2, steps...).Progress; p.Guesses != 2 || p.Agreed != 3 || len(p.Curve) != 2 {
		t.Errorf("%+v", p)
	}
}

func TestAStoredCurveKeepsItsScore(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		curve := []result.Bounds{result.NewBounds(1, nil, new(0.0))}
		primal, dual := 1e3, 1e4
		for k := 2; k <= Rounds; k++ {
			primal, dual = primal*(1-0.1*random.Float64()), dual*(1-0.1*random.Float64())
			curve = append(curve, result.Bounds{Round: k, Cost: ref.BestCost + primal, Lower: ref.DualBound - dual})
		}
		text, err := json.Marshal(Thin(ref, curve))
		var stored []result.Bounds
		if err != nil || json.Unmarshal(text, &stored) != nil {
			t.Fatal(err, string(text))
		}
		if got, want := Of(ref, stored), Of(ref, curve); got != want || want.Reached < 5 || len(stored) > len(curve)/2 || stored[0] != curve[0] {
			t.Fatalf("%d points earn %v, and all %v", len(stored), got, want)
		}
	}
	for _, bad := range []string{"[1,2]", "[null,1,2]", "[1.5,1,2]", "[1e30,1,2]", `{"round":1}`} {
		if json.Unmarshal([]byte(bad), new(result.Bounds)) == nil {
			t.Errorf("%s is read", bad)
		}
	}
}

func TestBootstrap(t *testing.T) {
	// Each family is all solved or all missed, so 40 instances are 4 observations.
	var tallies, less []Tally
	var singles [][]int
	for i := range 40 {
		tallies = append(tallies, Tally{Earned: 0.01 + 0.98*float64(i/20), Targets: 1})
		less = append(less, Tally{Earned: tallies[i].Earned - 0.01, Targets: 1})
		singles = append(singles, []int{i})
	}
	families := NewBootstrap(slices.Collect(slices.Chunk(slices.Concat(singles...), 10)))
	// All four draws fall on one side with probability 1/16, which is above 2.5%.
	if low, high := families.Interval(tallies); low != 1 || high != 99 {
		t.Errorf("by families: %v to %v", low, high)
	}
	// The binomial's quantiles are 14 and 26 of 40.
	if low, high := NewBootstrap(singles).Interval(tallies); math.Abs(low-35.3) > 1e-6 || math.Abs(high-64.7) > 1e-6 {
		t.Errorf("by instances: %v to %v", low, high)
	}
	mirrored := slices.Clone(less)
	slices.Reverse(mirrored)
	if !families.Above(tallies, less) || families.Above(less, tallies) || families.Above(tallies, tallies) || families.Above(tallies, mirrored) {
		t.Error("only a lead that is steady over the instances tells methods apart")
	}
}
