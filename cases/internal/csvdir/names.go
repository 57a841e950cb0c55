package csvdir

import (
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

	// headings are the columns by which a table is told from notes of its name.
	headings = map[string][]string{
		"system.csv": systemColumns.Required, "loads.csv": loadColumns.Required, "costs.csv": costColumns.Required,
		"profile.csv": profileColumns.Required, "buses.csv": {"bus", "load_mw"}, "branches.csv": {"from", "to"},
		"generators.csv": {"bus", "p_max_mw"}, "batteries.csv": {"bus", "energy_mwh"}, "pv.csv": pvColumns.Required,
		"availability.csv": availabilityColumns.Required, "load_shape.csv": profileColumns.Required, "setpoints.csv": setpointColumns.Required,
		seriesTable: seriesColumns.Required, "prices.csv": priceColumns.Required,
		"roots.csv": rootColumns.Required, "flexible.csv": flexibleColumns.Required, "flexible_hours.csv": flexibleHourColumns.Required,
	}
)

// tableWith returns the table that a file is named after, if it has one of the
// endings, and otherwise "".
func tableWith(file string, endings ...string) string {
	for _, ending := range endings {
		if stem, ok := strings.CutSuffix(strings.ToLower(file), ending); ok && isTable(stem+".csv") {
			return stem + ".csv"
		}
	}
	return ""
}

func isTable(name string) bool {
	return slices.Contains(transmissionTables, name) || slices.Contains(feederTables, name)
}

func holds(table, text string) bool {
	return sheet.Parse(&draft.Log{}, table, text, sheet.Columns{Required: headings[table]}).HasHeader
}

// seemsMeant reports whether the user may expect a file to be read.
func (f *Folder) seemsMeant(file string) bool {
	name := strings.ToLower(file)
	switch ending := filepath.Ext(name); {
	case strings.ContainsRune(".~", rune(name[0])): // an editor's own file
		return false
	case f.has(tableWith(name, workbookEndings...)): // the table was saved from it
		return false
	case strings.Contains(name, ".csv"), ending == ".tsv", slices.Contains(workbookEndings, ending):
		return true
	}
	return slices.ContainsFunc(slices.Concat(transmissionTables, feederTables), func(table string) bool {
		stem := strings.TrimSuffix(table, ".csv")
		return strings.HasPrefix(name, stem[:min(len(stem), 3)]) && slices.Contains([]string{"", ".txt", ".tab", ".dat"}, filepath.Ext(name))
	})
}
