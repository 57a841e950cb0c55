package csvdir

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/textfile"
)

// seriesTable may be far larger than the others, so it stays on disk until it is read.
const seriesTable = "load_series.csv"

// seriesColumns are those of the long form, or hour and a column for each bus.
var seriesColumns = sheet.Columns{Required: []string{"hour"}, Optional: []string{"bus", "load_mw", "load_mvar"}, Other: busColumn}

// busHeading matches the standard forms of headings such as "7", "Bus 7 (MW)" and "Q7".
var busHeading = regexp.MustCompile(`^((?:bus|node|load|mw|mvar|p|q|_)*)(\d{1,9})((?:load|mw|mvar|p|q|_)*)$`)

// busColumn returns the name, such as "bus 7 MW", of a column for one bus.
func busColumn(heading string) string {
	number, words := strings.TrimSpace(heading), ""
	if m := busHeading.FindStringSubmatch(sheet.Name(heading)); m != nil && !strings.HasPrefix(number, "-") {
		number, words = m[2], m[1]+m[3]
	}
	id, err := strconv.Atoi(strings.TrimSuffix(number, ".0"))
	switch {
	case err != nil:
		return ""
	case strings.Contains(words, "q") || strings.Contains(words, "mvar"):
		return fmt.Sprintf("bus %d Mvar", id)
	}
	return fmt.Sprintf("bus %d MW", id)
}

// busSeries is what has been read of a bus, by the hour as it is written, less seriesReader.from.
type busSeries struct {
	at       draft.Pos
	id       int
	mw, mvar []float64
	lines    []int32 // zero where there is no row
}

// seriesReader keeps the hours from to last. That is one more than is wanted, since only the
// whole table shows whether its hours count from 0.
type seriesReader struct {
	log        *draft.Log
	nominal    map[int]nominalLoad
	from, last int

	buses    []*busSeries
	byID     map[int]*busSeries
	fromZero bool
	latest   int // of all the table's hours
	held     int
}

// nominalLoad is a bus's load in its own table.
type nominalLoad struct{ mw, mvar float64 }

// loadSeries reads the wanted hours for a network's buses. Both maps are by bus number.
func (f *Folder) loadSeries(log *draft.Log, hours draft.Hours, nominal map[int]nominalLoad) map[int]*grid.LoadSeries {
	if !f.has(seriesTable) {
		return nil
	}
	s := &seriesReader{log: log, nominal: nominal, from: hours.Skip, last: hours.Skip + hours.Count, byID: map[int]*busSeries{}}
	if hours.Count == 0 {
		s.last = draft.MaxHours
	}
	path, before := filepath.Join(f.path, f.files[seriesTable]), len(log.Problems)
	err := textfile.Stream(path, func(text io.Reader) error { return sheet.Scan(log, path, text, seriesColumns, s.start) })
	if err != nil {
		log.Add(err)
	}
	if len(log.Problems) > before {
		return nil
	}
	all, assumed := map[int]*grid.LoadSeries{}, []int(nil)
	for _, b := range s.buses {
		series := s.cut(b, hours)
		if keepPowerFactor(series, nominal[b.id]) {
			assumed = append(assumed, b.id)
		}
		all[b.id] = series
	}
	if assumed != nil {
		log.Warnf(draft.Pos{File: path}, "these buses lack Mvar, so they keep the power factor of their nominal load: %s", draft.List(assumed))
	}
	return all
}

// keepPowerFactor fills in the Mvar that a series lacks, and reports whether the bus has any
// Mvar that this is an assumption about.
func keepPowerFactor(s *grid.LoadSeries, nominal nominalLoad) (assumed bool) {
	ratio := 0.0
	if nominal.mw != 0 {
		ratio = nominal.mvar / nominal.mw
	}
	for h, mw := range s.MW {
		if math.IsNaN(s.Mvar[h]) && !math.IsNaN(mw) {
			s.Mvar[h], assumed = ratio*mw, nominal.mvar != 0
		}
	}
	return assumed
}

// start returns the reader of the rows, for the form that the header shows.
func (s *seriesReader) start(t *sheet.Table) func(sheet.Row) {
	long := t.Has("bus") && t.Has("load_mw")
	switch {
	case long && t.Others() == nil:
		return s.longRows(t)
	case t.Others() != nil && !t.Has("bus") && !t.Has("load_mw") && !t.Has("load_mvar"):
		return s.wideRows(t)
	}
	s.log.Problemf(t.At, "the table needs either the columns bus, hour, load_mw and load_mvar, or hour and a column for each bus, such as 7 or 7_mw, and 7_mvar")
	return nil
}

func (s *seriesReader) longRows(t *sheet.Table) func(sheet.Row) {
	bus, hour, mw, mvar := t.Column("bus"), t.Column("hour"), t.Column("load_mw"), t.Column("load_mvar")
	var b *busSeries
	return func(r sheet.Row) {
		id, ok := r.Whole(bus)
		if !ok {
			return
		}
		if b == nil || b.id != id {
			b = s.bus(r.At, id)
		}
		if h, wanted := s.hour(r, hour); wanted {
			s.put(r, b, h, r.Number(mw), r.Number(mvar))
		}
	}
}

