package library

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/pricefile"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library/dual"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// Reference returns what runs on the instance itself are scored against.
func (in *Instance) Reference() result.Reference {
	r := result.Reference{Family: in.Family, BestCost: in.BestCost, BestBound: in.BestBound}
	if in.DualBound != nil && in.DualCeiling != nil {
		r.DualBound, r.DualCeiling = *in.DualBound, *in.DualCeiling
	}
	return r
}

// Solve runs one method of the recipe on c, which is the instance or a sibling. It
// returns an error unless that finds a plan.
func (r Recipe) Solve(ctx context.Context, c *grid.Case, e engine.Engine, name string) (out result.Outcome, err error) {
	def, err := methods.Lookup(name)
	if err != nil {
		return out, err
	}
	method, _, err := def.New(nil)
	if err != nil {
		return out, err
	}
	bench := harness.New(c, e)
	bench.NoSettlement = true
	limits := harness.Limits{Gap: r.Gap, Iterations: math.MaxInt32, Time: time.Duration(r.Seconds) * time.Second}
	out, err = bench.Run(ctx, method, limits, nil)
	if err == nil && (out.State == nil || out.Status == result.Failed) {
		err = fmt.Errorf("%s found no plan: %s", name, out.Message)
	}
	return out, err
}

// leastDualGap is a tenth of the score's last target.
const leastDualGap = 1e-6

// Dual searches for the best prices of c, which has a plan of the given cost.
func (r Recipe) Dual(ctx context.Context, c *grid.Case, e engine.Engine, cost float64) (dual.Result, error) {
	sys, err := dso.NewSystem(ctx, c)
	if err != nil {
		return dual.Result{}, err
	}
	return dual.Maximise(ctx, sys, e, dual.Options{Cost: cost, Gap: max(r.Gap, leastDualGap), Steps: r.DualSteps, Commitments: r.DualCommitments, FromJoint: r.DualFromJoint})
}

// Prove returns the lower bound that prices give c, to within the recipe's gap.
func (r Recipe) Prove(ctx context.Context, c *grid.Case, e engine.Engine, f pricefile.File) (float64, error) {
	bench := harness.New(c, e)
	links, err := bench.Links(ctx)
	if err != nil {
		return 0, err
	}
	prices, err := f.OnLinks(len(links), methods.PricedLinks(links))
	if err != nil {
		return 0, err
	}
	return bench.Bound(ctx, prices, r.Gap)
}

// DrawReference returns what runs on a draw are scored against. The values of a sibling
// are worked out by the recipe, after a call of starting, and are kept in Dir. Where the
// recipe has no search for prices, they support no target.
func (in *Instance) DrawReference(ctx context.Context, draw int, e engine.Engine, starting func()) (result.Reference, error) {
	if draw == 0 {
		return in.Reference(), nil
	} else if in.Recipe.DualSteps == 0 {
		return result.Reference{Family: in.Family}, nil
	}
	c, err := in.Build(draw)
	if err != nil {
		return result.Reference{}, err
	}
	path, pathErr := in.keptAt(c, e)
	if r, err := readKept(path); pathErr == nil && err == nil && r.Family == in.Family {
		return r, nil
	}
	starting()
	r, final, err := in.measure(ctx, c, e)
	if err != nil {
		return r, fmt.Errorf("the reference values of draw %d of %s: %w", draw, in.Name, err)
	}
	if final && pathErr == nil {
		_ = keep(path, r) // without a folder to write in, they are worked out each time
	}
	return r, nil
}

// measure works out the values of a sibling. They are final unless the clock ended a search.
func (in *Instance) measure(ctx context.Context, c *grid.Case, e engine.Engine) (r result.Reference, final bool, err error) {
	r, final = result.Reference{Family: in.Family, BestCost: math.Inf(1), BestBound: math.Inf(-1)}, true
	for _, name := range in.Recipe.Methods {
		out, err := in.Recipe.Solve(ctx, c, e, name)
		if err != nil {
			return r, false, err
		}
		r.BestCost, final = min(r.BestCost, *out.SystemCost), final && out.Status != result.TimeLimit
		if out.LowerBound != nil {
			r.BestBound = max(r.BestBound, *out.LowerBound)
		}
	}
	d, err := in.Recipe.Dual(ctx, c, e, r.BestCost)
	r.DualBound = min(d.Bound, r.BestCost) // rounding may put it above
	r.DualCeiling, r.BestBound = max(d.Ceiling, r.DualBound), max(r.BestBound, r.DualBound)
	return r, final, err
}

// keptFormat is the version of the files that hold a sibling's values.
const keptFormat = 1

type kept struct {
	Format int `json:"format"`
	result.Reference
}

// keptAt returns a path that depends on all that determines a sibling's values.
func (in *Instance) keptAt(c *grid.Case, e engine.Engine) (string, error) {
	dir, err := Dir()
	key := sha256.Sum256(fmt.Append(nil, c.Digest(), e, in.Recipe))
	return filepath.Join(dir, "references", fmt.Sprintf("%s-%.12x.json", in.Name, key)), err
}

func readKept(path string) (result.Reference, error) {
	var k kept
	err := readJSON(os.DirFS(filepath.Dir(path)), filepath.Base(path), &k)
	ordered := k.DualBound <= k.BestBound && k.BestBound <= k.BestCost && k.DualBound <= k.DualCeiling && k.DualCeiling <= k.BestCost
	if err == nil && (k.Format != keptFormat || !ordered || k.DualBound == 0) {
		err = errors.New("these are no reference values")
	}
	return k.Reference, err
}

func keep(path string, r result.Reference) error {
	text, err := json.Marshal(kept{keptFormat, r})
	if err := errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o777)); err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, append(text, '\n'))
}
