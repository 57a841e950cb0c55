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
// does not exist yet is infinite. In JSON they are [round, cost, bound].
type Bounds struct {
	Round       int
	Cost, Lower float64
}

// NewBounds takes nil for a figure that does not exist.
func NewBounds(round int, cost, lower *float64) Bounds {
	b := Bounds{round, math.Inf(1), math.Inf(-1)}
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
	return json.Marshal(row)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (b *Bounds) UnmarshalJSON(data []byte) error {
	var row []*float64
	if err := json.Unmarshal(data, &row); err != nil {
		return err
	}
	if len(row) != 3 || row[0] == nil || *row[0] < 0 || *row[0] > math.MaxInt32 || *row[0] != math.Trunc(*row[0]) {
		return fmt.Errorf("a point of a curve is [round, cost, bound], not %.60s", data)
	}
	*b = NewBounds(int(*row[0]), row[1], row[2])
	return nil
}
