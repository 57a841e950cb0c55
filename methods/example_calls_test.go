package methods_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"

	"github.com/tdbench/tdbench/methods"
)

// cutting is Benders decomposition at its plainest.
type cutting struct{}

func (cutting) Solve(ctx context.Context, p methods.Problem) error {
	master, ok := methods.As[methods.Master](p)
	if !ok {
		return errors.New("the TSO takes no cuts")
	}
	// Any prices will do for the first cuts.
	q := methods.Query{Prices: make([]float64, len(p.Links())), Cuts: true}
	for {
		dsos, err := p.SolveDSOs(ctx, q)
		if err != nil {
			return err
		}
		var ids []int
		for _, cut := range dsos.Cuts {
			ids = append(ids, cut.ID)
		}
		plan, err := master.SolveMaster(ctx, methods.MasterQuery{Cuts: ids})
		if err != nil {
			return err
		}
		if err := p.Report(ctx, plan.Prices, plan.Values); err != nil {
			return err
		}
		q = methods.Query{Target: plan.Values, Fixed: true, Cuts: true}
	}
}

// The TSO plans against the cuts so far, and the DSOs give new ones at that plan.
func Example_cuts() {
	fmt.Println(onTwoBuses(cutting{}))
	// Output: converged at $2330
}

// offering is column generation at its plainest.
type offering struct{}

func (offering) Solve(ctx context.Context, p methods.Problem) error {
	master, ok := methods.As[methods.ColumnMaster](p)
	if !ok {
		return errors.New("the TSO takes no columns")
	}
	// While the TSO can serve none of the offers, a box on the prices keeps them finite.
	links, limit := p.Links(), 10*methods.PriceScale(p)
	q := methods.ColumnQuery{Lower: slices.Repeat([]float64{-limit}, len(links)), Upper: slices.Repeat([]float64{limit}, len(links))}
	prices := make([]float64, len(links))
	for {
		dsos, err := p.SolveDSOs(ctx, methods.Query{Prices: prices})
		if err != nil {
			return err
		}
		q.Columns = append(q.Columns, methods.Columns(links, dsos)...)
		plan, err := master.SolveColumns(ctx, q)
		if err != nil {
			return err
		}
		prices = plan.Prices
		if err := p.Report(ctx, prices, plan.Values); err != nil {
			return err
		}
	}
}

// The TSO chooses among the DSOs' answers so far, and its prices draw the next ones.
func Example_columns() {
	fmt.Println(onTwoBuses(offering{}))
	// Output: converged at $2330
}

// This finds the prices nearest to (10, 12) that add up to at least 26. Half the squared
// distance is ½·x² − (10, 12)·x, but for a constant.
func ExampleQP() {
	qp := methods.QP{
		Linear: []float64{-10, -12},
		Quad:   []float64{1, 1},
		Rows:   []methods.Inequality{{Index: []int{0, 1}, Coef: []float64{-1, -1}, Max: -26}},
	}
	x, multipliers, err := qp.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f %.2f\n", x, multipliers)
	// Output: [12.00 14.00] [2.00]
}
