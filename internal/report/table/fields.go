package table

import (
	"fmt"
	"reflect"
	"strings"
	"sync"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
)

// Col returns c as a field of the column that CSV files call key, and readers
// know as head.
func Col(key, head string, c cell.Cell) Field { return Field{key, head, c} }

// Number is Col for a number, which readers see in the given format.
func Number(key, head string, v float64, format func(float64) string) Field {
	return Field{key, head, cell.Number(v, format)}
}

// Exact returns a number that is in CSV files only.
func Exact(key string, v float64) Field { return Field{key, "", cell.Exact(v)} }

// Count is Exact for a whole number.
func Count(key string, n int) Field { return Field{key, "", cell.Count(n)} }

// Text is Exact for a text.
func Text(key, s string) Field { return Field{key, "", cell.Text(s)} }

// Bool is Exact for true or false.
func Bool(key string, b bool) Field { return Field{key, "", cell.Boolean(b)} }

// Of returns some fields of a struct for CSV files, under the names that they have in
// JSON, which keys lists. What lies behind a nil pointer is absent.
func Of[T any](v *T, keys string) Row { return At(v, 0, keys) }

// At is Of for a struct with series, of which it takes the entry t.
func At[T any](v *T, t int, keys string) (row Row) {
	fields := jsonFields(reflect.TypeFor[T]())
	for key := range strings.FieldsSeq(keys) {
		var value reflect.Value
		if v != nil {
			value = reflect.ValueOf(v).Elem().FieldByIndex(fields[key].Index)
		}
		row = append(row, Col(key, "", cellOf(fields[key].Type, value, t)))
	}
	return row
}

// cellOf takes the zero Value for one that is absent.
func cellOf(typ reflect.Type, v reflect.Value, t int) cell.Cell {
	switch kind := typ.Kind(); {
	case kind == reflect.Pointer && v.IsValid():
		return cellOf(typ.Elem(), v.Elem(), t)
	case kind == reflect.Slice && v.IsValid() && t < v.Len():
		return cellOf(typ.Elem(), v.Index(t), t)
	case kind == reflect.Pointer || kind == reflect.Slice:
		return cellOf(typ.Elem(), reflect.Value{}, t)
	case kind == reflect.String || kind == reflect.Bool:
		return cell.Text(seq.If(v.IsValid(), fmt.Sprint(v), ""))
	case !v.IsValid():
		return cell.Exact(cell.Absent)
	case v.CanInt():
		return cell.Count(int(v.Int()))
	}
	return cell.Exact(v.Float())
}

var fieldsByType sync.Map // a file may have millions of rows

func jsonFields(typ reflect.Type) map[string]reflect.StructField {
	if known, ok := fieldsByType.Load(typ); ok {
		return known.(map[string]reflect.StructField)
	}
	fields := map[string]reflect.StructField{}
	for _, f := range reflect.VisibleFields(typ) {
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		if other, taken := fields[name]; !taken || len(f.Index) < len(other.Index) {
			fields[name] = f
		}
	}
	fieldsByType.Store(typ, fields)
	return fields
}
