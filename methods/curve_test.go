package methods

import (
	"math"
	"testing"
)

// oneLink returns the curve of a block whose one link lies within ±100 and is worth about 10.
func oneLink() *curve {
	return &curve{to: 1, priced: []int{0}, price: []float64{10}, size: []float64{100}, stake: 1000}
}

func (c *curve) answered(value, cost, price, quad float64) {
	c.add([]float64{value}, cost, tangent{[]float64{price}, []float64{quad}}, 0)
}

func TestInterpolationIsExactOnAQuadraticCost(t *testing.T) {
	cost := func(z float64) float64 { return 1000 - 10*z + 0.002*z*z }
	c := oneLink()
	c.answered(50, cost(50), 9.8, 0)
	c.answered(-50, cost(-50), 10.2, 0)
	columns := c.interpolate(0.03)
	if len(columns) == 0 {
		t.Fatal("no columns between the answers")
	}
	for _, col := range columns {
		if want := cost(col.Values[0]); math.Abs(col.Cost-want) > 1e-9 {
			t.Errorf("the cost at %g is %g, want %g", col.Values[0], col.Cost, want)
		}
	}
}

func TestAProbeAsksAtTheChordOrBeyondAllPrices(t *testing.T) {
	// 50 MW at $8 and 50 MW at $12 are all off at $1, and all on at $20.
	c := oneLink()
	c.answered(100, 0, 1, 0)
	c.answered(0, 1000, 20, 0)
	if price, _ := c.probe(0.03, 10); price != 10 {
		t.Errorf("near $10 it asks $%g", price)
	}
	if price, _ := c.probe(0.03, 40); price <= 40 {
		t.Errorf("near $40 it asks $%g", price)
	}
}

func TestAStartShowsAsAJump(t *testing.T) {
	// A unit of 100 MW costs $100 to start and $10/MWh.
	c := oneLink()
	c.answered(100, 0, 1, 0)
	c.answered(0, 1100, 20, 0)
	if s := newPieces(c); s.jump[0][1] != 0 {
		t.Fatalf("answers to plain prices show a jump of %g", s.jump[0][1])
	}
	c.answered(50, 600, 10, 1)
	s := newPieces(c)
	if s.jump[0][1] != 100 || s.jump[0][2] != 100 || s.jump[1][2] != 0 {
		t.Errorf("the jumps are %v, want 100 between the unit off and on, and no other", s.jump)
	}
	if len(s.offers) != 4 {
		t.Fatalf("the offers are %v, want the answers and one more", s.offers)
	}
	// The answer at $1 shows that nothing costs less than the line through it, which the piece stays above.
	if tip := s.offers[3]; tip.Values[0] != 100 || tip.Cost != 100 {
		t.Errorf("the piece ends at %v, want the cost of the start at no output", tip)
	}
}
