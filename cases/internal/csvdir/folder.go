// Package csvdir reads and writes networks as folders of CSV tables, the
// format of the built-in data. docs/formats.md defines it.
package csvdir

import (
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/data/textfile"
)

// Version is the newest version of the format, and the one that is written.
const Version = 1

var inf = math.Inf(1)

// Folder is the text of the tables in a folder.
type Folder struct {
	name   string // of the network
	path   string
	text   map[string]string // by the table's file name in lower case
	files  map[string]string // as spelt on disk
	others []string          // files that look like tables, and are not read
	legacy []string          // tables whose encoding is a guess

	// The tables that a feeder's folder may hold, and those that any may.
	feederTables, known Tables

	// incomplete is set once a table is missing or lacks its header. Checking
	// the network then would only bury the cause under its consequences.
	incomplete bool
}

// Open reads the tables of a folder on disk, which may also have those of the equipment.
func Open(dir string, equipment Tables) (*Folder, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	f := newFolder(dir, equipment)
	read := func(file string) (text string, guessed bool, err error) {
		if f.tableWith(file, append([]string{".csv"}, textEndings...)...) == seriesTable {
			return "hour", false, nil // for a table that is yet to be read
		}
		return textfile.ReadGuess(filepath.Join(dir, file))
	}
	keep := func(table, file, text string, guessed bool) error {
		if f.has(table) {
			return fmt.Errorf("%s: %s and %s are the same table; remove one", dir, f.files[table], file)
		}
		f.text[table], f.files[table] = text, file
		if guessed {
			f.legacy = append(f.legacy, table)
		}
		return nil
	}
	var rest []string
	for _, e := range entries {
		table := f.tableWith(e.Name(), ".csv")
		if table == "" {
			if !e.IsDir() {
				rest = append(rest, e.Name())
			}
			continue
		}
		text, guessed, err := read(e.Name())
		if err == nil {
			err = keep(table, e.Name(), text, guessed)
		}
		if err != nil {
			return nil, err
		}
	}
	// A file with another ending stands in for an absent table, if it holds one.
	for _, file := range rest {
		if table := f.tableWith(file, textEndings...); table != "" && f.tableWith(f.files[table], ".csv") == "" {
			if text, guessed, err := read(file); err == nil && f.holds(table, text) {
				if err := keep(table, file, text, guessed); err != nil {
					return nil, err
				}
				continue
			}
		}
		f.others = append(f.others, file)
	}
	f.others = slices.DeleteFunc(f.others, func(file string) bool { return !f.seemsMeant(file) })
	return f, nil
}

// OpenFS reads the tables of embedded folders, which are plain UTF-8. Those of a later
// folder take the place of the first's.
func OpenFS(fsys fs.FS, equipment Tables, dirs ...string) (*Folder, error) {
	f := newFolder(path.Base(dirs[0]), equipment)
	for _, dir := range dirs {
		files, err := fs.Glob(fsys, dir+"/*.csv")
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			data, err := fs.ReadFile(fsys, file)
			if err != nil {
				return nil, err
			}
			table := path.Base(file)
			f.text[table], f.files[table] = strings.ReplaceAll(string(data), "\r\n", "\n"), table // a checkout may convert line ends
		}
	}
	return f, nil
}

func newFolder(dir string, equipment Tables) *Folder {
	f := &Folder{name: filepath.Base(dir), path: dir, text: map[string]string{}, files: map[string]string{}}
	f.feederTables = feederTables.with(equipment)
	f.known = f.feederTables.with(transmissionTables)
	return f
}

// Contents returns the text of each table, or for the load series its hash.
func (f *Folder) Contents() map[string]string {
	if !f.has(seriesTable) {
		return f.text
	}
	contents := maps.Clone(f.text)
	contents[seriesTable] = f.hashOfSeries()
	return contents
}

// IsFeeder reports whether the folder holds a feeder, which has buses.csv
// where a transmission network has loads.csv.
func (f *Folder) IsFeeder() bool { return f.has("buses.csv") && !f.has("loads.csv") }

func (f *Folder) has(table string) bool {
	_, ok := f.text[table]
	return ok
}

func (f *Folder) pos() draft.Pos { return draft.Pos{File: f.path} }

// Table parses one table. One that is absent has no rows.
func (f *Folder) Table(log *draft.Log, name string, columns sheet.Columns) *sheet.Table {
	if !f.has(name) {
		return &sheet.Table{At: f.pos()}
	}
	t := sheet.Parse(log, filepath.Join(f.path, f.files[name]), f.text[name], columns)
	f.incomplete = f.incomplete || !t.HasHeader
	if t.Has("id") && slices.Contains(f.legacy, name) {
		log.Warnf(t.At, "the file is not in UTF-8 and is read as Windows-1252; if the ids look wrong, save it as CSV UTF-8")
	}
	return t
}

// expect reports the required tables that are missing, and the files that
// will not be read.
func (f *Folder) expect(log *draft.Log, kind string, tables Tables, required ...string) {
	known := slices.Sorted(maps.Keys(tables))
	for _, table := range required {
		if !f.has(table) {
			log.Problemf(f.pos(), "a %s folder needs %s", kind, table)
			f.incomplete = true
		}
	}
	unread := slices.Clone(f.others)
	for table, file := range f.files {
		if !slices.Contains(known, table) {
			unread = append(unread, file)
		}
	}
	slices.Sort(unread)
	for _, file := range unread {
		nearest := suggest.Nearest(file, known)
		switch same := f.tableWith(file, textEndings...); {
		case slices.Contains(workbookEndings, strings.ToLower(filepath.Ext(file))):
			log.Warnf(f.pos(), "%s is not read, since it is a workbook; save each sheet as CSV, under a name such as %s", file, nearest)
		case slices.Contains(known, same) && f.has(same):
			log.Warnf(f.pos(), "%s is not read, since there is %s", file, f.files[same])
		case slices.Contains(known, same):
			log.Warnf(f.pos(), "%s is not read: it is no table with the columns %s", file, strings.Join(tables[same], ", "))
		default:
			log.Warnf(f.pos(), "%s is not read; the nearest table of a %s folder is %s", file, kind, nearest)
		}
	}
}
