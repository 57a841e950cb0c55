package yamltree

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"
)

func TestScalarsFollowTheCoreSchema(t *testing.T) {
	for text, want := range map[string]any{
		"1e-6": 1e-6, "1E3": 1000.0, ".5": 0.5, "+3": 3, "010": 10, "0x10": 16, "1_000": "1_000",
		"on": "on", "no": "no", "TRUE": true, "~": nil, "": nil, "'1'": "1", "!!str 2": "2",
		"10m": "10m", "1:30": "1:30", "1,5": "1,5", "nan": "nan", "2024-01-02": "2024-01-02",
		"7 # seven": 7, "|\n  two\n  lines": "two\nlines\n",
	} {
		root, err := Parse("f", "v: "+text+"\n")
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := root.Get("v").Value(); got != want {
			t.Errorf("%q is %#v, want %#v", text, got, want)
		}
	}
}

func TestAnchorsAndMerges(t *testing.T) {
	root, err := Parse("f", "%YAML 1.2\n---\na: &x {p: 1, q: 2}\nb:\n  <<: *x\n  q: 3\nc: *x\n...\n")
	if err != nil {
		t.Fatal(err)
	}
	root.Get("c").Delete("p") // an alias is a copy
	if got, want := root.Flow(), "{a: {p: 1, q: 2}, b: {q: 3, p: 1}, c: {q: 2}}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRefusals(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 9; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 10))
	}
	for _, c := range []struct{ text, want string }{
		{"a: 1\nb: 2\na: 3", `f:3:1: "a" is given twice, first on line 1`},
		{"a:\n\tb: 1", "f:2:1: this line is indented with a tab"},
		{"a:\n\u00a0\u00a0b: 1", "f:2:1: this line is indented with a no-break space"},
		{"a: 1\nb:\u00a02", "f:2:1: a no-break space follows"},
		{"a: 1\n---\nb: 2", "a second YAML document"},
		{strings.Repeat("---\na\n", 10_000), "several YAML documents"},
		{"a:\n" + strings.Repeat("-\n", MaxValues+1), "more than 20000 values"},
		{"a: [1, 2", "f:1:4: not valid YAML"},
		{"a: *b", "has no anchor"},
		{"a: &a [*a]", "has no anchor"},
		{"a: !python/object x", "tag !python/object is not supported"},
		{bomb, "once its aliases are expanded"},
		{"a: " + strings.Repeat("[", 100_000), "nested more than"},
		{strings.Repeat("- ", 100_000) + "a", "nested more than"},
		{"a: " + strings.Repeat("[", 40) + strings.Repeat("]", 40), "nested more than"},
		{strings.Repeat("a: 1\n", MaxKeys+1), "keys"},
		{strings.Repeat("#", MaxBytes+1), "the limit is"},
	} {
		if _, err := Parse("f", c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.30q: error is %v, want %q", c.text, err, c.want)
		}
	}
}

func TestAnyTextSurvivesWriting(t *testing.T) {
	text := rapid.OneOf(rapid.String(), rapid.StringOf(rapid.RuneFrom([]rune("a1.e-:#,[]{}&*!|>'\"%@` \\/<~\n"))))
	rapid.Check(t, func(t *rapid.T) {
		key, s := text.Draw(t, "key"), text.Draw(t, "value")
		want := map[string]any{"s": s, "list": []any{s, map[string]any{key: []any{s}}}, "map": map[string]any{key: s}}
		document := From(want).Document()
		root, err := Parse("f", document)
		if err != nil {
			t.Fatalf("%v in\n%s", err, document)
		}
		if diff := cmp.Diff(want, root.Value()); diff != "" {
			t.Fatalf("%s\nin\n%s", diff, document)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add("a: &x {p: 1e-6, q: [1, 'b']}\nb:\n  <<: *x\n  ? r\n  : >\n    text\nc:\n  - - !!str 1\n")
	f.Fuzz(func(t *testing.T, text string) {
		root, err := Parse("f", text)
		if err != nil {
			if e, ok := errors.AsType[*Error](err); !ok || e.Pos.Line < 1 {
				t.Fatalf("error %v has no line", err)
			}
			return
		}
		again, err := Parse("f", root.Flow())
		if err != nil {
			t.Fatalf("%s does not read back: %v", root.Flow(), err)
		}
		if again.Flow() != root.Flow() {
			t.Fatal(cmp.Diff(root.Value(), again.Value(), cmpopts.EquateNaNs()))
		}
	})
}
