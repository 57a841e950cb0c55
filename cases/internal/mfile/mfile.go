// Package mfile evaluates the part of MATLAB that case files are written in:
// assignments of numbers, text, matrices, cell arrays and structs, with
// arithmetic, comparisons, subscripts and elementary functions.
//
// There is no control flow and no call that has an effect, so evaluating a
// file is safe and always ends. Any other statement is a problem, never skipped.
package mfile

import (
	"fmt"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
)

// Limits on a file.
const (
	MaxDepth    = 64         // of nested brackets, signs and structs
	MaxElements = 10_000_000 // in one matrix
	MaxWork     = 50_000_000 // numbers computed in all
	maxRows     = draft.MaxRows
	maxFailures = 50 // statements refused before giving up
)

// useSavecase is the advice for all that is valid MATLAB and is not evaluated.
const useSavecase = "Run the file in MATLAB or Octave, and write the result with savecase"

// Constant is a named number.
type Constant struct {
	Name  string
	Value float64
}

// Library is what a file may call beyond the elementary functions.
type Library struct {
	Functions map[string][]Constant // by their outputs, as in [A, B] = f
	Scripts   map[string][]Constant // by the variables that they define
}

// File is the result of evaluating a file.
type File struct {
	Outputs []string // of the function line; nil in a script
	Vars    *Struct
}

// Eval evaluates the text of a file. It carries on after a problem, so as to
// list the others, but the result is then of no use for computing.
func Eval(log *draft.Log, name, text string, lib Library) File {
	p := &parser{
		lexer: lexer{src: text, line: 1},
		log:   log, name: name, lib: lib,
		file: File{Vars: newStruct()},
	}
	p.advance()
	for first, failures := true, 0; !p.stopped; first = false {
		p.skipSeparators()
		if p.tok.kind == tokEOF {
			break
		}
		if !p.try(first) {
			failures++
		}
		if failures == maxFailures {
			log.Problemf(p.pos(p.tok.line), "too many problems; the rest of the file is not read")
			break
		}
	}
	return p.file
}

// parser evaluates as it reads.
type parser struct {
	lexer lexer
	tok   token
	line  int // of the token before
	log   *draft.Log
	name  string
	lib   Library
	file  File

	open     int  // brackets of any kind that are open
	depth    int  // of recursion
	inMatrix bool // whether space separates elements
	end      int  // what "end" stands for in a subscript; -1 elsewhere
	work     int
	stopped  bool
}

// failure unwinds the parser to the start of the statement.
type failure struct {
	line    int
	message string
}

func (p *parser) pos(line int) draft.Pos { return draft.Pos{File: p.name, Line: line} }

func (p *parser) failf(format string, args ...any) {
	panic(failure{p.tok.line, fmt.Sprintf(format, args...)})
}

