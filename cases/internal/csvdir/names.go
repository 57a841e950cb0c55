package csvdir

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
)

var (
	// textEndings are those that spreadsheets give a table with tabs or in
	// UTF-16, and that Windows leaves when it hides the true ending.
	textEndings     = []string{".csv.txt", ".csv.csv", ".txt", ".tsv", ".tab"}
	workbookEndings = []string{".xlsx", ".xlsm", ".xls", ".ods", ".numbers"}
)

// Tables gives for each table, by its file, the columns by which it is told from notes of its name.
type Tables map[string][]string

// The tables that each kind of folder may hold, besides those of a feeder's equipment.
var (
	transmissionTables = Tables{
		"system.csv": systemColumns.Required, "loads.csv": loadColumns.Required, "branches.csv": {"from", "to"},
		"generators.csv": {"bus", "p_max_mw"}, "costs.csv": costColumns.Required, "profile.csv": profileColumns.Required,
		"startups.csv": startupColumns.Required, "renewables.csv": renewableColumns.Required, "reserves.csv": reserveColumns.Required,
		seriesTable: seriesColumns.Required, "prices.csv": priceColumns.Required,
	}
	feederTables = Tables{
		"system.csv": systemColumns.Required, "buses.csv": {"bus", "load_mw"}, "branches.csv": {"from", "to"},
		"load_shape.csv": profileColumns.Required, "setpoints.csv": setpointColumns.Required,
		seriesTable: seriesColumns.Required, "roots.csv": rootColumns.Required,
	}
)

func (t Tables) with(other Tables) Tables {
	all := maps.Clone(t)
	maps.Copy(all, other)
	return all
}

// tableWith returns the table that a file is named after, if it has one of the
// endings, and otherwise "".
func (f *Folder) tableWith(file string, endings ...string) string {
	for _, ending := range endings {
		if stem, ok := strings.CutSuffix(strings.ToLower(file), ending); ok && f.known[stem+".csv"] != nil {
			return stem + ".csv"
		}
	}
	return ""
}

func (f *Folder) holds(table, text string) bool {
	return sheet.Parse(&draft.Log{}, table, text, sheet.Columns{Required: f.known[table]}).HasHeader
}

// seemsMeant reports whether the user may expect a file to be read.
func (f *Folder) seemsMeant(file string) bool {
	name := strings.ToLower(file)
	switch ending := filepath.Ext(name); {
	case strings.ContainsRune(".~", rune(name[0])): // an editor's own file
		return false
	case f.has(f.tableWith(name, workbookEndings...)): // the table was saved from it
		return false
	case strings.Contains(name, ".csv"), ending == ".tsv", slices.Contains(workbookEndings, ending):
		return true
	}
	return slices.ContainsFunc(slices.Collect(maps.Keys(f.known)), func(table string) bool {
		stem := strings.TrimSuffix(table, ".csv")
		return strings.HasPrefix(name, stem[:min(len(stem), 3)]) && slices.Contains([]string{"", ".txt", ".tab", ".dat"}, filepath.Ext(name))
	})
}
