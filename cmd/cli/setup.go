package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdbench/tdbench/internal/data/native"
	"github.com/tdbench/tdbench/internal/data/provenance"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/opendss"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver/highs"
	"github.com/tdbench/tdbench/internal/solver/ipopt"
)

func setupCommand() *cobra.Command {
	var from string
	cmd := &cobra.Command{
		Use:   "setup [opendss | ipopt | instances [NAME...]]",
		Short: "Install HiGHS, the OpenDSS engine, Ipopt or the library's public files into the user's cache folder",
		Long: `Install a pinned, hash-checked copy of the HiGHS library with pip, unless one
loads already. Without HiGHS, tdbench uses its embedded solver.

With the argument opendss, do the same for the engine that .dss feeders need. With
ipopt, do so for the solver that finds AC-feasible plans under network: ac. It links
METIS 4.0, which is free only for non-profit education and research.

With the argument instances, fetch the public files that some of the library's
instances need, and check them. Names of instances or tiers narrow that down. Those
of the tier real must be named: they are built from SimBench by the Python package.`,
		Example: `  tdbench setup
  tdbench setup instances --from ~/pglib
  tdbench setup instances real`,
		Args:      arguments(0, math.MaxInt),
		ValidArgs: setupTargets,
		RunE: func(cmd *cobra.Command, args []string) error {
			_, copied := given(cmd, "from")
			switch {
			case copied && from == "":
				return errors.New("--from is empty")
			case len(args) == 0 && copied:
				return setupInstances(cmd, nil, from)
			case len(args) > 0 && strings.EqualFold(args[0], "instances"):
				return setupInstances(cmd, args[1:], from)
			case copied:
				return errors.New("--from is for `setup instances`")
			case len(args) > 1:
				return arguments(0, 1)(cmd, args)
			case len(args) == 1 && !strings.EqualFold(args[0], "highs"):
				return setupLibrary(cmd, args[0])
			}
			path, err := highs.Library.Install(cmd.Context(), cmd.ErrOrStderr())
			if err != nil {
				return failf("%w\nwithout HiGHS, tdbench uses its embedded solver", err)
			}
			fmt.Fprintln(cmd.OutOrStdout(), "HiGHS is ready:", path)
			return nil
		},
	}
	cmd.Flags().StringVar(&from, "from", "", "take the public files from this `FOLDER`, or from a mirror's web address")
	return cmd
}

var setupTargets = []string{"highs", "opendss", "ipopt", "instances"}

func setupLibrary(cmd *cobra.Command, arg string) error {
	library := map[string]*native.Library{"opendss": &opendss.Library, "ipopt": ipopt.Library}[strings.ToLower(arg)]
	if library == nil {
		return suggest.Unknown("library", arg, setupTargets)
	}
	path, err := library.Install(cmd.Context(), cmd.ErrOrStderr())
	if err != nil {
		return failed(err)
	}
	fmt.Fprintln(cmd.OutOrStdout(), library.Name, "is ready:", path)
	if library == ipopt.Library {
		fmt.Fprintln(cmd.OutOrStdout(), ipopt.Notice)
	}
	return nil
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the versions of tdbench and its solver",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			e, err := engine.Select(engine.Auto) // which warns of a library that does not load
			if err != nil {
				return failed(err)
			}
			solver := "embedded"
			if e.Name == engine.HiGHS {
				solver = "HiGHS " + e.Version
			} else if os.Getenv(highs.Library.Variable) == "" {
				solver += " (`tdbench setup` installs HiGHS)"
			}
			fmt.Fprintf(cmd.OutOrStdout(), "tdbench %s\ncommit  %s\nbuilt   %s %s\nsolver  %s\n",
				provenance.Version(), provenance.Commit(), provenance.GoVersion(), provenance.Machine(0).Platform, solver)
			return nil
		},
	}
}