func (p *parser) unexpected(want string) {
	if p.tok.kind == tokInvalid {
		p.failf("%s", p.tok.text)
	}
	if p.tok.is(`\`) || p.tok.is("@") {
		p.failf("the operator %s is not supported. "+useSavecase, p.tok.text)
	}
	p.failf("expected %s, found %v", want, p.tok)
}

func (p *parser) advance() {
	switch {
	case p.tok.is("(") || p.tok.is("[") || p.tok.is("{"):
		p.open++
	case p.tok.is(")") || p.tok.is("]") || p.tok.is("}"):
		p.open--
	}
	p.line, p.tok = p.tok.line, p.lexer.next()
}

func (p *parser) peek() token {
	ahead := p.lexer
	return ahead.next()
}

func (p *parser) accept(symbol string) bool {
	ok := p.tok.is(symbol)
	if ok {
		p.advance()
	}
	return ok
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.unexpected(`"` + symbol + `"`)
	}
}

func (p *parser) identifier() string {
	if p.tok.kind != tokName {
		p.unexpected("a name")
	}
	defer p.advance()
	return p.tok.text
}

// nest guards the stack. The caller defers what it returns.
func (p *parser) nest() (leave func()) {
	p.depth++
	if p.depth > MaxDepth {
		p.stopped = true
		p.failf("nesting is deeper than the limit of %d", MaxDepth)
	}
	return func() { p.depth-- }
}

func (p *parser) skipSeparators() {
	for p.tok.kind != tokEOF && p.tok.endsStatement() {
		p.advance()
	}
}

// try evaluates one statement. If that fails it logs why and moves past it.
func (p *parser) try(first bool) (ok bool) {
	defer func() {
		r := recover()
		if r == nil {
			return
		}
		f, isFailure := r.(failure)
		if !isFailure {
			panic(r)
		}
		p.log.Problemf(p.pos(f.line), "%s", f.message)
		for !p.stopped && p.tok.kind != tokEOF && (p.open > 0 || p.tok.kind != tokNewline) {
			p.advance()
		}
	}()
	p.open, p.depth, p.inMatrix, p.end = 0, 0, false, -1
	p.statement(first)
	if !p.stopped && !p.tok.endsStatement() {
		p.unexpected("the end of the statement")
	}
	return true
}

func (p *parser) statement(first bool) {
	start, next := p.tok, p.peek()
	script, isScript := p.lib.Scripts[start.text]
	switch {
	case start.is("["):
		p.multipleAssignment()
	case start.kind != tokName:
		p.unexpected("an assignment")
	case start.text == "function" && first:
		p.header()
	case start.text == "return":
		p.stopped = true
		p.advance()
		if !p.onlyEndFollows() {
			p.log.Warnf(p.pos(p.tok.line), "from here on the file has no effect, as in MATLAB: it returns on line %d", start.line)
		}
	case p.file.Outputs != nil && p.closesFunction():
		p.advance()
	case isScript && next.endsStatement():
		for _, c := range script {
			p.set(p.file.Vars, c.Name, scalar(c.Value), start.line)
		}
		p.advance()
	case p.isAssignment():
		p.assignment()
	default:
		line, _, _ := strings.Cut(p.lexer.src[p.lexer.pos-len(start.text):], "\n")
		p.failf("the statement %q is not supported: only assignments are evaluated. "+useSavecase, excerpt(strings.TrimSpace(line)))
	}
}

// closesFunction reports whether the current token is the file's last, an end.
func (p *parser) closesFunction() bool {
	if !p.tok.isName("end") && !p.tok.isName("endfunction") {
		return false
	}
	ahead := *p
	ahead.advance()
	ahead.skipSeparators()
	return ahead.tok.kind == tokEOF
}

func (p *parser) onlyEndFollows() bool {
	p.skipSeparators()
	return p.tok.kind == tokEOF || p.closesFunction()
}

// isAssignment reports whether the statement starts like a.b(...) =.
func (p *parser) isAssignment() bool {
	ahead := *p
	ahead.advance()
	for ahead.accept(".") {
		ahead.advance()
	}
	if ahead.accept("(") {
		for ahead.open > 0 && ahead.tok.kind != tokEOF && ahead.tok.kind != tokNewline {
			ahead.advance()
		}
	}
	return ahead.tok.is("=")
}

// header reads "function out = name" or "function [a, b] = name(args)".
func (p *parser) header() {
	p.advance()
	if p.tok.is("[") {
		p.file.Outputs = p.nameList()
	} else {
		p.file.Outputs = []string{p.identifier()}
	}
	p.expect("=")
	// The name is often that of the file, which may have dots and dashes.
	for p.tok.kind != tokEOF && (p.open > 0 || !p.tok.endsStatement()) && p.tok.kind != tokNewline {
		p.advance()
	}
}

// nameList reads "[a, b, ~]".
func (p *parser) nameList() []string {
	names := []string{}
	for p.expect("["); !p.accept("]"); p.accept(",") {
		if p.accept("~") {
			names = append(names, "~")
		} else {
			names = append(names, p.identifier())
		}
	}
	return names
}

func (p *parser) multipleAssignment() {
	line := p.tok.line
	names := p.nameList()
	p.expect("=")
	function := p.identifier()
	outputs, ok := p.lib.Functions[function]
	if !ok {
		p.failf("the function %s is not supported. "+useSavecase, function)
	}
	if len(names) > len(outputs) {
		p.failf("%s has %d outputs, not %d", function, len(outputs), len(names))
	}
	if p.accept("(") {
		p.expect(")")
	}
	for i, name := range names {
		p.set(p.file.Vars, name, scalar(outputs[i].Value), line)
	}
}

func (p *parser) assignment() {
	line := p.tok.line
	parent, name := p.file.Vars, p.identifier()
	for p.accept(".") {
		p.nest()
		if parent.Fields[name] == nil {
			p.set(parent, name, newStruct(), line)
		}
		s, ok := parent.Fields[name].(*Struct)
		if !ok {
			p.failf("%s is not a struct", name)
		}
		parent, name = s, p.identifier()
	}
	if !p.tok.is("(") {
		p.expect("=")
		p.set(parent, name, p.clone(p.expression()), line)
		return
	}
	target, ok := parent.Fields[name].(*Matrix)
	if !ok {
		p.failf("%s must be a matrix before a part of it is assigned", name)
	}
	at := p.subscripts(target)
	p.expect("=")
	p.store(target, at, p.matrix(p.expression()), line)
}

func (p *parser) set(s *Struct, name string, v Value, line int) {
	const costOfVariable = 50
	p.spend(costOfVariable)
	s.Fields[name], s.Lines[name] = v, line
}
