package cases

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/pglibuc"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/textfile"
)

// pglibFile is a PGLib-UC instance. As a network it is one bus.
type pglibFile struct{ path, text string }

// isPGLib reports whether a file is JSON, by its name or its text.
func isPGLib(path, text string) bool {
	return strings.EqualFold(filepath.Ext(textfile.Unpacked(path)), ".json") || strings.HasPrefix(strings.TrimSpace(text), "{")
}

func (p pglibFile) Contents() map[string]string { return map[string]string{"pglib-uc": p.text} }

func (pglibFile) IsFeeder() bool { return false }

func (p pglibFile) Defaults() csvdir.Defaults { return csvdir.Defaults{Periods: pglibuc.Hours(p.text)} }

func (p pglibFile) parse(log *draft.Log) *pglibuc.Instance {
	return pglibuc.Parse(log, p.path, stem(p.path), p.text)
}

func (p pglibFile) Transmission(log *draft.Log, _ draft.Given) *draft.Transmission {
	if in := p.parse(log); in != nil {
		return in.OneBus()
	}
	return nil
}

func (p pglibFile) Feeder(log *draft.Log, _ draft.Given) *draft.Feeder {
	log.Problemf(draft.Pos{File: p.path}, "a JSON file is read as a PGLib-UC instance, which is no feeder; give it as transmission or units. "+
		"A feeder is a MATPOWER case (.m), an OpenDSS circuit (.dss) or a folder of CSV tables")
	return nil
}

// stem returns the name of a file without its folder and suffixes.
func stem(path string) string {
	name := filepath.Base(textfile.Unpacked(path))
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// placeUnits applies the settings units and unit_buses to a network.
func (s Settings) placeUnits(log *draft.Log, d *draft.Transmission) {
	path, table := s.text("units"), s.text("unit_buses")
	if path == own {
		if table != own {
			log.Add(fmt.Errorf("unit_buses: %s places the units of a PGLib-UC instance, so set units too", table))
		}
		return
	}
	src, err := open(path)
	file, ok := src.(pglibFile)
	if err != nil || !ok {
		log.Add(cmp.Or(err, fmt.Errorf("units: %s is not a PGLib-UC instance, which is a .json or .json.gz file", path)))
		return
	}
	var buses pglibuc.Buses
	if table != own {
		if text, err := textfile.Read(table); err != nil {
			log.Add(err)
		} else {
			buses = pglibuc.ParseBuses(log, table, text)
		}
	}
	if in := file.parse(log); in != nil {
		in.Place(log, d, buses)
	}
}

// unitDefaults returns the defaults of the source that the TSO's units come from.
func (s Settings) unitDefaults() csvdir.Defaults {
	if path := s.text("units"); path != own {
		return defaultsOf(path)
	}
	return defaultsOf(s.text("transmission"))
}

// periods is by default the rest of the hours that the source of the units asks for, or else one.
func (s Settings) periods() int {
	if n, ok := s.values["periods"].(int); ok {
		return n
	}
	return max(1, s.unitDefaults().Periods-s.firstHour())
}

// keepHours cuts a network's renewables and reserve to at most n hours, and
// returns how many of the n they cover.
func keepHours(t *grid.Transmission, n int) int {
	if t.ReserveMW != nil {
		n = min(n, len(t.ReserveMW))
		t.ReserveMW = t.ReserveMW[:n]
	}
	for i := range t.Renewables {
		w := &t.Renewables[i]
		n = min(n, len(w.MaxMW))
		w.MinMW, w.MaxMW = w.MinMW[:n], w.MaxMW[:n]
	}
	return n
}

// datedReach returns the room that the renewables, the reserve and the outputs
// before hour 1 need in the units' ranges, beyond that for the load.
func datedReach(t *grid.Transmission) (r reach) {
	for _, w := range t.Renewables {
		r = r.plus(rangeOf(slices.Min(w.MinMW), slices.Max(w.MaxMW)))
	}
	if t.ReserveMW != nil {
		r.take += slices.Max(t.ReserveMW)
	}
	for _, u := range t.Units {
		if u.Before != nil {
			r = r.plus(reach{max(0, u.Before.MW), max(0, -u.Before.MW)})
		}
	}
	return r
}

// checkHours warns of the first hour in which a dated network's capacity falls
// short, and returns the number of its hours.
func checkHours(log *draft.Log, at draft.Pos, t *grid.Transmission, thermalMW float64) int {
	profile := t.Profile
	if profile == nil {
		profile = defaultProfile(log)
	}
	if longest := seriesHours(t); longest > 0 {
		profile = daily(profile, longest)
		profile = profile[:min(longest, len(profile))]
	}
	hours := keepHours(t, len(profile))
	for h, factor := range profile[:hours] {
		needed, capacity := 0.0, thermalMW
		for _, b := range t.Buses {
			if b.Series == nil {
				needed += b.LoadMW * factor
			} else {
				needed += b.Series.MW[h] // NaN before a table that starts late
			}
		}
		if t.ReserveMW != nil {
			needed += t.ReserveMW[h]
		}
		for _, w := range t.Renewables {
			capacity += w.MaxMW[h]
		}
		if needed > capacity {
			log.Warnf(at, "in hour %d the load and the reserve, %g MW together, are more than the capacity of %g MW", h+1, tidy(needed), tidy(capacity))
			break
		}
	}
	return hours
}

// seriesHours returns the hours that all the network's load series and prices cover, or
// zero if it has none.
func seriesHours(t *grid.Transmission) int {
	var hours []int
	for _, b := range t.Buses {
		if b.Series != nil {
			hours = append(hours, len(b.Series.MW))
		}
	}
	for _, u := range t.Units {
		if u.Prices != nil {
			hours = append(hours, len(u.Prices))
		}
	}
	if hours == nil {
		return 0
	}
	return slices.Min(hours)
}
