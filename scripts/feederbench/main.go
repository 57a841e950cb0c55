// Command feederbench times the embedded solver on one IEEE 34-node feeder at a
// series of prices, for scripts/compare_solvers.py. It prints the program, the
// prices, the optima and the times as JSON.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/internal/solver/export"
)

const (
	prices = 50

	// repeats is how often the series is solved. The least time at each price
	// is kept, which filters out other work on the machine.
	repeats = 7
)

type report struct {
	// The feeder in CBF, with and without its line limits.
	Full    string `json:"full"`
	Relaxed string `json:"relaxed"`

	Import  int       `json:"import"` // the variable whose cost is the price
	Prices  []float64 `json:"prices"`
	Repeats int       `json:"repeats"`
	Warm    series    `json:"warm"` // one model for all prices, as in a run
	Cold    series    `json:"cold"` // a new model for each, set-up included
}

type series struct {
	Objectives []float64 `json:"objectives"`
	Seconds    []float64 `json:"seconds"`
	Iterations []int     `json:"iterations"`
}

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	p, imported, err := feeder(ctx)
	if err != nil {
		return err
	}
	r := report{Import: imported, Repeats: repeats}
	relaxed := *p
	relaxed.Cones = slices.DeleteFunc(slices.Clone(p.Cones), func(c solver.Cone) bool { return c.Lazy })
	var full, short strings.Builder
	if err := errors.Join(export.CBF(&full, p, nil), export.CBF(&short, &relaxed, nil)); err != nil {
		return err
	}
	r.Full, r.Relaxed = full.String(), short.String()

	// Independent prices across the generators' offers: the hard case for a warm start.
	rng := rand.New(rand.NewPCG(1, 1))
	for range prices {
		r.Prices = append(r.Prices, 5+25*rng.Float64())
	}
	live := conic.New(p)
	if r.Warm, err = measure(ctx, r.Prices, &p.Cost[imported], func() solver.Model { return live }); err != nil {
		return err
	}
	if r.Cold, err = measure(ctx, r.Prices, &p.Cost[imported], func() solver.Model { return conic.New(p) }); err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(r)
}

func measure(ctx context.Context, prices []float64, cost *float64, model func() solver.Model) (series, error) {
	n := len(prices)
	s := series{make([]float64, n), slices.Repeat([]float64{math.Inf(1)}, n), make([]int, n)}
	for range repeats {
		for i, price := range prices {
			*cost = price
			start := time.Now()
			sol, err := model().Solve(ctx, solver.Options{})
			s.Seconds[i] = min(s.Seconds[i], time.Since(start).Seconds())
			if err != nil {
				return s, err
			}
			if sol.Status != solver.Optimal {
				return s, fmt.Errorf("the feeder is %v at the price %g", sol.Status, price)
			}
			s.Objectives[i], s.Iterations[i] = sol.Objective, sol.Iterations
		}
	}
	return s, nil
}

// feeder cuts the one feeder out of a joint program, where its variables come
// first, so that what is timed is the model that tdbench solves.
func feeder(ctx context.Context) (p *solver.Program, imported int, err error) {
	settings, err := cases.Preset("ieee118-34")
	if err != nil {
		return nil, 0, err
	}
	c, err := settings.Build()
	if err != nil {
		return nil, 0, err
	}
	joint, names, err := harness.Joint(ctx, c)
	if err != nil {
		return nil, 0, err
	}
	n := 0
	for j, name := range names {
		if strings.Contains(name, "_d1_") {
			n = j + 1
		}
	}
	imported = slices.Index(names, "import_d1_t1")

	p = &solver.Program{Cones: joint.Cones}
	var links []solver.Term
	for _, row := range joint.Rows {
		outside := slices.IndexFunc(row.Terms, func(t solver.Term) bool { return t.Var >= n })
		if outside < 0 {
			p.Rows = append(p.Rows, row)
		} else {
			links = append(links, row.Terms[:outside]...)
		}
	}
	if len(links) != 1 || links[0].Var != imported {
		return nil, 0, errors.New("the joint program does not begin with a feeder that is tied to the rest by its import alone")
	}
	for j := range n { // with costs per megawatt of import
		p.AddVar(joint.Lower[j], joint.Upper[j], joint.Cost[j]/math.Abs(links[0].Coef))
	}
	return p, imported, nil
}