func (s *seriesReader) wideRows(t *sheet.Table) func(sheet.Row) {
	var mw, mvar []sheet.Column
	for _, name := range t.Others() {
		var id int
		if _, err := fmt.Sscanf(name, "bus %d", &id); err != nil || s.byID[id] != nil {
			continue
		}
		active := fmt.Sprintf("bus %d MW", id)
		if !t.Has(active) {
			s.log.Problemf(t.At, "bus %d has a column of Mvar, and none of MW", id)
			return nil
		}
		s.bus(t.At, id)
		mw, mvar = append(mw, t.Column(active)), append(mvar, t.Column(fmt.Sprintf("bus %d Mvar", id)))
	}
	hour := t.Column("hour")
	return func(r sheet.Row) {
		h, wanted := s.hour(r, hour)
		known := len(s.log.Problems)
		for i := 0; wanted && i < len(s.buses) && len(s.log.Problems) == known; i++ {
			s.put(r, s.buses[i], h, r.Number(mw[i]), r.Number(mvar[i]))
		}
	}
}

func (s *seriesReader) bus(at draft.Pos, id int) *busSeries {
	b := s.byID[id]
	if b == nil {
		if _, known := s.nominal[id]; !known {
			s.log.Problemf(at, "there is no bus %d", id)
		}
		b = &busSeries{at: at, id: id}
		s.byID[id], s.buses = b, append(s.buses, b)
	}
	return b
}

// hour returns a row's hour as it is written, and whether it is to be kept.
func (s *seriesReader) hour(r sheet.Row, column sheet.Column) (hour int, wanted bool) {
	hour, ok := r.Whole(column)
	if ok && (hour < 0 || hour > draft.MaxHours) {
		s.log.Problemf(r.At, "hour %d is outside the limits of 1 to %d", hour, draft.MaxHours)
	}
	s.fromZero, s.latest = s.fromZero || ok && hour == 0, max(s.latest, hour)
	return hour, ok && s.from <= hour && hour <= s.last
}

func (s *seriesReader) put(r sheet.Row, b *busSeries, hour int, mw, mvar float64) {
	i := hour - s.from
	s.held += max(0, i+1-len(b.mw))
	if s.held > draft.MaxSeries {
		s.log.Problemf(r.At, "the series have more than the limit of %d hours in all", draft.MaxSeries)
		return
	}
	for len(b.mw) <= i {
		b.mw, b.mvar, b.lines = append(b.mw, math.NaN()), append(b.mvar, math.NaN()), append(b.lines, 0)
	}
	switch {
	case b.lines[i] != 0:
		s.log.Problemf(r.At, "hour %d of bus %d is already given on line %d", hour, b.id, b.lines[i])
	case math.IsNaN(mw):
		s.log.Problemf(r.At, "the load of bus %d is blank", b.id)
	case math.Abs(mw) > draft.MaxMagnitude || math.Abs(mvar) > draft.MaxMagnitude:
		s.log.Problemf(r.At, "the load of bus %d must be a finite number below %g", b.id, draft.MaxMagnitude)
	}
	b.mw[i], b.mvar[i], b.lines[i] = mw, mvar, int32(r.At.Line) //nolint:gosec // a file has fewer lines than bytes
}

// cut returns the wanted hours of a bus, all of which must be there. If those are all of the
// table's, it may start late.
func (s *seriesReader) cut(b *busSeries, hours draft.Hours) *grid.LoadSeries {
	first, base := 1, 1 // the index of the first hour, and the number of hour 1 in the table
	if s.fromZero {
		first, base = 0, 0
	}
	lo, hi, needed := first, first+hours.Count, fmt.Sprintf("the case needs hours %d to %d", hours.Skip+base, hours.Skip+hours.Count-1+base)
	if hours.Count == 0 {
		lo, hi = slices.IndexFunc(b.lines, func(line int32) bool { return line != 0 }), s.latest+1
		needed = fmt.Sprint("the table goes on to hour ", s.latest)
	}
	for i := lo; i < hi; i++ {
		if i >= len(b.lines) || b.lines[i] == 0 {
			s.log.Problemf(draft.Pos{File: b.at.File}, "bus %d has no load for hour %d, and %s", b.id, s.from+i, needed)
			return &grid.LoadSeries{}
		}
	}
	return &grid.LoadSeries{MW: b.mw[first:hi:hi], Mvar: b.mvar[first:hi:hi]}
}

// hashOfSeries stands for the table's text.
func (f *Folder) hashOfSeries() string {
	h := sha256.New()
	err := textfile.Stream(filepath.Join(f.path, f.files[seriesTable]), func(text io.Reader) error {
		_, err := io.Copy(h, text)
		return err
	})
	if err != nil { // which the reader reports
		return "unreadable"
	}
	return hex.EncodeToString(h.Sum(nil))
}

// writeSeries adds the table to a folder, if any of the buses has a series.
func writeSeries[B any](dir string, buses []B, of func(B) (id int, s *grid.LoadSeries), withMvar bool) (err error) {
	var file *os.File
	var w *bufio.Writer
	for _, b := range buses {
		id, s := of(b)
		if s == nil {
			continue
		}
		if file == nil {
			if file, err = os.Create(filepath.Join(dir, seriesTable)); err != nil {
				return err
			}
			w = bufio.NewWriter(file)
			_, _ = w.WriteString(map[bool]string{true: "bus,hour,load_mw,load_mvar\n", false: "bus,hour,load_mw\n"}[withMvar]) // Flush has the error
		}
		for h, mw := range s.MW {
			if math.IsNaN(mw) {
				continue
			}
			row := strconv.AppendInt(w.AvailableBuffer(), int64(id), 10)
			row = strconv.AppendInt(append(row, ','), int64(h+1), 10)
			row = strconv.AppendFloat(append(row, ','), mw, 'g', -1, 64)
			if withMvar {
				row = strconv.AppendFloat(append(row, ','), s.Mvar[h], 'g', -1, 64)
			}
			_, _ = w.Write(append(row, '\n'))
		}
	}
	if file == nil {
		return nil
	}
	return errors.Join(w.Flush(), file.Close())
}
