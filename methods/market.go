package methods

import "context"

// Market is a Problem on which a coordination scheme can be run. A scheme says who decides
// what, in which order, and does not iterate. It ends with Settle.
//
// An exchange is the value of a balance link, or of a reserve link. Where a feeder joins
// several roots only the sum of their balance links counts, since physics divides it.
type Market interface {
	// ImportLimits has each DSO give the least and the most that it can import in each
	// hour, without invented losses, and were its storage free to run at full power. The
	// other links have their Min and Max.
	ImportLimits(ctx context.Context) (least, most []float64, err error)

	// ClearMarket has all resources clear together at least cost. Each feeder is one lossless
	// bus behind its interface limit. One with several roots keeps its branches, without
	// their losses and limits.
	ClearMarket(ctx context.Context, q MarketQuery) (Plan, error)

	// Settle ends the run with the exchanges in values. Each DSO delivers the nearest that it
	// can, by the sum of the differences and at its least cost, and the TSO serves those with
	// a free commitment. That plan is the run's, and no recovery improves it. Settle returns
	// [ErrStop], also if the TSO cannot serve them, which the result then describes.
	Settle(ctx context.Context, values []float64) error
}

// MarketQuery says what a market knows of the networks.
type MarketQuery struct {
	// LineLimits has it keep the limits of the TSO's lines.
	LineLimits bool `json:"line_limits,omitempty"`

	// Lower and Upper, unless both are nil, confine the exchanges. The market leaves
	// them only as far as it must in order to clear.
	Lower []float64 `json:"lower,omitempty"`
	Upper []float64 `json:"upper,omitempty"`
}
