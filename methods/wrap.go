package methods

import "reflect"

// As returns p as the optional interface T, such as [Master], if it offers that.
//
// A struct that wraps a Problem by embedding it has only the calls of Problem, so
// a type assertion on it fails. As then looks in the embedded Problem, to any depth.
// A wrapper that changes what its links mean must implement T itself.
func As[T any](p Problem) (T, bool) {
	for p != nil {
		if t, ok := p.(T); ok {
			return t, true
		}
		p = embedded(p)
	}
	var none T
	return none, false
}

// embedded returns the Problem that p embeds, or nil.
func embedded(p Problem) Problem {
	v := reflect.Indirect(reflect.ValueOf(p))
	if v.Kind() != reflect.Struct {
		return nil
	}
	for _, field := range reflect.VisibleFields(v.Type()) {
		if f, err := v.FieldByIndexErr(field.Index); field.Anonymous && err == nil && f.CanInterface() {
			if inner, ok := f.Interface().(Problem); ok {
				return inner
			}
		}
	}
	return nil
}
