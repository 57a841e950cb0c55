package cases

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/ieee34"
	"github.com/tdbench/tdbench/cases/internal/matpower"
	"github.com/tdbench/tdbench/cases/internal/synthetic"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/data/textfile"
)

//go:embed data
var data embed.FS

// embedded names the folders in data.
var embedded = []string{"ieee118", "ieee34", "illustrative", "illustrative-1", "illustrative-2"}

// A source is a network in one of the formats. Its methods return nil only
// after they have logged a problem.
type source interface {
	Transmission(*draft.Log, draft.Given) *draft.Transmission

	// Contents returns all that determines the network, and nothing of where
	// it is kept.
	Contents() map[string]string
}

// radial is a source whose feeder has buses and branches, as all but circuits do.
type radial interface {
	source
	Feeder(*draft.Log, draft.Given) *draft.Feeder
}

func isBuiltIn(ref string) bool {
	return slices.Contains(embedded, ref) || synthetic.IsName(ref) || ref == ieee34.Name
}

// open returns the source that a built-in name or a path refers to.
func open(ref string) (source, error) {
	switch {
	case slices.Contains(embedded, ref):
		return csvdir.OpenFS(data, equipmentTables(), "data/"+ref)
	case synthetic.IsName(ref):
		return synthetic.New(ref)
	case ref == ieee34.Name:
		return circuitFile(ref), nil
	}
	info, err := os.Stat(ref)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, notFound(ref)
	case err != nil:
		return nil, err
	case info.IsDir():
		return csvdir.Open(ref, equipmentTables())
	case strings.EqualFold(filepath.Ext(ref), ".dss"):
		return circuitFile(ref), nil
	case strings.EqualFold(filepath.Ext(ref), ".csv"):
		return nil, fmt.Errorf("%s: a CSV network has several tables; name their folder, %s", ref, filepath.Dir(ref))
	}
	text, err := textfile.Read(ref)
	if isPGLib(ref, text) {
		return pglibFile{ref, text}, err
	}
	return matpowerFile{ref, text}, err
}

func notFound(path string) error {
	if _, err := os.Stat(path + ".m"); err == nil {
		return fmt.Errorf("%s: no such file or folder, but there is %s.m", path, filepath.Base(path))
	}
	if filepath.Ext(path) != "" {
		return fmt.Errorf("%s: no such file or folder", path)
	}
	known := append(slices.Clone(embedded), ieee34.Name, "synthetic-N", "radial-N", "joined-N")
	return fmt.Errorf("%s: no such file or folder, and an %w", path, suggest.Unknown("built-in network", filepath.Base(path), known))
}

type matpowerFile struct{ path, text string }

func (m matpowerFile) Contents() map[string]string { return map[string]string{"matpower": m.text} }

func (m matpowerFile) parse(log *draft.Log) *matpower.Case {
	before := log.Clone()
	c := matpower.Parse(log, m.path, stem(m.path), m.text)
	if c == nil && refuseForeign(before, m.path, m.text) {
		*log = *before
	}
	return c
}

func (m matpowerFile) Transmission(log *draft.Log, given draft.Given) *draft.Transmission {
	c := m.parse(log)
	if c == nil {
		return nil
	}
	d := c.Network()
	if !given.Units {
		d = c.Transmission(log)
	}
	if given.AC {
		c.AddAC(log, d)
	}
	return d
}

func (m matpowerFile) Feeder(log *draft.Log, given draft.Given) *draft.Feeder {
	if c := m.parse(log); c != nil {
		return c.Feeder(log, given)
	}
	return nil
}

// given returns what the settings replace in the networks.
func (s Settings) given() draft.Given {
	set := func(key string) bool { return s.get(key) != own }
	return draft.Given{
		Units: set("units"), Profile: set("profile") || set("units"), DG: set("dg"),
		VMin: set("v_min"), VMax: set("v_max"), Interface: set("interface_mw"), QuadraticDG: set("dg_costs"),
		AC: s.ac(),
	}
}

func (s Settings) readTransmission(log *draft.Log, given draft.Given) *grid.Transmission {
	src, err := s.openTransmission()
	if err != nil {
		log.Add(err)
		return nil
	}
	d := src.Transmission(log, given)
	if d == nil {
		return nil
	}
	if s.ac() && (!d.AC || given.Units) {
		log.Add(errNoReactiveLimits)
		return nil
	}
	failed := len(log.Problems)
	s.placeUnits(log, d)
	if len(log.Problems) > failed {
		return nil
	}
	return d.Finish(log)
}

func (s Settings) readFeeder(log *draft.Log, ref string, given draft.Given) *grid.Feeder {
	src, err := open(ref)
	if err != nil {
		log.Add(err)
		return nil
	}
	if c, ok := src.(circuitFile); ok {
		f, _ := c.feeder(log)
		return f
	}
	if d := s.draftFeeder(log, src.(radial), given); d != nil {
		return d.Finish(log)
	}
	return nil
}

// draftFeeder returns a source's feeder with its equipment, or nil after a problem.
func (s Settings) draftFeeder(log *draft.Log, src radial, given draft.Given) *draft.Feeder {
	d := src.Feeder(log, given)
	if folder, ok := src.(*csvdir.Folder); ok && d != nil {
		d.Equip = func(site *draft.Site) { s.readEquipment(site, folder) }
	}
	return d
}

// defaultsOf returns the defaults that a network gives to settings. Build
// reports a network that cannot be read.
func defaultsOf(ref string) csvdir.Defaults {
	if known, ok := embeddedDefaults.Load(ref); ok {
		return known.(csvdir.Defaults)
	}
	var defaults csvdir.Defaults
	src, err := open(ref)
	if src, ok := src.(interface{ Defaults() csvdir.Defaults }); ok && err == nil {
		defaults = src.Defaults()
	}
	if slices.Contains(embedded, ref) {
		embeddedDefaults.Store(ref, defaults)
	}
	return defaults
}

// embeddedDefaults spares a large sweep from parsing the same tables many times
// for each case. Files are not remembered, since they may change.
var embeddedDefaults sync.Map

func readProfile(log *draft.Log, path string) []float64 {
	text, err := textfile.Read(path)
	if err != nil {
		log.Add(err)
		return nil
	}
	return csvdir.Profile(log, path, text)
}

// defaultProfile is that of ieee118, for networks that have none.
func defaultProfile(log *draft.Log) []float64 {
	folder, err := csvdir.OpenFS(data, nil, "data/ieee118")
	if err != nil {
		log.Add(err)
		return nil
	}
	return csvdir.Profile(log, "ieee118/profile.csv", folder.Contents()["profile.csv"])
}
