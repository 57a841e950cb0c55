package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/tdbench/tdbench/internal/data/pricefile"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/sweep/progress"
)

// verifiedPrices is what `verify --json` prints of a file of prices.
type verifiedPrices struct {
	File     string `json:"file"`
	Instance string `json:"instance"`
	Draw     int    `json:"draw,omitempty"`

	LowerBound float64 `json:"lower_bound"`
	Solver     string  `json:"solver"`

	// The comparison is for an instance itself.
	DualBound   *float64         `json:"dual_bound"`
	DualCeiling *float64         `json:"dual_ceiling"`
	Standing    library.Standing `json:"standing,omitempty"`
}

// verifyPrices proves the bound of the prices in a file. They are for the instance
// that the file or the flags name.
func (f *verifyFlags) verifyPrices(ctx context.Context, path, text string) (v verifiedPrices, err error) {
	file, err := pricefile.Parse(path, text)
	if err != nil {
		return v, err
	}
	v = verifiedPrices{File: path, Instance: file.Instance, Draw: file.Draw}
	switch {
	case v.Instance == "" && f.instance == "":
		return v, fmt.Errorf("%s holds prices, but does not say for which instance; name it with --instance", path)
	case v.Instance == "":
		v.Instance, v.Draw = f.instance, cmp.Or(f.draw, file.Draw)
	}
	if err := f.prove(ctx, &v, file); err != nil {
		return v, fmt.Errorf("%s: %w", path, err)
	}
	return v, nil
}

func (f *verifyFlags) prove(ctx context.Context, v *verifiedPrices, file pricefile.File) error {
	in, err := library.Lookup(v.Instance)
	if err := errors.Join(err, f.agree(v.Instance, v.Draw)); err != nil {
		return err
	} else if v.Draw < 0 || v.Draw > library.MaxDraw {
		return fmt.Errorf("the draw must be from 0 to %d", library.MaxDraw)
	}
	c, err := in.Build(v.Draw)
	if err != nil {
		return err
	}
	solver, err := engine.Select(f.solver)
	if err != nil {
		return err
	}
	if v.LowerBound, err = in.Recipe.Prove(ctx, c, solver, file); err != nil {
		return err
	}
	v.Solver = solver.Name
	if v.Draw == 0 {
		v.DualBound, v.DualCeiling, v.Standing = in.DualBound, in.DualCeiling, in.CompareBound(v.LowerBound)
	}
	return nil
}

func (v verifiedPrices) failure(bool) error {
	if v.Standing == library.AboveCeiling {
		return fmt.Errorf("%s proves more than any prices can", v.File)
	}
	return nil
}

func (v verifiedPrices) print(out io.Writer, width int) {
	w := table.Screen{Width: width}
	say := func(format string, args ...any) { w.Paragraph("", progress.Printable(fmt.Sprintf(format, args...))) }
	say("The prices in %s prove that no plan of %s costs less than $%.2f.", v.File, instanceOrDraw(v.Instance, v.Draw), v.LowerBound)
	switch {
	case v.Standing == library.AboveCeiling:
		say("That is above what any prices can give, so this proof or the library's is wrong. Please report it.")
	case v.DualBound == nil:
		say("The library has no prices to compare them with.")
	case v.Standing == library.Worse:
		say("That is %.1e below the best known of any prices, $%.2f. None give more than $%.2f.", v.shortfall(), *v.DualBound, *v.DualCeiling)
	case v.Standing == library.Equal:
		say("That equals the best known of any prices, $%.2f, within the tolerances. None give more than $%.2f.", *v.DualBound, *v.DualCeiling)
	default:
		say("That is %.1e ABOVE the best known of any prices, $%.2f. docs/library.md says how to submit them.", -v.shortfall(), *v.DualBound)
	}
	_, _ = w.WriteTo(out) // Main reports lost output
}

func (v verifiedPrices) shortfall() float64 {
	return (*v.DualBound - v.LowerBound) / max(math.Abs(*v.DualBound), 1)
}
