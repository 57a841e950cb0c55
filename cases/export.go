package cases

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// Export writes the networks as CSV folders to edit: dir/transmission,
// dir/feeder, and for a list of feeders dir/feeder-2 and so on. It replaces no
// folder that exists.
//
// The settings that change a network's data, such as load_scale and dg, are
// written into the tables. Those that combine the networks, such as dsos and
// periods, are not.
func (s Settings) Export(dir string) error {
	t, feeders, err := s.networks(&draft.Log{}, draft.Hours{})
	if err != nil {
		return err
	}
	return s.writeNetworks(dir, t, feeders)
}

// writeNetworks is Export for networks that have been read.
func (s Settings) writeNetworks(dir string, t *grid.Transmission, feeders []*grid.Feeder) (err error) {
	// A network that has AC data keeps them, also if these settings do not use them.
	if withAC := s; !s.ac() && withAC.Set("network", "ac", "") == nil {
		if full, _, err := withAC.networks(&draft.Log{}, draft.Hours{}); err == nil {
			t = full
		}
	}
	for _, f := range feeders {
		if f.Circuit != nil {
			return fmt.Errorf("feeder %s is an OpenDSS circuit, which CSV tables cannot hold", f.Name)
		}
	}
	names := []string{"transmission", "feeder"}
	for n := 2; n <= len(feeders); n++ {
		names = append(names, fmt.Sprint("feeder-", n))
	}
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return fmt.Errorf("%s exists and may hold your edits; remove it or export to another folder", filepath.Join(dir, name))
		}
	}

	// A folder that lacked an optional table would pass for a complete one, so
	// none gets its name until all are written.
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	stage, err := os.MkdirTemp(dir, ".export-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(stage)) }()
	defaults := csvdir.Defaults{LinearCosts: s.costs() == "linear", Periods: min(s.unitDefaults().Periods, len(t.Profile))}
	if err := csvdir.WriteTransmission(filepath.Join(stage, names[0]), t, defaults); err != nil {
		return err
	}
	for i, f := range feeders {
		if err := writeFeeder(filepath.Join(stage, names[i+1]), f); err != nil {
			return err
		}
	}
	for _, name := range names {
		if err := os.Rename(filepath.Join(stage, name), filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return nil
}
