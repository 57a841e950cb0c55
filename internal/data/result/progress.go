package result

import (
	"encoding/json"
	"fmt"
	"math"
)

// Progress is what the score needs of a run's trace. It is small enough to be
// stored for every run of a leaderboard.
type Progress struct {
	// Curve holds the bounds after each report that improved one. Unlike the
	// trace's last step, it owes nothing to the referee's search after the run.
	Curve []Bounds `json:"curve"`

	// Guesses counts the reports before which no DSO had been asked anything new.
	Guesses int `json:"guesses,omitempty"`

	// Agreed is the round in which the two sides first agreed, or 0.
	Agreed int `json:"agreed,omitempty"`

	// TimedOut is set if the run lasted beyond its time limit, whatever its status.
	TimedOut bool `json:"timed_out,omitempty"`
}

// Bounds are a run's best cost and lower bound by some round, in $. One that
// does not exist yet is infinite. In JSON they are [round, cost, bound, round trips, disclosed].
type Bounds struct {
	Round       int
	Cost, Lower float64

	// The round trips and the numbers disclosed by then. Records before release 0.4 lack them.
	RoundTrips, Disclosed int
}

// NewBounds takes nil for a figure that does not exist.
func NewBounds(round int, cost, lower *float64) Bounds {
	b := Bounds{Round: round, Cost: math.Inf(1), Lower: math.Inf(-1)}
	if cost != nil {
		b.Cost = *cost
	}
	if lower != nil {
		b.Lower = *lower
	}
	return b
}

// MarshalJSON writes null for an infinite figure.
func (b Bounds) MarshalJSON() ([]byte, error) {
	row := []any{b.Round, b.Cost, b.Lower}
	for i, v := range []float64{b.Cost, b.Lower} {
		if math.IsInf(v, 0) {
			row[i+1] = nil
		}
	}
	if b.RoundTrips > 0 {
		row = append(row, b.RoundTrips, b.Disclosed)
	}
	return json.Marshal(row)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (b *Bounds) UnmarshalJSON(data []byte) error {
	var row []*float64
	if err := json.Unmarshal(data, &row); err != nil {
		return err
	}
	count := func(i int) bool {
		return row[i] != nil && *row[i] >= 0 && *row[i] <= math.MaxInt32 && *row[i] == math.Trunc(*row[i])
	}
	if len(row) != 3 && (len(row) != 5 || !count(3) || !count(4)) || !count(0) {
		return fmt.Errorf("a point of a curve is [round, cost, bound], with or without two more counts, not %.60s", data)
	}
	*b = NewBounds(int(*row[0]), row[1], row[2])
	if len(row) == 5 {
		b.RoundTrips, b.Disclosed = int(*row[3]), int(*row[4])
	}
	return nil
}
