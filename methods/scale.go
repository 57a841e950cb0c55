package methods

// PaperPrice is the price scale of the paper's case, in $/MWh. The built-in
// methods' defaults were tuned at it.
const PaperPrice = 13

// Scaled is a Problem that knows how large its prices are likely to be.
type Scaled interface {
	// PriceScale returns a typical price in $/MWh, which is above zero. The TSO
	// works it out from its own units and loads, and rounds it to PaperPrice
	// times a power of two. It says what size of step suits, and is too rough to
	// be a forecast. Under scenarios it has the [Link.Weight] of an average one.
	PriceScale() float64
}

// PriceScale asks p for its price scale. That of a Problem which cannot say is
// PaperPrice.
func PriceScale(p Problem) float64 {
	if s, ok := As[Scaled](p); ok {
		return s.PriceScale()
	}
	return PaperPrice
}

// A search over binaries need only be accurate beside what is at stake in the
// iteration, such as a step's gain or a penalty. Its gap is that over slack.
const slack = 20

// anyAnswer is a gap, in $, that the first point of any search meets.
const anyAnswer = 1e9

// noViolation is the norm of z − y below which the two sides agree.
const noViolation = 1e-9
