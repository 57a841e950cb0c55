package manual

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report"
)

// A meaning describes some output fields, whose names are separated by spaces.
type meaning struct{ names, text string }

// An object is a type within a result, and the fields that hold it.
type object struct {
	of       any
	in       string
	meanings []meaning
}

// jsonFields returns the types of a struct's fields by their names in JSON, without
// the pointers and lists around them.
func jsonFields(t reflect.Type) map[string]reflect.Type {
	all := map[string]reflect.Type{}
	for _, f := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" && name != "-" {
			for f.Type.Kind() == reflect.Pointer || f.Type.Kind() == reflect.Slice {
				f.Type = f.Type.Elem()
			}
			all[name] = f.Type
		}
	}
	return all
}

// described returns a row for each meaning. Together they must cover the names, and no others.
func described(where string, names []string, meanings []meaning) (rows [][]string, err error) {
	var covered []string
	for _, m := range meanings {
		covered, rows = append(covered, strings.Fields(m.names)...), append(rows, []string{code(strings.Fields(m.names)...), m.text})
	}
	for _, name := range slices.Concat(names, covered) {
		if !slices.Contains(covered, name) {
			err = errors.Join(err, fmt.Errorf("%s has the field %s, which internal/sweep/manual/fields.go must describe", where, name))
		} else if !slices.Contains(names, name) {
			err = errors.Join(err, fmt.Errorf("%s has no field %s, which internal/sweep/manual/fields.go describes", where, name))
		}
	}
	return rows, err
}

// fields describes what `solve --json` prints, to any depth.
func fields(s Source) (_ string, err error) {
	top, nested := [][]string{{"Field", "Meaning"}}, [][]string{{"In", "Field", "Meaning"}}
	for _, o := range append([]object{{s.Solved, "", resultFields}}, objects...) {
		var names []string
		for name, t := range jsonFields(reflect.TypeOf(o.of)) {
			names = append(names, name)
			if t.Kind() == reflect.Struct && !slices.ContainsFunc(objects, func(o object) bool { return reflect.TypeOf(o.of) == t }) && !slices.Contains(opaque, t) {
				err = errors.Join(err, fmt.Errorf("internal/sweep/manual/fields.go must describe %v", t))
			}
		}
		rows, failure := described(fmt.Sprintf("%T", o.of), names, o.meanings)
		err = errors.Join(err, failure)
		for i, row := range rows {
			switch {
			case o.in == "":
				top = append(top, row)
			case i == 0:
				nested = append(nested, append([]string{code(strings.Fields(o.in)...)}, row...))
			default:
				nested = append(nested, append([]string{""}, row...))
			}
		}
	}
	return table(top) + "\n" + table(nested), err
}

// runColumns describes the columns of runs.csv that are no field of a result.
func runColumns(s Source) (string, error) {
	dir, err := os.MkdirTemp("", "manual")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // it is temporary
	if err := report.Write(dir, result.Manifest{}, nil, nil); err != nil {
		return "", err
	}
	head, err := os.ReadFile(filepath.Join(dir, "runs.csv"))
	if err != nil {
		return "", err
	}
	own, circuit := jsonFields(reflect.TypeOf(s.Solved)), jsonFields(reflect.TypeFor[result.OpenDSS]())
	names := slices.DeleteFunc(strings.Split(strings.TrimSpace(string(head)), ","), func(name string) bool {
		return own[name] != nil || circuit[strings.TrimPrefix(name, "opendss_")] != nil
	})
	rows, err := described("runs.csv", names, columns)
	return table(append([][]string{{"Column", "Meaning"}}, rows...)), err
}
