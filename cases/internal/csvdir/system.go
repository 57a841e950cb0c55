package csvdir

import (
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/suggest"
)

var systemColumns = sheet.Columns{Required: []string{"key", "value"}}

// system holds the rows of system.csv by key.
type system map[string]sheet.Row

// system reads system.csv. It returns nil if the folder's format is unknown.
func (f *Folder) system(log *draft.Log, keys ...string) system {
	rows := f.Table(log, "system.csv", systemColumns).Rows

	// A newer format may have other keys, so its version is all to report.
	for _, r := range rows {
		if sheet.Name(r.Text("key")) != "format_version" {
			continue
		}
		switch v := r.Int("value"); {
		case v > Version:
			log.Problemf(r.At, "the folder has format version %d, and this tdbench reads up to version %d; use a newer release", v, Version)
			return nil
		case v < 1:
			log.Problemf(r.At, "format versions start at 1")
			return nil
		}
	}
	keys = append([]string{"format_version", "base_mva"}, keys...)
	s := system{}
	for _, r := range rows {
		key := sheet.Name(r.Text("key"))
		if !slices.Contains(keys, key) {
			log.Problemf(r.At, "%v", suggest.Unknown("key", r.Text("key"), keys))
		} else if first, ok := s[key]; ok {
			log.Problemf(r.At, "%s is already set on line %d", key, first.At.Line)
		}
		s[key] = r
	}
	return s
}

func (s system) float(key string, absent float64) float64 {
	if r, ok := s[key]; ok {
		return r.FloatOr("value", absent)
	}
	return absent
}

// choice returns one of the choices, by default the first.
func (s system) choice(log *draft.Log, key string, choices ...string) string {
	r, ok := s[key]
	if !ok {
		return choices[0]
	}
	word := strings.ToLower(r.Text("value"))
	if !slices.Contains(choices, word) {
		log.Problemf(r.At, "%v", suggest.Unknown(key, word, choices))
		return choices[0]
	}
	return word
}

// Defaults are the values that a folder gives to some of the case settings.
type Defaults struct {
	LinearCosts    bool
	NoRootReactive bool
	Periods        int // 0 if it gives none
}

// Defaults reads the folder's defaults, and leaves any problem for the reader
// of the network to report.
func (f *Folder) Defaults() Defaults {
	var log draft.Log
	return f.system(&log).defaults(&log)
}

func (s system) defaults(log *draft.Log) Defaults {
	periods := 0
	if r, ok := s["periods"]; ok {
		periods = r.Int("value")
		if periods < 1 || periods > draft.MaxHours {
			log.Problemf(r.At, "periods must be from 1 to %d, not %d", draft.MaxHours, periods)
			periods = 0
		}
	}
	return Defaults{
		Periods:        periods,
		LinearCosts:    s.choice(log, "costs", "full", "linear") == "linear",
		NoRootReactive: s.choice(log, "root_reactive", "free", "none") == "none",
	}
}
