package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/tdbench/tdbench/internal/check/plan"
	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/pricefile"
	"github.com/tdbench/tdbench/internal/data/provenance"
	"github.com/tdbench/tdbench/internal/data/textfile"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
)

func planPath(name string) string { return filepath.Join(folder, "plans", name+".json.gz") }

// freeze returns an instance's data. It records them if the instance is new, and
// refuses them if they have changed.
func freeze(ctx context.Context, in *library.Instance) (*grid.Case, error) {
	s, err := in.Settings(0)
	if err != nil {
		return nil, err
	}
	c, err := s.Build()
	if err != nil {
		return nil, err
	}
	return c, update(in.Name, func(v *library.Values) error {
		if v.Digest == "" {
			*v = library.Values{Digest: c.Digest(), DSOs: len(c.DSOs), Periods: c.Periods(), PassiveMW: map[string]float64{}}
			for _, d := range c.DSOs {
				if f := d.Feeder; f.Circuit == nil && d.ReplacedMW != 0 && v.PassiveMW[f.Name] == 0 {
					if v.PassiveMW[f.Name], err = dso.PassiveImport(ctx, f); err != nil {
						return err
					}
				}
			}
		}
		in.Values = *v
		return in.Check(c)
	})
}

// best solves an instance by its recipe.
func best(ctx context.Context, in *library.Instance) error {
	c, err := freeze(ctx, in)
	if err != nil {
		return err
	}
	for _, name := range in.Recipe.Methods {
		err = errors.Join(err, solve(ctx, in, c, name))
	}
	return err
}

// solve runs one method of the recipe, and keeps what it has bettered.
func solve(ctx context.Context, in *library.Instance, c *grid.Case, name string) error {
	solver, err := engine.Select(engine.HiGHS)
	if err != nil {
		return err
	}
	out, err := in.Recipe.Solve(ctx, c, solver, name)
	if err != nil {
		return err
	}
	how := fmt.Sprintf("%s in tdbench %s with HiGHS %s, %s at a gap of %s after %.3g s of CPU",
		name, provenance.Version(), solver.Version, out.Status, cell.Number(cell.Value(out.Gap), cell.Scientific), out.CPUS)
	fmt.Printf("%s: %s\n", in.Name, how)
	const rounding = 1e-8
	return errors.Join(offer(ctx, in, c, rounding, func(path string) error {
		return plan.Write(path, plan.Header{Instance: in.Name, Note: how}, c, *out.State, true)
	}), raiseBound(in.Name, out.LowerBound, how))
}

// adopt takes another's plan or prices, whose note says how they were found.
func adopt(ctx context.Context, path string) error {
	text, err := textfile.Read(path)
	if err != nil {
		return err
	}
	if pricefile.Holds(text, false) {
		return adoptPrices(ctx, path, text)
	}
	f, err := plan.Parse(path, text)
	if err != nil {
		return err
	}
	in, err := library.Lookup(f.Instance)
	if err != nil || f.Draw != 0 || f.Note == "" || filepath.Ext(path) != ".gz" {
		return errors.Join(err, fmt.Errorf("%s must be packed, be for an instance itself, and have a note that says how it was found", path))
	}
	c, err := freeze(ctx, in)
	if err != nil {
		return err
	}
	packed, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return offer(ctx, in, c, library.Tie, func(path string) error { return atomicfile.WriteBytes(path, packed) })
}

// offer makes the plan that write writes the best, if there is none or it costs
// less by the relative margin. Its cost is that of the file as it reads back.
func offer(ctx context.Context, in *library.Instance, c *grid.Case, margin float64, write func(path string) error) error {
	path, shipped := planPath(in.Name), !in.FromSimBench()
	trial := filepath.Join(filepath.Dir(path), "new-"+filepath.Base(path))
	defer func() { _ = os.Remove(trial) }()
	if err := write(trial); err != nil {
		return err
	}
	f, err := plan.Read(trial)
	if err != nil {
		return err
	}
	found, err := f.Verify(ctx, c, in.Copies(c))
	if err != nil {
		return err
	} else if len(found.Violations) > 0 {
		return fmt.Errorf("the plan fails: %s", found.Violations[0])
	}
	return update(in.Name, func(v *library.Values) error {
		if v.BestBoundHow != "" && v.Compare(found.Cost(), found.Doubt) == library.BelowBound {
			return fmt.Errorf("the plan costs $%.4f, which is below the bound $%.4f", found.Cost(), v.BestBound)
		}
		better := found.Cost()+found.Doubt <= v.BestCost-margin*math.Abs(v.BestCost) && (v.BestBoundHow == "" || found.Cost() >= v.BestBound)
		_, missing := os.Stat(path)
		if (missing == nil || !shipped) && v.BestCostHow != "" && !better {
			fmt.Printf("%s: $%.4f is no better than $%.4f\n", in.Name, found.Cost(), v.BestCost)
			return nil
		}
		v.BestCost, v.BestCostHow, v.Exact = math.Round(1e4*found.Cost())/1e4, f.Note, len(found.Inexact)+len(found.Cycling) == 0
		if v.DualCeiling != nil {
			v.DualCeiling = new(min(*v.DualCeiling, v.BestCost))
		}
		fmt.Printf("%s: the best cost is now $%.4f; exact: %v\n", in.Name, v.BestCost, v.Exact)
		if !shipped {
			return nil
		}
		return os.Rename(trial, path)
	})
}

// raiseBound records a bound that the referee has proved, if it is the best.
func raiseBound(name string, bound *float64, how string) error {
	return update(name, func(v *library.Values) error {
		if bound == nil || v.BestCostHow == "" {
			return nil
		}
		if v.Compare(*bound, 0) == library.Worse {
			return fmt.Errorf("the bound $%.4f of %s is above the best cost, $%.4f", *bound, how, v.BestCost)
		}
		const noise = 1e-3 // or a bound that is rounded already could lose a digit
		if rounded := min(math.Floor(1e4**bound+noise)/1e4, v.BestCost); v.BestBoundHow == "" || rounded > v.BestBound {
			v.BestBound, v.BestBoundHow = rounded, how
		}
		return nil
	})
}
