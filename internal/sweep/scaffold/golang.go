package scaffold

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

func goStart(dir, name, template string) (start, error) {
	mod := enclosingModule(dir)
	if mod.path == modulePath {
		return inTree(dir, mod.dir, name, template)
	}
	return ownModule(dir, mod, name, template)
}

// inTree adds one file to the package methods of the checkout at root.
func inTree(dir, root, name, template string) (start, error) {
	pkg, err := readPackage(filepath.Join(root, "methods"), name)
	if err != nil {
		return start{}, err
	}
	path, err := filepath.Rel(dir, filepath.Join(pkg.dir, pkg.freeFile(name)+".go"))
	if err != nil {
		return start{}, err
	}
	run := "go run ./cmd/tdbench"
	if dir != root {
		run = "go run " + modulePath + "/cmd/tdbench"
	}
	s := start{next: fmt.Sprintf("Edit %[1]s, then check it and try it:\n  %[2]s check --method %[3]s\n  %[2]s solve --method %[3]s --dsos 4", path, run, name)}
	s.add(path, template, blanks{Name: name, Package: "methods", Type: pkg.freeName(camelCase(name) + "Method")})
	return s, nil
}

// ownModule adds a method, its test and an experiment to dir, and whatever else
// dir lacks to be a program.
func ownModule(dir string, mod module, name, template string) (start, error) {
	pkg, err := readPackage(dir, name)
	if err != nil {
		return start{}, err
	}
	clone := findClone(dir)
	if clone.dir != "" {
		if _, err := readPackage(filepath.Join(clone.dir, "methods"), name); err != nil {
			return start{}, err
		}
	}
	ident := camelCase(name)
	b := blanks{
		Name:    name,
		Package: pkg.name,
		API:     "methods.",
		Type:    pkg.freeName(ident + "Method"),
		Test:    pkg.freeName("Test" + strings.ToUpper(ident[:1]) + ident[1:] + "Conforms"),
	}
	source, experiment := pkg.freeFile(name), stem(name)+".yaml"
	var s start
	s.add(source+".go", template, b)
	s.add(source+"_test.go", "test.go", b)
	s.add(experiment, "experiment.yaml", b)

	var advice []string
	switch {
	case pkg.name != "main":
		advice = append(advice, fmt.Sprintf("Import package %s from a program whose main calls cli.Main() of %s/cmd/cli,\nand run that program in the place of \".\" below.", pkg.name, modulePath))
	case !pkg.idents["main"]:
		s.add("main.go", "main.go", b)
	case !pkg.idents["cli"]:
		advice = append(advice, fmt.Sprintf("Have your main call cli.Main() of %s/cmd/cli.", modulePath))
	}
	advice = append(advice, s.require(mod, clone)...)
	advice = append(advice, fmt.Sprintf("Edit %s.go, then check it and compare it with the built-in methods:\n  go test\n  go run . run %s", source, experiment))
	s.next = strings.Join(advice, "\n")
	return s, nil
}

// goPackage is what a new file must not clash with.
type goPackage struct {
	dir, name string
	idents    map[string]bool // every identifier in its files, declared there or not
}

// readPackage reads the Go files in dir, if any. It fails if one of them
// registers the method, which a binary built earlier would not know.
func readPackage(dir, method string) (goPackage, error) {
	pkg := goPackage{dir: dir, name: "main", idents: map[string]bool{}}
	entries, err := os.ReadDir(dir)
	if err != nil && !os.IsNotExist(err) {
		return pkg, err
	}
	for _, e := range entries {
		if filepath.Ext(e.Name()) != ".go" || strings.ContainsAny(e.Name()[:1], "._") {
			continue
		}
		path := filepath.Join(dir, e.Name())
		// A file in the middle of an edit still yields most of its names.
		f, _ := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if f == nil || f.Name.Name == "" {
			continue
		}
		test := strings.HasSuffix(path, "_test.go")
		if !test && f.Name.Name != "main" {
			pkg.name = f.Name.Name
		}
		for _, decl := range f.Decls {
			for n := range ast.Preorder(decl) {
				if id, ok := n.(*ast.Ident); ok {
					pkg.idents[id.Name] = true
				}
				if !test && registers(n, method) {
					return pkg, fmt.Errorf("there is a method %q already, in %s; choose another name", method, path)
				}
			}
		}
	}
	return pkg, nil
}

// registers reports whether n is a call such as Register("method", ...).
func registers(n ast.Node, method string) bool {
	call, ok := n.(*ast.CallExpr)
	if !ok || len(call.Args) == 0 {
		return false
	}
	fun := call.Fun
	if sel, ok := fun.(*ast.SelectorExpr); ok {
		fun = sel.Sel
	}
	id, _ := fun.(*ast.Ident)
	lit, _ := call.Args[0].(*ast.BasicLit)
	return id != nil && lit != nil && id.Name == "Register" && lit.Value == strconv.Quote(method)
}

func (p goPackage) freeName(want string) string {
	name := want
	for n := 2; p.idents[name]; n++ {
		name = fmt.Sprint(want, n)
	}
	return name
}

// freeFile returns the name, without ".go", of a new file for the method. It
// has no underscore, since the compiler skips files such as a_test.go and
// a_windows.go.
func (p goPackage) freeFile(method string) string {
	want := stem(strings.ReplaceAll(method, "_", "-"))
	taken := func(name string) bool {
		return name == "main" || exists(filepath.Join(p.dir, name+".go")) || exists(filepath.Join(p.dir, name+"_test.go"))
	}
	if taken(want) {
		want += "-method"
	}
	name := want
	for n := 2; taken(name); n++ {
		name = fmt.Sprint(want, n)
	}
	return name
}

func camelCase(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool { return r == '-' || r == '_' })
	for i := 1; i < len(words); i++ {
		words[i] = strings.ToUpper(words[i][:1]) + words[i][1:]
	}
	return strings.Join(words, "")
}
