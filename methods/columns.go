package methods

import "context"

// Column is an offer from one block of the DSOs' side: these values at this cost.
type Column struct {
	Block  int       `json:"block"`
	Values []float64 `json:"values"` // one entry per link of the block
	Cost   float64   `json:"cost"`   // $
}

// Columns returns the offers that an answer of the DSOs makes, one per block.
func Columns(links []Link, a Answer) []Column {
	columns := make([]Column, len(a.Costs))
	for i, l := range links {
		c := &columns[l.Block]
		c.Block, c.Cost, c.Values = l.Block, a.Costs[l.Block], append(c.Values, a.Values[i])
	}
	return columns
}

// ColumnMaster is a Problem whose TSO can choose among offers.
type ColumnMaster interface {
	// SolveColumns minimises the TSO's cost plus that of a weighted average of
	// each block's columns. The columns are the method's word, so the plan proves
	// nothing about the DSOs, and its Bound is that of this problem alone.
	SolveColumns(ctx context.Context, q ColumnQuery) (ColumnPlan, error)
}

// ColumnQuery is a request to choose among offers.
type ColumnQuery struct {
	// Columns holds all offers, at least one for each block. Nothing is kept from
	// earlier queries.
	Columns []Column `json:"columns"`

	// Relax lets units be partly on.
	Relax bool `json:"relax,omitempty"`

	// Whole takes one column from each block, and no average. It excludes Relax.
	Whole bool `json:"whole,omitempty"`

	// Lower and Upper, unless both are nil, confine the priced links' prices. The
	// two sides may then disagree: the TSO pays Upper for each unit by which it
	// falls short of the columns, and is paid Lower for each unit beyond them.
	Lower []float64 `json:"lower,omitempty"`
	Upper []float64 `json:"upper,omitempty"`

	// Gap, in $, lets the TSO stop branching that far from the optimum.
	Gap float64 `json:"gap,omitempty"`
}

// ColumnPlan is the TSO's choice. Its Values are the TSO's side of the links.
type ColumnPlan struct {
	Plan
	Weights []float64 // by column; those of a block add up to one

	// Infeasible reports that the TSO can serve no choice. All else is then empty.
	Infeasible bool
}
