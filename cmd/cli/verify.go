package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/check/plan"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/pricefile"
	"github.com/tdbench/tdbench/internal/data/textfile"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/sweep/progress"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

// The most findings of one kind that are printed, and that JSON holds.
const mostShown, mostListed = 10, 1000

// verified is what `verify --json` prints of a plan.
type verified struct {
	File     string `json:"file"`
	Instance string `json:"instance,omitempty"`
	Draw     int    `json:"draw,omitempty"`
	Case     string `json:"case"`

	Passes     bool     `json:"passes"`
	Violated   int      `json:"violated"` // the number of rules, of which Violations may list the worst
	Violations []string `json:"violations"`

	// RelaxationExact is nil if the plan fails.
	RelaxationExact *bool    `json:"relaxation_exact"`
	Inexact         []string `json:"inexact,omitempty"`
	Cycling         []string `json:"cycling,omitempty"`

	SystemCost float64 `json:"system_cost"`
	TSOCost    float64 `json:"tso_cost"`
	DGCost     float64 `json:"dg_cost"`

	// The comparison is for a plan that passes, on an instance itself.
	BestCost  *float64         `json:"best_cost"`
	BestBound *float64         `json:"best_bound"`
	PrimalGap *float64         `json:"primal_gap"`
	Standing  library.Standing `json:"standing,omitempty"`

	// Sized reports that the embedded solver found the feeders' passive imports.
	Sized bool `json:"sized_by_solver"`

	found    plan.Verdict
	circuits bool
	ac       bool // the transmission network is
}

// A finding is what verify has found of one file.
type finding interface {
	print(out io.Writer, width int)
	failure(exact bool) error
}

type verifyFlags struct {
	asJSON, exact    bool
	instance, solver string
	draw             int
}

func verifyCommand() *cobra.Command {
	var f verifyFlags
	cmd := &cobra.Command{
		Use:   "verify FILE...",
		Short: "Check a plan or prove a bound from prices, and compare with the best known",
		Long: `Check a plan, as ` + "`solve --plan`" + ` or another tool writes it, against every
constraint of its instance or case, and work out its cost. No optimiser sees the
plan. The exit code is 1 if it breaks a rule.

Given a file of prices for an instance, prove the lower bound that they give.`,
		Example: `  tdbench solve --instance paper-64 --plan plan.json
  tdbench verify plan.json
  tdbench verify prices.txt --instance pockets-21a`,
		Args: arguments(1, math.MaxInt),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.asJSON, "json", false, "print the verdict as JSON; a list for several files")
	flags.BoolVar(&f.exact, "exact", false, "also fail a plan that meets the model but is no AC power flow")
	flags.StringVar(&f.instance, "instance", "", "the `NAME` of the instance, for prices whose file does not give it")
	flags.IntVar(&f.draw, "draw", 0, "with --instance, its sibling `N`")
	flags.StringVar(&f.solver, "solver", engine.Auto, "the `NAME` of the solver that proves a bound: auto, highs or embedded")
	return cmd
}

func (f *verifyFlags) run(cmd *cobra.Command, paths []string) error {
	if f.draw != 0 && f.instance == "" {
		return errors.New("--draw needs --instance")
	}
	var all []finding
	var unread, failures []error
	out := cmd.OutOrStdout()
	for _, path := range paths {
		v, err := f.verify(cmd.Context(), path)
		if err != nil {
			unread = append(unread, err)
			continue
		}
		if !f.asJSON {
			if len(all) > 0 {
				fmt.Fprintln(out)
			}
			v.print(out, screenWidth(cmd))
		}
		all, failures = append(all, v), append(failures, v.failure(f.exact))
	}
	if f.asJSON && len(paths) > 1 {
		failures = append(failures, printJSON(out, all))
	} else if f.asJSON && len(all) == 1 {
		failures = append(failures, printJSON(out, all[0]))
	}
	if unread != nil {
		return errors.Join(unread...)
	}
	return failed(errors.Join(failures...))
}

func (f *verifyFlags) verify(ctx context.Context, path string) (finding, error) {
	text, err := textfile.Read(path) // just once, since it may be a pipe
	if err != nil {
		return nil, err
	}
	if pricefile.Holds(text, f.instance != "") {
		return f.verifyPrices(ctx, path, text)
	}
	file, err := plan.Parse(path, text)
	if err != nil {
		return nil, err
	}
	if err := f.agree(file.Instance, file.Draw); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return verifyPlan(ctx, path, file)
}

// agree returns an error if the flags name another instance than a file does.
func (f *verifyFlags) agree(instance string, draw int) error {
	if f.instance != "" && (f.instance != instance || f.draw != draw) {
		return fmt.Errorf("it is not for %s, as the flags say", instanceOrDraw(f.instance, f.draw))
	}
	return nil
}

func instanceOrDraw(instance string, draw int) string {
	if draw != 0 {
		return fmt.Sprintf("draw %d of instance %s", draw, instance)
	}
	return "instance " + instance
}

