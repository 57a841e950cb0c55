package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/pricefile"
	"github.com/tdbench/tdbench/internal/data/provenance"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

func pricesPath(name string) string { return filepath.Join(folder, "prices", name+".json") }

// prices searches for an instance's best prices by its recipe, and keeps them and
// the ceiling if they are better.
func prices(ctx context.Context, in *library.Instance) error {
	if in.Recipe.DualSteps == 0 {
		return nil
	}
	c, err := freeze(ctx, in)
	if err != nil {
		return err
	} else if in.BestCostHow == "" {
		return errors.New("it has no plan yet")
	}
	solver, err := engine.Select(engine.HiGHS)
	if err != nil {
		return err
	}
	found, err := in.Recipe.Dual(ctx, c, solver, in.BestCost)
	if err != nil {
		return err
	}
	fmt.Printf("%s: the best prices leave a duality gap of %.1e, sure to %.1e\n",
		in.Name, (in.BestCost-found.Bound)/math.Abs(in.BestCost), (found.Ceiling-found.Bound)/math.Abs(in.BestCost))
	how := fmt.Sprintf("%d steps of the search for prices in tdbench %s with HiGHS %s", found.Steps, provenance.Version(), solver.Version)
	return offerPrices(ctx, in, c, pricefile.File{Instance: in.Name, Note: how, Prices: found.Prices}, found.Ceiling)
}

// adoptPrices takes another's prices, whose note says how they were found.
func adoptPrices(ctx context.Context, path, text string) error {
	f, err := pricefile.Parse(path, text)
	if err != nil {
		return err
	}
	in, err := library.Lookup(f.Instance)
	if err != nil || f.Draw != 0 || f.Note == "" {
		return errors.Join(err, fmt.Errorf("%s must be for an instance itself, and have a note that says how it was found", path))
	}
	c, err := freeze(ctx, in)
	if err != nil {
		return err
	}
	return offerPrices(ctx, in, c, f, in.BestCost)
}

// offerPrices makes the prices the best, if there are none or they prove more. It
// also lowers the ceiling to the one given.
func offerPrices(ctx context.Context, in *library.Instance, c *grid.Case, f pricefile.File, ceiling float64) error {
	solver, err := engine.Select(engine.HiGHS)
	if err != nil {
		return err
	}
	bound, err := in.Recipe.Prove(ctx, c, solver, f)
	if err != nil {
		return err
	}
	path := pricesPath(in.Name)
	err = update(in.Name, func(v *library.Values) error {
		if v.DualCeiling != nil {
			ceiling = min(ceiling, *v.DualCeiling)
		}
		v.DualCeiling = new(min(math.Ceil(1e4*ceiling)/1e4, v.BestCost))
		if v.CompareBound(bound) == library.AboveCeiling {
			return fmt.Errorf("the prices prove $%.4f, which is above the ceiling $%.4f", bound, ceiling)
		}
		bound = min(math.Floor(1e4*bound)/1e4, *v.DualCeiling)
		if _, err := os.Stat(path); err == nil && v.DualBound != nil && bound <= *v.DualBound {
			fmt.Printf("%s: $%.4f is no better than $%.4f\n", in.Name, bound, *v.DualBound)
			return nil
		}
		v.DualBound, v.DualBoundHow = &bound, f.Note
		fmt.Printf("%s: the dual bound is now $%.4f\n", in.Name, bound)
		return pricefile.Write(path, f)
	})
	if err != nil {
		return err
	}
	return raiseBound(in.Name, &bound, f.Note)
}
