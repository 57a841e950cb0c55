package cases

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/textfile"
)

// matlabLike matches the text of a case file, however broken.
var matlabLike = regexp.MustCompile(`(?m)^\s*(function\b|(\w+\.)?(baseMVA|bus|gen|branch)\s*=\s*[\[\d])`)

// foreignFormats are those that users are likely to try. A file is known by its
// suffix or by a mark in its text.
var foreignFormats = []struct{ name, suffix, mark, advice string }{
	{"PSS/E's RAW format", ".raw", "END OF BUS DATA", "MATPOWER converts it: savecase('name.m', psse2mpc('name.raw'))"},
	{"the IEEE Common Data Format", ".cdf", "BUS DATA FOLLOWS", "MATPOWER converts it: savecase('name.m', cdf2mpc('name.cdf'))"},
	{"PowerWorld's auxiliary format", ".aux", "", ""},
	{"PSLF's format", ".epc", "", ""},
	{"GridLAB-D's format", ".glm", "", ""},
	{"XML, such as CIM,", ".xml", "<?XML", ""},
}

// refuseForeign records the one problem of a file that is no MATPOWER case at all,
// and reports whether it is such a file.
func refuseForeign(log *draft.Log, path, text string) bool {
	if strings.TrimSpace(text) == "" || matlabLike.MatchString(text) {
		return false
	}
	suffix, upper := strings.ToLower(filepath.Ext(textfile.Unpacked(path))), strings.ToUpper(text)
	for _, f := range foreignFormats {
		if suffix == f.suffix || f.mark != "" && strings.Contains(upper, f.mark) {
			log.Foreign(path, f.name, f.advice)
			return true
		}
	}
	if suffix != ".m" {
		log.Foreign(path, "", "")
	}
	return suffix != ".m"
}
