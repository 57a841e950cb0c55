// Package formula keeps spreadsheets from running text in CSV files.
//
// A spreadsheet runs a cell that starts with =, +, - or @. Where a cell starts
// depends on the separator that it assumes, which need not be the comma: much
// of Europe splits at semicolons, and quotes around the field do not help then.
package formula

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Spreadsheets offer commas, semicolons, tabs and spaces as separators, and
// bars are common too. Some skip blanks and quotes, and take the full-width signs.
const (
	padding = `[\s\pZ"]*`
	sign    = `'*[-=+@－＝＋＠]`
)

var (
	atStart = regexp.MustCompile(`^(` + padding + `)` + sign)
	within  = regexp.MustCompile(`([,;|\s]` + padding + `)` + sign)
)

// Guard puts an apostrophe, with which spreadsheets mark text, before each sign
// that could start a formula. A text that is a number stays as it is.
func Guard(text string) string {
	if isNumber(text) {
		return text
	}
	text = GuardWithin(text)
	if m := atStart.FindStringSubmatchIndex(text); m != nil && !strings.HasPrefix(text[m[3]:], "'") {
		return text[:m[3]] + "'" + text[m[3]:]
	}
	return text
}

// GuardWithin guards what follows a separator, and leaves the start of the text
// to a caller with rules of its own. UnguardWithin undoes it.
func GuardWithin(text string) string {
	return edit(text, func(start string) string { return "'" + start })
}

// UnguardWithin returns the text that GuardWithin was given.
func UnguardWithin(text string) string {
	return edit(text, func(start string) string { return strings.TrimPrefix(start, "'") })
}

// edit changes each sign that follows a separator, with its apostrophes.
func edit(text string, change func(start string) string) string {
	var b strings.Builder
	done := 0
	for _, m := range within.FindAllStringSubmatchIndex(text, -1) {
		// Between spaces, a number or a lone sign is a harmless cell, and prose is full of them.
		word, _, _ := strings.Cut(strings.TrimLeft(text[m[3]:], "'"), " ")
		if strings.Trim(text[m[2]:m[3]], " ") == "" && (isNumber(word) || utf8.RuneCountInString(word) == 1) {
			continue
		}
		b.WriteString(text[done:m[3]] + change(text[m[3]:m[1]]))
		done = m[1]
	}
	return b.String() + text[done:]
}

// isNumber accepts decimal numbers only: a spreadsheet takes -Inf for a formula.
func isNumber(s string) bool {
	_, err := strconv.ParseFloat(s, 64)
	return err == nil && strings.Trim(s, "0123456789+-.eE") == ""
}