func verifyPlan(ctx context.Context, path string, f *plan.File) (v verified, err error) {
	v = verified{File: path, Instance: f.Instance, Draw: f.Draw}
	in, c, copies, err := v.problem(ctx, f)
	if err != nil {
		return v, fmt.Errorf("%s: %w", path, err)
	}
	if v.found, err = f.Verify(ctx, c, copies); err != nil {
		return v, err
	}
	first := func(all []string) []string { return append([]string{}, all[:min(len(all), mostListed)]...) }
	v.Case, v.circuits = c.Name, slices.ContainsFunc(c.DSOs, func(d grid.DSO) bool { return d.Feeder.Circuit != nil })
	v.ac = c.Transmission.AC
	v.Violated, v.Violations = len(v.found.Violations), first(v.found.Violations)
	v.SystemCost, v.TSOCost, v.DGCost = v.found.Cost(), v.found.TSOCost, v.found.DGCost
	v.Passes = v.Violated == 0
	if !v.Passes {
		return v, nil
	}
	v.RelaxationExact, v.Inexact, v.Cycling = new(len(v.found.Inexact) == 0), first(v.found.Inexact), first(v.found.Cycling)
	if in != nil && v.Draw == 0 && !v.found.BeyondModel {
		v.BestCost, v.BestBound, v.Standing = &in.BestCost, &in.BestBound, in.Compare(v.SystemCost, v.found.Doubt)
		v.PrimalGap = new(max(0, v.excess()))
	}
	return v, nil
}

// excess returns the share of its cost by which a plan is above the best known.
func (v verified) excess() float64 {
	return (v.SystemCost - *v.BestCost) / max(math.Abs(v.SystemCost), 1)
}

// problem returns the instance that a plan is for, if any, its data, and the number
// of each DSO's feeders. That number is never the plan's to say.
func (v *verified) problem(ctx context.Context, f *plan.File) (in *library.Instance, c *grid.Case, copies []float64, err error) {
	if f.Case != nil {
		settings, err := spec.Settings(f.Case, filepath.Dir(v.File))
		if err == nil {
			c, err = settings.Build()
		}
		if err != nil {
			return nil, nil, nil, fmt.Errorf("its case: %w", err)
		}
		v.Sized = slices.ContainsFunc(c.DSOs, func(d grid.DSO) bool { return d.Sized() && d.Feeder.Circuit == nil })
		sys, err := dso.NewSystem(ctx, c)
		if err != nil {
			return nil, nil, nil, fmt.Errorf("its case: %w", err)
		}
		return nil, c, sys.Copies, nil
	}
	if in, err = library.Lookup(f.Instance); err != nil {
		return nil, nil, nil, err
	}
	if c, err = in.Build(f.Draw); err != nil {
		return nil, nil, nil, err
	}
	return in, c, in.Copies(c), nil
}

func (v verified) failure(exact bool) error {
	switch {
	case !v.Passes:
		return fmt.Errorf("%s breaks %s", v.File, count(v.Violated, "rule"))
	case v.Standing == library.BelowBound:
		return fmt.Errorf("%s costs less than the proven bound", v.File)
	case exact && !*v.RelaxationExact:
		return fmt.Errorf("%s meets the model, but is no AC power flow", v.File)
	}
	return nil
}

func (v verified) print(out io.Writer, width int) {
	w := table.Screen{Width: width}
	say := func(format string, args ...any) { w.Paragraph("", progress.Printable(fmt.Sprintf(format, args...))) }
	list := func(findings []string, most int) {
		for _, f := range findings[:min(len(findings), most)] {
			w.Paragraph("  ", progress.Printable(f))
		}
		if len(findings) > most {
			w.Paragraph("  ", fmt.Sprintf("and %d more", len(findings)-most))
		}
	}
	defer func() { _, _ = w.WriteTo(out) }() // Main reports lost output
	what := "the case " + v.Case
	if v.Instance != "" {
		what = instanceOrDraw(v.Instance, v.Draw)
	}
	if !v.Passes {
		say("%s FAILS on %s. It breaks %s, the worst first:", v.File, what, count(v.Violated, "rule"))
		list(v.found.Violations, mostShown)
		return
	}
	say("%s passes: it keeps every constraint of %s.", v.File, what)
	say("It costs $%s: $%s for the TSO's units and $%s for DG.", cell.TwoDecimals(v.SystemCost), cell.TwoDecimals(v.TSOCost), cell.TwoDecimals(v.DGCost))
	switch v.Standing {
	case library.Worse:
		say("That is %.1e above the best known, $%.2f. The best bound is $%.2f.", *v.PrimalGap, *v.BestCost, *v.BestBound)
	case library.Equal:
		say("That equals the best known, $%.2f, within the tolerances. The best bound is $%.2f.", *v.BestCost, *v.BestBound)
	case library.Better:
		say("That is %.1e BELOW the best known, $%.2f. docs/library.md says how to submit it.", -v.excess(), *v.BestCost)
	case library.BelowBound:
		say("That is below the proven bound, $%.2f, so it is no record. Either it gains from the tolerances, or the bound or these checks are wrong.", *v.BestBound)
	default:
		if v.found.BeyondModel {
			say("It keeps the exact equations in place of the feeders' model, so that model's best costs and bounds do not apply to it.")
			break
		}
		say("There is no best-known cost to compare it with, as only the library's instances have one.")
	}
	switch {
	case len(v.Inexact) > 0 && v.circuits:
		say("It meets the convex model, but it is NOT an AC power flow, so the feeders could not be run so:")
	case len(v.Inexact) > 0:
		say("It meets the model, but it is NOT an AC power flow, so the system could not be run so:")
	case v.circuits:
		say("An AC power flow reproduces every feeder, the circuits in OpenDSS.")
	default:
		say("An AC power flow reproduces every feeder.")
	}
	list(v.found.Inexact, 3)
	if v.ac && len(v.Inexact) == 0 {
		say("Another reproduces the transmission network.")
	}
	if len(v.Cycling) > 0 {
		say("A battery charges and discharges at once, which the model allows and no battery can do:")
		list(v.found.Cycling, 3)
	}
	if v.Sized {
		say("The feeders were sized by the embedded solver, from the case alone.")
	}
}
