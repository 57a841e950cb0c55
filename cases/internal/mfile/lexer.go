package mfile

import (
	"errors"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind int

const (
	tokEOF tokenKind = iota
	tokNewline
	tokNumber
	tokName
	tokString
	tokSymbol
	tokInvalid // text says what is wrong
)

type token struct {
	kind   tokenKind
	text   string
	number float64
	line   int

	// Between brackets, space tells [a -b] from [a - b].
	spaceBefore, spaceAfter bool
}

func (t token) is(symbol string) bool { return t.kind == tokSymbol && t.text == symbol }
func (t token) isName(s string) bool  { return t.kind == tokName && t.text == s }

func (t token) endsStatement() bool {
	return t.kind == tokEOF || t.kind == tokNewline || t.is(";") || t.is(",")
}

// endsValue reports whether a quote right after the token is a transpose.
func (t token) endsValue() bool {
	return t.kind == tokNumber || t.kind == tokName || t.is(")") || t.is("]") || t.is("}") || t.is("'")
}

func (t token) String() string {
	switch t.kind {
	case tokEOF:
		return "the end of the file"
	case tokNewline:
		return "the end of the line"
	}
	return strconv.Quote(excerpt(t.text))
}

// excerpt shortens text for a message.
func excerpt(text string) string {
	const most = 60
	if len(text) > most {
		return strings.ToValidUTF8(text[:most], "") + "..."
	}
	return text
}

// lexer is a value, so a copy of it can look ahead.
type lexer struct {
	src       string
	pos, line int
	last      token
}

func (l *lexer) next() token {
	t := token{spaceBefore: l.skipSpace()}
	t.line = l.line
	rest := l.src[l.pos:]
	n := 1
	switch {
	case rest == "":
		n = 0
	case rest[0] == '\n':
		t.kind = tokNewline
		l.line++
	case rest[0] == '%' || rest[0] == '#':
		t.kind, t.text, n = tokInvalid, "the block comment that starts here is never closed", len(rest)
	case isDigit(rest, 0) || rest[0] == '.' && isDigit(rest, 1):
		n = scanNumber(rest, &t)
	case isLetter(rest, 0):
		for isLetter(rest, n) || isDigit(rest, n) {
			n++
		}
		t.kind, t.text = tokName, rest[:n]
	case rest[0] == '"' || rest[0] == '\'' && (t.spaceBefore || !l.last.endsValue()):
		n = scanString(rest, &t)
	case rest[0] == '.' && len(rest) > 1 && strings.IndexByte("*/^'", rest[1]) >= 0:
		t.kind, t.text, n = tokSymbol, strings.Replace(rest[:2], ".'", "'", 1), 2
	case len(rest) > 1 && (comparisons[rest[:2]] != nil || rest[:2] == "&&" || rest[:2] == "||"):
		t.kind, t.text, n = tokSymbol, rest[:2], 2
	default:
		_, n = utf8.DecodeRuneInString(rest)
		t.kind, t.text = tokSymbol, rest[:n]
	}
	l.pos += n
	after, _ := utf8.DecodeRuneInString(rest[n:])
	t.spaceAfter = unicode.IsSpace(after) || strings.HasPrefix(rest[n:], "...")
	l.last = t
	return t
}

// skipSpace passes over blanks, comments and continuations, and reports
// whether there were any. It stops at a block comment that has no end.
func (l *lexer) skipSpace() bool {
	start := l.pos
	for l.pos < len(l.src) {
		rest := l.src[l.pos:]
		r, n := utf8.DecodeRuneInString(rest)
		switch {
		case r != '\n' && unicode.IsSpace(r):
			l.pos += n
		case r == '%' || r == '#':
			if !l.skipComment() {
				return true
			}
		case strings.HasPrefix(rest, "..."):
			line, _, found := strings.Cut(rest, "\n")
			l.pos += len(line)
			if found {
				l.pos++
				l.line++
			}
		default:
			return l.pos > start
		}
	}
	return l.pos > start
}

// skipComment moves to the line end after a comment, if the comment has an end.
// Blocks nest, and their marks count only alone on a line.
func (l *lexer) skipComment() bool {
	pos := strings.LastIndexByte(l.src[:l.pos], '\n') + 1
	depth, lines := 0, 0
	for line := range strings.Lines(l.src[pos:]) {
		switch mark := strings.TrimSpace(line); {
		case mark == "%{" || mark == "#{":
			depth++
		case depth > 0 && (mark == "%}" || mark == "#}"):
			depth--
		}
		if depth == 0 {
			l.pos, l.line = pos+len(strings.TrimSuffix(line, "\n")), l.line+lines
			return true
		}
		pos, lines = pos+len(line), lines+1
	}
	return false
}

func isDigit(s string, i int) bool { return i < len(s) && '0' <= s[i] && s[i] <= '9' }

func isLetter(s string, i int) bool {
	return i < len(s) && ('a' <= s[i]|0x20 && s[i]|0x20 <= 'z' || s[i] == '_')
}

func scanNumber(s string, t *token) (n int) {
	digits := func() {
		for isDigit(s, n) {
			n++
		}
	}
	has := func(i int, set string) bool { return i < len(s) && strings.IndexByte(set, s[i]) >= 0 }
	digits()
	// In 1./x and 1... the point belongs to what follows.
	if has(n, ".") && !has(n+1, "*/^'") && (!strings.HasPrefix(s[n:], "...") || strings.HasPrefix(s[n:], "....")) {
		n++
		digits()
	}
	text := s[:n]
	if has(n, "eEdD") && (isDigit(s, n+1) || has(n+1, "+-") && isDigit(s, n+2)) {
		mantissa := n
		n += 2
		digits()
		text = s[:mantissa] + "e" + s[mantissa+1:n]
	}
	v, err := strconv.ParseFloat(text, 64)
	if isLetter(s, n) || has(n, ".") && isDigit(s, n+1) || err != nil && !errors.Is(err, strconv.ErrRange) {
		for isLetter(s, n) || isDigit(s, n) || has(n, ".") {
			n++
		}
		t.kind, t.text = tokInvalid, strconv.Quote(excerpt(s[:n]))+" is not a real number"
		return n
	}
	t.kind, t.text, t.number = tokNumber, s[:n], v
	return n
}

func scanString(s string, t *token) int {
	quote := s[:1]
	n := 1
	for ; n < len(s) && s[n] != '\n'; n++ {
		if s[n] != s[0] {
			continue
		}
		if !strings.HasPrefix(s[n+1:], quote) {
			t.kind, t.text = tokString, strings.ReplaceAll(s[1:n], quote+quote, quote)
			return n + 1
		}
		n++
	}
	t.kind, t.text = tokInvalid, "the text in quotes is never closed"
	return n
}
