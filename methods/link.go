package methods

import (
	"cmp"
	"math"
	"slices"
)

// LinkKind says what quantity a link is about.
type LinkKind string

// The kinds of link. Net coupling has no Down and Up links.
const (
	Balance LinkKind = "balance" // (20): the TSO's surplus is the DSO's import
	Down    LinkKind = "down"    // (25): both sides' p↓
	Up      LinkKind = "up"      // (26): both sides' p↑

	// Reserve is the upward reserve that the DSO holds and the TSO counts on. The
	// DSO is paid for it, so its price is zero or below.
	Reserve LinkKind = "reserve"

	// With AC transmission the operators also share the DSO's reactive import, in Mvar,
	// and the squared voltage of its transmission bus, in per unit.
	Reactive LinkKind = "reactive"
	Voltage  LinkKind = "voltage"

	// Where a feeder joins several roots, each but the first has an Angle: its voltage
	// angle less the first's, in radians. Power then flows through the DSO.
	Angle LinkKind = "angle"
)

// Link is a relaxed constraint between the TSO and one DSO. A method need not know
// the kinds: the other fields say all that sets them apart.
type Link struct {
	DSO    int      `json:"dso"`    // counted from 0
	Period int      `json:"period"` // counted from 0
	Kind   LinkKind `json:"kind"`

	// Root counts, from 0, the DSO's connections to the transmission network. Each has
	// links of its own.
	Root int `json:"root,omitempty"`

	// Block numbers, from 0, the parts of the DSOs' side whose costs add up
	// independently. Each period and scenario of a DSO is one, unless storage or
	// committed DG ties them together. A block's links are adjacent.
	Block int `json:"block"`

	// Min and Max bound the link's value on both sides.
	Min float64 `json:"min"`
	Max float64 `json:"max"`

	// Unit is that of the link's value, such as MW. Its price is in $ per unit
	// and hour.
	Unit string `json:"unit"`

	// Priced reports whether the link needs a price. Zero is an optimal price for
	// the others, on which the TSO can always follow the DSOs at no cost.
	Priced bool `json:"priced"`

	// TypicalPrice has the size, and the usual sign, of a priced link's price. It
	// is zero on a link that is not priced.
	TypicalPrice float64 `json:"typical_price"`

	// Scenario counts from 0. A case without scenarios has one, whose Probability is 1.
	Scenario    int     `json:"scenario"`
	Probability float64 `json:"probability"`

	// Weight is the square root of Probability. All that a method sees of the link's value
	// and price has been multiplied by it. So a price times a value is an expected payment,
	// a sum of squares is an expected one, and a step λ += s·(z − y) suits all scenarios.
	// Divide by Weight to get MW and $/MWh.
	Weight float64 `json:"weight"`

	// Potential marks a value that the TSO's network sets and the DSO meets, as a voltage
	// is. The others are what the DSO draws or offers.
	Potential bool `json:"potential,omitempty"`
}

// Size returns half the range of the link's value. For a balance link that is the
// DSO's interface limit.
func (l Link) Size() float64 { return (l.Max - l.Min) / 2 }

// PricedLinks returns the indices of the links that a method must price.
func PricedLinks(links []Link) []int {
	return linksWhere(links, func(l Link) bool { return l.Priced || l.Kind == Balance })
}

// BalanceLinks returns the indices of the balance links. Where the operators share
// nothing but active power, these are the [PricedLinks]. Elsewhere a method that
// prices them alone still gets true bounds, but may not close the gap.
func BalanceLinks(links []Link) []int {
	return linksWhere(links, func(l Link) bool { return l.Kind == Balance })
}

func linksWhere(links []Link, keep func(Link) bool) []int {
	var index []int
	for i, l := range links {
		if keep(l) {
			index = append(index, i)
		}
	}
	return index
}

// scales is how the built-in methods see the links. A value times its link's
// weight is worth about as much as so many MW, and a price over the weight is about
// as large as a price of energy. So one step or penalty suits all kinds of link.
type scales struct {
	all    []Link
	priced []int

	price float64 // the typical one of energy, in $/MWh
	count float64 // of the priced links, each by its probability

	// By link. weight is 1 for a balance link without scenarios, and for a link that is not
	// priced. kind is the part of it that is not the scenario's.
	weight, kind []float64
	sign         []float64 // of the typical price
}

func scalesOf(p Problem) scales {
	s := scales{all: p.Links(), price: PriceScale(p)}
	s.priced, s.weight, s.kind, s.sign = PricedLinks(s.all), s.vector(), s.vector(), s.vector()
	if i := slices.IndexFunc(s.all, func(l Link) bool { return l.Kind == Balance && l.Weight > 0 }); i >= 0 {
		s.price = s.all[i].TypicalPrice / s.all[i].Weight
	}
	for i, l := range s.all {
		s.weight[i], s.kind[i], s.sign[i] = 1, 1, math.Copysign(1, l.TypicalPrice)
		if l.TypicalPrice != 0 {
			s.weight[i] = math.Abs(l.TypicalPrice) / s.price
			s.kind[i] = s.weight[i] / cmp.Or(l.Weight, 1)
		}
	}
	for _, i := range s.priced {
		s.count += cmp.Or(s.all[i].Probability, 1)
	}
	return s
}

// atScale returns a value that suits the paper's case, in proportion to the prices.
func (s scales) atScale(value float64) float64 { return value * (s.price / PaperPrice) }

// vector returns a zero for each link.
func (s scales) vector() []float64 { return make([]float64, len(s.all)) }

// size returns the size of link i in the MW that it is worth.
func (s scales) size(i int) float64 { return s.weight[i] * s.all[i].Size() }

// span returns the size of link i, or a small one if its range is a single value.
func (s scales) span(i int) float64 { return max(s.all[i].Size(), 1e-6) }

// typical returns the size of link i's typical price.
func (s scales) typical(i int) float64 { return s.price * s.weight[i] }

// pick returns the priced links' entries of a vector.
func (s scales) pick(vector []float64) []float64 {
	picked := make([]float64, len(s.priced))
	for e, i := range s.priced {
		picked[e] = vector[i]
	}
	return picked
}

// expand undoes pick, with zero on the other links.
func (s scales) expand(picked []float64) []float64 {
	vector := s.vector()
	for e, i := range s.priced {
		vector[i] = picked[e]
	}
	return vector
}

// flat returns one price of energy on every balance link, and the typical prices in
// that proportion on the others.
func (s scales) flat(price float64) []float64 {
	prices := s.vector()
	for _, i := range s.priced {
		prices[i] = price * s.sign[i] * s.weight[i]
	}
	return prices
}

// middle returns the middle of each priced link's range.
func (s scales) middle() []float64 {
	values := s.vector()
	for _, i := range s.priced {
		values[i] = (s.all[i].Min + s.all[i].Max) / 2
	}
	return values
}

// hasPotentials reports whether any link is a potential.
func (s scales) hasPotentials() bool {
	return slices.ContainsFunc(s.all, func(l Link) bool { return l.Potential })
}

// tiesSteps reports whether any block has links of several periods or scenarios.
func (s scales) tiesSteps() bool {
	for i := 1; i < len(s.all); i++ {
		if a, b := s.all[i-1], s.all[i]; a.Block == b.Block && (a.Period != b.Period || a.Scenario != b.Scenario) {
			return true
		}
	}
	return false
}
