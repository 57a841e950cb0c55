package pglibuc

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/jsonvalue"
	"github.com/tdbench/tdbench/internal/data/suggest"
)

// document is a file of valid JSON. The standard decoder would take a missing
// number for zero and the last of two keys alike, and does not say where it is.
type document struct {
	log    *draft.Log
	file   string
	text   string
	lines  []int           // that end before each block of the text
	unread map[string]bool // the unknown keys that have had their warning
}

// block is the bytes between two counts of the lines. An entry for each line could
// take many times the memory of the text.
const block = 512

// value is a part of a document. Its methods log what is wrong with it and return
// a zero. A value without text is missing, which has been logged already.
type value struct {
	doc    *document
	text   string
	offset int
	key    string
	owner  string // what messages about it begin with: "unit 101_CT_1: "
}

func parse(log *draft.Log, file, text string) (value, bool) {
	doc := &document{log: log, file: file, text: text, lines: []int{0}, unread: map[string]bool{}}
	for end := block; end <= len(text); end += block {
		doc.lines = append(doc.lines, doc.lines[len(doc.lines)-1]+strings.Count(text[end-block:end], "\n"))
	}
	text = maskInfinity(text)
	var raw json.RawMessage
	if err := json.Unmarshal([]byte(text), &raw); err != nil {
		v := value{doc: doc}
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			v.offset = max(0, int(syntax.Offset)-1)
		}
		if strings.HasPrefix(text[v.offset:], "NaN") {
			err = errors.New("NaN stands for a missing value, and a number is needed")
		}
		log.Problemf(v.pos(), "this is not valid JSON, at column %d: %v", v.offset-strings.LastIndexByte(text[:v.offset], '\n'), err)
		return value{}, false
	}
	return value{doc: doc, text: string(raw), offset: strings.Index(text, string(raw[:1])), key: "the file"}, true
}

// Python writes an unlimited ramp as Infinity, which is no JSON. A number of the
// same length stands in for it, so that all places stay as they are.
const infinity, infinityMask = "Infinity", "1e+99999"

var textOrInfinity = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\bInfinity\b`)

func maskInfinity(text string) string {
	if !strings.Contains(text, infinity) {
		return text
	}
	return textOrInfinity.ReplaceAllStringFunc(text, func(s string) string {
		if s == infinity {
			return infinityMask
		}
		return s
	})
}

// written returns the start of the value as the file has it.
func (v value) written() string {
	return strings.ReplaceAll(v.text[:min(len(v.text), 200)], infinityMask, infinity)
}

func (v value) pos() draft.Pos {
	line := v.doc.lines[v.offset/block] + strings.Count(v.doc.text[v.offset-v.offset%block:v.offset], "\n")
	return draft.Pos{File: v.doc.file, Line: line + 1}
}

func (v value) problemf(format string, args ...any) {
	v.doc.log.Problemf(v.pos(), "%s%s", v.owner, fmt.Sprintf(format, args...))
}

func (v value) mustBe(what string) {
	if v.text != "" {
		v.problemf("%s must be %s, not %.30s", v.key, what, strings.Join(strings.Fields(v.written()), " "))
	}
}

// parts returns the members of an object or the items of a list, in order.
func (v value) parts(open, what string) []value {
	if !strings.HasPrefix(v.text, open) {
		v.mustBe(what)
		return nil
	}
	var parts []value
	for key, part := range (jsonvalue.Value{Text: v.text, Offset: v.offset}).Parts() {
		if len(parts) == draft.MaxBuses {
			v.problemf("%s has more than the limit of %d entries", v.key, draft.MaxBuses)
			return nil
		}
		if open == "[" {
			key = fmt.Sprintf("entry %d of %s", len(parts)+1, v.key)
		}
		parts = append(parts, value{v.doc, part.Text, part.Offset, key, v.owner})
	}
	return parts
}

func (v value) list() []value { return v.parts("[", "a list") }

func (v value) members() []value {
	seen := map[string]bool{}
	return slices.DeleteFunc(v.parts("{", "an object"), func(m value) bool {
		twice := seen[m.key]
		seen[m.key] = true
		if twice {
			m.problemf("%q appears twice in %s", m.key, v.key)
		}
		return twice
	})
}

// fields returns the members of an object that must have all the given keys, and
// may have a name. The map holds every key, also a missing one.
func (v value) fields(keys ...string) map[string]value {
	fields := map[string]value{}
	for _, key := range keys {
		fields[key] = value{doc: v.doc}
	}
	meant := map[string]bool{}
	for _, m := range v.members() {
		if _, known := fields[m.key]; known || m.key == "name" {
			fields[m.key] = m
		} else if near, ok := suggest.Misspelt(fmt.Sprintf("%.100s", m.key), keys); ok {
			m.problemf("unknown key %q; is it %s?", m.key, near)
			meant[near] = true
		} else if !v.doc.unread[m.key] {
			v.doc.unread[m.key] = true
			v.doc.log.Warnf(m.pos(), "%sthe key %.100q is not read, here or further on", m.owner, m.key)
		}
	}
	missing := slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return fields[key].text != "" || meant[key] })
	if len(missing) > 0 && strings.HasPrefix(v.text, "{") {
		v.problemf("%s lacks %s", v.key, strings.Join(missing, ", "))
	}
	return fields
}

func (v value) number() float64 {
	x, err := strconv.ParseFloat(v.text, 64)
	if err != nil {
		v.mustBe("a number")
		return 0
	}
	return x
}

// limit is a number, or Infinity for none.
func (v value) limit() float64 {
	if v.text == infinityMask {
		return math.Inf(1)
	}
	return v.number()
}

func (v value) whole() int {
	x := v.number()
	if x != math.Trunc(x) || x < 0 || x > math.MaxInt32 {
		v.mustBe("a whole number, zero or more")
		return 0
	}
	return int(x)
}

func (v value) flag() bool {
	if v.text == "true" || v.text == "false" {
		return v.text == "true"
	}
	x, err := strconv.ParseFloat(v.text, 64)
	if err != nil || x != 0 && x != 1 {
		v.mustBe("0 or 1")
	}
	return x == 1
}

// series returns a number for each of so many hours.
func (v value) series(hours int) []float64 {
	var values []float64
	for _, item := range v.list() {
		values = append(values, item.number())
	}
	if len(values) != hours && strings.HasPrefix(v.text, "[") {
		v.problemf("%s has %d entries, and time_periods is %d", v.key, len(values), hours)
	}
	return values
}
